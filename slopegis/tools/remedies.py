from dataclasses import dataclass
from typing import TYPE_CHECKING

from slopegis.declaration import Progress, Tool, declare, declare_overwrite, declare_workers
from slopegis.sections.options import OneSectionOptions, declare_drawing
from slopegis.units import Range

if TYPE_CHECKING:
    from slopegis.sections.comparison import Remedies


@dataclass(frozen=True, eq=False, repr=False)
class RemedyOptions(OneSectionOptions):
    target: float | None = declare(
        "number", "Target FS", "Left out, it is 1.5, or 1 with partial factors.", range=Range("number", (1, 10))
    )
    option: tuple[str, ...] = declare(
        "texts", "Options", "The options to apply, by name. Left out, all of them.", default=(), advanced=True
    )
    retainer_at: tuple[float, ...] = declare(
        "numbers", "Retainers at x", "Places at which to find the force that a retainer must give.", default=()
    )
    drawing: tuple[str, ...] = declare_drawing()
    workers: int | None = declare_workers()
    output: str | None = declare("output folder", "Results", "A folder for the table, the drawings and the map layers.")
    overwrite: bool = declare_overwrite()


def run(options: RemedyOptions, progress: Progress) -> "Remedies":
    from slopegis.sections.comparison import compare_remedies

    return compare_remedies(options, progress)


TOOL = Tool(
    name="remedies",
    title="Compare remedies",
    group="Sections",
    help="""Apply each of a section file's options, search again, and compare the factors of safety and quantities.

An option is a set of drains, earthworks and restraints. A dimension that is given as a range is sized for the
target. Hutchinson's influence line shows where a load or a cut helps. This compares schemes; it designs no
structure, and checks no bending, bearing or settlement.""",
    options=RemedyOptions,
    body=run,
    layers=("influence", "neutral-points"),
)
