"""Running a study, from its file to its folder of results."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from slopegis.declaration import Progress, Tool
from slopegis.errors import InputError
from slopegis.gis.staging import check_outputs, staged_folder
from slopegis.notes import Reported, bullets
from slopegis.studies.checking import check_study
from slopegis.studies.file import Faults, read_study
from slopegis.studies.findings import findings
from slopegis.studies.layers import write_layers
from slopegis.studies.report import write_report
from slopegis.studies.steps import work_through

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
            outcome = work_through(study, tools, stage, how, progress)
        except InputError as error:
            raise InputError(study.plain(str(error))) from None
        layers = write_layers(outcome, stage)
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
