"""Running a study: its maps, zones, sections, sweep and check, and then its layers and its report."""

import json
import re
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas
import pandas
import shapely

from slopegis.declaration import Progress, Tool
from slopegis.drawing.vector_styles import category_style
from slopegis.errors import InputError
from slopegis.gis.area import open_area
from slopegis.gis.geopackage import write_geopackage
from slopegis.gis.grid import horizontal
from slopegis.gis.rasters import gdal_settings
from slopegis.gis.staging import check_outputs, staged_folder
from slopegis.gis.tables import write_csv
from slopegis.ground.model import Ground
from slopegis.notes import Notes, Reported, bullets
from slopegis.screening.classifier import target_of
from slopegis.screening.fields import classified_style
from slopegis.sections.map_layers import result_layers
from slopegis.sections.sweep import slip_layer
from slopegis.studies.checking import check_study
from slopegis.studies.file import Faults, Study, read_study
from slopegis.studies.findings import findings
from slopegis.studies.outcome import INVESTIGATION_COLOURS, Outcome
from slopegis.studies.report import write_report
from slopegis.studies.sections import own_lines, run_sections
from slopegis.studies.siting import find_targets, investigation, swept_lines

_RECORD = "study.json"


@dataclass(frozen=True)
class StudyResult(Reported):
    """A desk study.

    Attributes
    ----------
    findings
        The report's first sentences.
    scenarios
        For each: `name`, `fs_min`, `unstable_m2`, and `below_target_m2`, which includes that.
    zone_count, sections, investigation
        How many zones there are; each section's `fs` by scenario; and the places to investigate.
    report, outputs, layers
        The report's path, the rasters' by name, and the layers of results.gpkg.
    """

    findings: list[str]
    scenarios: list[dict[str, Any]]
    zone_count: int
    sections: list[dict[str, Any]]
    investigation: list[dict[str, Any]] = field(repr=False)
    report: str | None
    outputs: dict[str, str] = field(repr=False)
    layers: list[str]

    def summary(self) -> str:
        written = [str(path) for path in self.files[:2]] + [f"and {len(self.files) - 2} more files"] * (
            len(self.files) > 2
        )
        return "\n".join((bullets("Findings", self.findings) + bullets("Written", written))[1:])


def run_study(
    path: Path, folder: Path, tools: Mapping[str, Tool[Any]], how: Mapping[str, Any], progress: Progress
) -> StudyResult:
    """`how` holds the workers, the scheduler and whether to overwrite."""
    faults = Faults(str(path))
    study = read_study(path, tools["sweep"], faults)
    main = [folder / name for name in ("report.html", "results.gpkg", _RECORD)]
    with faults.gathered():
        check_outputs(main, [], how["overwrite"])
    check_study(study, tools, faults)
    earlier = _earlier_files(folder)
    with staged_folder(folder, main[0].name, study.notes.files, how["overwrite"]) as (stage, files):
        try:
            outcome = _work(study, tools, stage, how, progress)
        except InputError as error:
            raise InputError(study.plain(str(error))) from None
        layers = _write_layers(outcome, stage)
        write_report(stage / main[0].name, outcome)
        made = sorted(file.relative_to(stage).as_posix() for file in stage.rglob("*") if file.is_file())
        rasters = {Path(name).stem: str(folder / name) for name in made if name.endswith(".tif")}
        first = f"fs_{study.design.stem}"
        result = StudyResult(
            [*main, *(folder / name for name in made if folder / name not in main)],
            [study.plain(text) for text in outcome.notes.assumptions],
            [study.plain(text) for text in outcome.notes.warnings],
            findings(outcome),
            outcome.scenario_rows(),
            outcome.zones.count,
            [
                {"section": s.name, "fs": {name: result.fs for name, result in s.results.items()}}
                for s in outcome.sections
            ],
            outcome.investigation,
            str(main[0]),
            {first: rasters[first]} | rasters,
            layers,
        )
        sizes = {name: (stage / name).stat().st_size for name in made}
        (stage / _RECORD).write_text(json.dumps(result.to_dict() | {"sizes": sizes}, allow_nan=False), encoding="utf-8")
    for stale in earlier - set(files):
        stale.unlink(missing_ok=True)
    return result


