from dataclasses import dataclass
from typing import TYPE_CHECKING

from slopegis.declaration import Progress, Tool, declare, declare_raster_output
from slopegis.ground.options import TerrainOptions
from slopegis.maps.options import RasterOptions
from slopegis.units import Range

if TYPE_CHECKING:
    from slopegis.maps.landforms import Landforms


@dataclass(frozen=True, eq=False, repr=False)
class LandformOptions(RasterOptions, TerrainOptions):
    class_limits: tuple[float, ...] = declare(
        "numbers",
        "Category limits",
        "The limits between slope categories, in degrees.",
        default=(2, 5, 10, 15, 25, 35, 45),
    )
    min_change: float = declare(
        "number",
        "Least change of slope",
        "The least change of slope that is a break.",
        range=Range("angle", (1, 90)),
        default=10,
    )
    smoothing: float | None = declare(
        "number",
        "Smoothing (m)",
        "The distance in metres over which to smooth the terrain: 1 to 40 cells. Left out, it is one cell.",
        range=Range("share", (0, 1e5)),
    )
    output: str | None = declare_raster_output("Slope categories")


def run(options: LandformOptions, progress: Progress) -> "Landforms":
    from slopegis.maps.landforms import LandformPlan
    from slopegis.maps.running import run_plan

    return run_plan(LandformPlan, options, progress)


TOOL = Tool(
    name="landforms",
    title="Map slope categories and breaks",
    group="Maps",
    help="""Map slope categories, and draw convex and concave breaks of slope, for geomorphological mapping.

The lines go into a GeoPackage beside the raster, with _breaks added to its name. On lidar, raise the smoothing
to the size of the forms that you are after.""",
    options=LandformOptions,
    body=run,
    layers=("breaks",),
)
