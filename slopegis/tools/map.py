from dataclasses import dataclass
from typing import TYPE_CHECKING

from slopegis.declaration import Progress, Tool, declare, declare_overwrite, declare_raster_output, declare_workers
from slopegis.ground.options import AreaOptions, GroundOptions

if TYPE_CHECKING:
    from slopegis.maps.result import MapResult

EXTRAS = (
    "slope",
    "aspect",
    "class",
    "reason",
    "critical-depth",
    "critical-acceleration",
    "critical-saturation",
)


@dataclass(frozen=True)
class MapOptions(AreaOptions, GroundOptions):
    also: tuple[str, ...] = declare(
        "choices",
        "Further rasters",
        "Rasters to write beside the output, each with _NAME added to its name.",
        choices=EXTRAS,
        default=(),
    )
    class_limits: tuple[float, ...] = declare(
        "numbers", "FS class limits", "The limits between FS classes.", default=(1, 1.25, 1.5), advanced=True
    )
    workers: int | None = declare_workers()
    output: str | None = declare_raster_output("Factor of safety")
    picture: str | None = declare(
        "output file",
        "Picture",
        "A PNG of the map, with hillshade, legend and scale bar.",
        suffixes=(".png",),
    )
    overwrite: bool = declare_overwrite()


def run(options: MapOptions, progress: Progress) -> "MapResult":
    from slopegis.maps.factor_of_safety import make_map

    return make_map(options, progress)


TOOL = Tool(
    name="map",
    title="Map the factor of safety",
    group="Maps",
    help="""Map the infinite-slope factor of safety (FS) on the DEM's own grid.

Each cell is taken as part of an endless slope with a slip plane parallel to the ground, at the given
vertical depth. That suits shallow slides. It cannot see deep or rotational slips, and leaves out the
support of a slide's edges. Give at most one water option; with none the slope is dry. FS is capped
at 10, and a cell with an unknown input has no value.""",
    options=MapOptions,
    body=run,
    results={"fs_min": "Lowest factor of safety"},
)