def _earlier_files(folder: Path) -> set[Path]:
    """What an earlier study wrote here and nobody has changed. Left in place, it could pass for this study's."""
    try:
        sizes = dict(json.loads((folder / _RECORD).read_text(encoding="utf-8"))["sizes"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    present = [file for pattern in ("*.csv", "maps/*", "sections/*") for file in folder.glob(pattern) if file.is_file()]
    return {file for file in present if sizes.get(file.relative_to(folder).as_posix()) == file.stat().st_size}


def _work(
    study: Study, tools: Mapping[str, Tool[Any]], stage: Path, how: Mapping[str, Any], progress: Progress
) -> Outcome:
    design, notes, maps = study.design, Notes(), {}
    sharing = {name: how[name] for name in ("workers", "scheduler")}

    def run(name: str, scenario: Any, start: float, end: float, **more: Any) -> Any:
        tool = tools[name]
        result = tool.run(
            scenario.options(tool) | sharing | more, lambda share: progress(start + (end - start) * share)
        )
        shared = {
            text
            for text in result.assumptions + result.warnings
            if scenario is design or text in notes.assumptions + notes.warnings
        }
        for texts, tell in ((result.assumptions, notes.assume), (result.warnings, notes.warn)):
            for text in texts:
                tell(text if text in shared else f"Scenario {scenario.name}: {text}")
        return result

    zoning = tools["zones"].checked(design.options(tools["zones"]))
    target = target_of(zoning)
    limits = sorted({1, round((1 + target) / 2, 2), target})
    for number, scenario in enumerate(sorted(study.scenarios, key=lambda scenario: scenario is not design)):
        more: dict[str, Any] = {"output": stage / "maps" / f"fs_{scenario.stem}.tif", "class_limits": limits}
        more |= {"plot": stage / "maps" / f"rain_{scenario.stem}.png"} if "rain" in scenario.values else {}
        more |= {"also": "reason"} if scenario is design else {}
        share = 0.3 / len(study.scenarios)
        maps[scenario.name] = run(
            "storm" if "rain" in scenario.values else "map", scenario, number * share, (number + 1) * share, **more
        )
    zones, sweep, validation = run("zones", design, 0.3, 0.4), None, None
    if study.sweep is not None:
        sweep = run("sweep", design, 0.4, 0.7, output=stage / "maps" / "sweep.tif", class_limits=limits, **study.sweep)
        sweep.outputs.pop("slips").unlink()  # they go into results.gpkg
    if "inventory" in study.site:
        try:
            checking = {"map": maps[design.name].output, "output": stage / "maps" / "validation.png", "threshold": 1}
            validation = run("validate", design, 0.7, 0.7, **checking)
        except InputError as error:
            notes.warn(f"The map could not be checked against the inventory: {error}")
    if {"rain", "drains"} & design.values.keys():
        notes.warn("Sections and the sweep have the design scenario's water before any storm, and without any drains.")
    if {"cleared", "burnt"} & study.site.keys():
        notes.warn("Cleared and burnt land lose their roots in the zones only. The maps and the sections keep them.")
    with gdal_settings(), ExitStack() as stack:
        ground = Ground(tools["map"].checked(design.options(tools["map"])), Notes(), stack)
        terrain, crs = ground.terrain, horizontal(ground.terrain.grid.crs)
        window = open_area(study.site.get("area"), study.site.get("extent"), terrain, Notes()).window
        worst = zones.features.head(study.site.get("worst_zones", 3))
        targets = find_targets(worst, maps[design.name].output, window, ground, study.site.get("vary", ()))
        lines = [*own_lines(study, terrain), *((target.name, target.line) for target in targets)]
        lines += swept_lines(sweep.slips if sweep else [], [line for _, line in lines], terrain.grid)
        sections = run_sections(
            study,
            lines,
            crs,
            tools["extract"],
            stage / "sections",
            notes,
            sharing,
            lambda share: progress(0.7 + 0.25 * share),
        )
        located = [(s.results[design.name], s.file.location) for s in sections if s.file]
        notes.warnings[:] = {re.sub(r" \([\d,]+ cells?\)", "", text): text for text in notes.warnings}.values()
        points = investigation(targets, located, ground, target)
        spreads = next((text for text in ground.notes.assumptions if text.startswith("Uncertain")), "")
    in_order = {scenario.name: maps[scenario.name] for scenario in study.scenarios}
    return Outcome(
        study, target, in_order, zones, targets, sections, sweep, validation, points, spreads, window, crs, notes, stage
    )


def _write_layers(outcome: Outcome, stage: Path) -> list[str]:
    design, zones = outcome.study.design.name, outcome.zones
    layers = {"zones": (zones.features, classified_style(False)), "causes": (zones.causes, "")}
    if located := [(section.file, section.results[design]) for section in outcome.sections if section.file]:
        layers |= result_layers(located)
    if outcome.sweep and outcome.sweep.slips:
        layers["sweep_slips"] = slip_layer(outcome.sweep.slips, outcome.crs)
    if outcome.investigation:
        table = pandas.DataFrame(outcome.investigation)
        points = geopandas.GeoDataFrame(table, geometry=shapely.points(table.x, table.y), crs=outcome.crs)
        layers["investigation"] = (points, category_style("marker", "kind", INVESTIGATION_COLOURS))
        write_csv(stage / "investigation.csv", table.to_dict("list"))
    write_geopackage(stage / "results.gpkg", layers, {"SLOPEGIS_COMMAND": "study"}, "Unknown")
    register = zones.features.drop(columns=[zones.features.geometry.name, "suggested"]).astype(object)
    write_csv(stage / "zones.csv", register.where(register.notna(), None).to_dict("list"))
    return list(layers)
