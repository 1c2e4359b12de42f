from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from slopegis.declaration import Progress, Tool, declare, declare_raster_output
from slopegis.maps.options import RasterOptions, declare_also, declare_fs_limits, declare_picture
from slopegis.sections.options import StrataOptions
from slopegis.units import Range

if TYPE_CHECKING:
    from slopegis.sections.sweep import SweepResult


def _size(label: str, help: str, advanced: bool = True) -> Any:
    return declare("number", label, help, range=Range("length", (0, 20_000)), advanced=advanced)


@dataclass(frozen=True, eq=False, repr=False)
class SweepOptions(RasterOptions, StrataOptions):
    max_length: float | None = _size(
        "Longest slip", "In plan. Left out, it is 100 cells, but 100 to 500 m where the cells allow.", advanced=False
    )
    min_length: float | None = _size("Shortest slip", "In plan. Left out, it is 3 cells.")
    min_depth: float | None = _size("Least depth of slip", "Leave out shallower slips.", advanced=False)
    max_depth: float | None = _size("Greatest depth of slip", "Leave out deeper slips.")
    spacing: float | None = _size("Spacing of sections", "Left out, it is one cell.")
    worst_slips: int = declare(
        "integer",
        "Slips to list",
        "How many of the worst to write as lines.",
        default=20,
        counts=(1, 1000),
        advanced=True,
    )
    also: tuple[str, ...] = declare_also(
        ("class", "reason", "depth", "length", "mechanism", "combined"), ("depth", "length", "mechanism")
    )
    class_limits: tuple[float, ...] = declare_fs_limits()
    output: str | None = declare_raster_output("Factor of safety of rotational slips")
    picture: str | None = declare_picture()


def run(options: SweepOptions, progress: Progress) -> "SweepResult":
    from slopegis.maps.running import run_plan
    from slopegis.sections.sweep import SweepPlan

    return run_plan(SweepPlan, options, progress)


TOOL = Tool(
    name="sweep",
    title="Sweep for deep slips",
    group="Maps",
    help="""Give every cell the lowest factor of safety of the rotational slips that pass beneath it.

Sections are laid down the fall line across the whole DEM, with the strata and water of extract, and searched for
circles by Bishop's method. Here --depth is the depth to the firm base, which slips follow. The analysis is plane
strain, so it is cautious in hollows, and it can miss a slip along a thin weak seam. The worst slips are written
as lines, with _slips added to the name, which analyse-lines takes.""",
    options=SweepOptions,
    body=run,
    results={"fs_min": "Lowest factor of safety"},
    layers=("slips",),
)
