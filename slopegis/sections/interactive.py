"""One section at a time, for a user who draws its line and then tries changes."""

import json
import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from slopegis.declaration import Tool
from slopegis.drawing.section_drawing import Captions, draw_section, draw_view
from slopegis.errors import InputError, listed
from slopegis.gis.staging import staged
from slopegis.maps.recorded import recorded_ground
from slopegis.mechanics.critical import Acceleration, Critical, find_critical, least_acceleration
from slopegis.notes import Notes
from slopegis.sections.editing import Edits, edited, lacking
from slopegis.sections.options import METHOD_TITLES, SolvingOptions
from slopegis.sections.reading import Overrides, SectionFile, parse_section
from slopegis.sections.results import SectionResult, section_result
from slopegis.sections.writing import section_text
from slopegis.units import words
from slopegis.version import __version__

# Only so that ground of unknown soil can be cut and drawn. No FS is computed from these.
_STAND_IN = {"cohesion": 10, "friction_angle": 30, "unit_weight": 20}


def cut_line(extract: Tool[Any], raster: str, line: Any, given: dict[str, Any]) -> dict[str, Any]:
    """Cut a GeoDataFrame's one line. `raster` is an FS map, whose recorded inputs are used, or a bare DEM."""
    import pandas

    recorded = recorded_ground(raster, "--dem")
    values = (recorded or {"dem": raster}) | {name: value for name, value in given.items() if value}
    soil_is_unknown = recorded is None and "strata" not in values
    if soil_is_unknown:
        values["strata"] = pandas.DataFrame([{"stratum": "soil", **_STAND_IN}])
    cut = extract.run(values | {"lines": line})
    ((name, content),) = cut.sections.items()
    if soil_is_unknown:
        content["materials"] = {"soil": {}}
    warnings = [text for text in cut.warnings if text.removeprefix(f"{name}: ") not in content.get("warnings", [])]
    if warnings:
        content["warnings"] = [*content.get("warnings", []), *warnings]
    source = [f"The inputs are those recorded in {Path(raster).name}, as their files are now."] * bool(recorded)
    if "drains" in values:
        source.append("The map's trench drains are left out.")
    if recorded and "strata" not in values:
        source.append("The map's depth is the firm base, which no slip cuts. A strata table adds ground below it.")
    return {"content": content, "assumptions": source + cut.assumptions}


@dataclass(frozen=True)
class Attempt:
    """A section with the user's changes, solved."""

    content: dict[str, Any]
    changes: list[str]
    file: SectionFile
    critical: Critical
    result: SectionResult
    complete: bool

    @cached_property
    def acceleration(self) -> Acceleration | None:
        """Sarma's takes a search of its own, which the FS does not wait for."""
        is_sarma = self.result.method == "sarma"
        return least_acceleration(self.file.section, self.critical, SolvingOptions.slices) if is_sarma else None

    def picture(self, width: int, height: int, scale: float, close_up: bool) -> bytes:
        return draw_view(self.file.section, self.critical, self.file.units, (width, height), scale, close_up)

    def save(self, path: Path) -> None:
        """Write the section file or the drawing, as the suffix says. The user has agreed to replace it."""
        if not self.complete:
            raise InputError(f"Nothing is saved yet. {self.result.reason}")
        kinds = (".toml", ".png", ".svg", ".pdf")
        if path.suffix.lower() not in kinds:
            raise InputError(f"The name {path.name} has to end in {' or '.join(kinds)}.")
        file, result = self.file, self.result
        with staged([path], [], overwrite=True) as aside:
            if path.suffix.lower() == ".toml":
                origin = f"Cut by slopegis {__version__}. x is ground distance from the line's start."
                comments = [origin, f"Analysed by the method {result.method}.", *self.changes]
                aside[path].write_text(section_text(self.content, comments), encoding="utf-8")
            else:
                remarks = self.changes + result.assumptions + result.warnings
                if self.acceleration and self.acceleration.doubt:
                    remarks.append(self.acceleration.doubt)
                captions = Captions(file.title, METHOD_TITLES[result.method], file.units, file.factored, remarks)
                critical = replace(self.critical, acceleration=self.acceleration)
                draw_section([aside[path]], file.section, critical, captions)


def attempt(content: dict[str, Any], edits: dict[str, Any], method: str) -> Attempt:
    return _attempt(json.dumps([content, edits, method]))


@lru_cache(maxsize=8)  # a new size of picture, or saving, needs no new search
def _attempt(arguments: str) -> Attempt:
    original, edits, method = json.loads(arguments)
    content, changes = edited(original, Edits(**edits))
    name, gaps = content["title"], lacking(content)
    readable = content
    if gaps:
        readable = content | {"strength": "peak", "materials": dict.fromkeys(content["materials"], _STAND_IN)}
    try:
        file = parse_section(readable, name, name, Overrides(), Notes())
    except InputError as error:  # the user sees a table, and no file with keys
        text = str(error).removeprefix(f"{name}: ")
        raise InputError(
            re.sub(r"^materials\.(.+)\.(\w+):", lambda at: f"The {words(at[2])} of {at[1]}:", text)
        ) from None
    if gaps:
        file.notes.assumptions.clear()
        wanted = listed((f"the {words(key)} of {material}" for material, key in gaps), most=4)
        critical = Critical(reason=f"Type {wanted}.")
    else:
        critical = find_critical(file.section, method, SolvingOptions.slices, with_acceleration=False)
    return Attempt(content, changes, file, critical, section_result(file, method, critical), not gaps)
