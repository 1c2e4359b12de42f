from dataclasses import dataclass
from typing import TYPE_CHECKING

from slopegis.declaration import Progress, Tool, declare_raster_output
from slopegis.ground.options import DrainOptions, GroundOptions, ShakingOptions, declare_vary
from slopegis.maps.options import RasterOptions, declare_also, declare_fs_limits, declare_picture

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
    "wetness",
    "catchment",
    "catchment-cut",
    "critical-recharge",
    "critical-recharge-class",
    "sinmap",
    "displacement",
    "displacement-class",
)


@dataclass(frozen=True, eq=False, repr=False)
class MapOptions(RasterOptions, ShakingOptions, DrainOptions, GroundOptions):
    also: tuple[str, ...] = declare_also(EXTRAS)
    vary: tuple[str, ...] = declare_vary("For the SINMAP index, an input's range, such as cohesion=uniform:0:10.", True)
    class_limits: tuple[float, ...] = declare_fs_limits()
    output: str | None = declare_raster_output("Factor of safety")
    picture: str | None = declare_picture()


def run(options: MapOptions, progress: Progress) -> "MapResult":
    from slopegis.maps.factor_of_safety import MapPlan
    from slopegis.maps.running import run_plan

    return run_plan(MapPlan, options, progress)


TOOL = Tool(
    name="map",
    title="Map the factor of safety",
    group="Maps",
    help="""Map the infinite-slope factor of safety (FS) on the DEM's own grid.

Each cell is taken as part of an endless slope with a slip plane parallel to the ground, at the given
vertical depth. That suits shallow slides. It cannot see deep or rotational slips, and leaves out the
support of a slide's edges. Give at most one water option; with none the slope is dry. FS is capped
at 10, and a cell with an unknown input has no value.

Steady rain (--recharge) also gives wetness, SHALSTAB's critical recharge and SINMAP's index, and an earthquake
(--pga) gives Newmark displacement.""",
    options=MapOptions,
    body=run,
    results={"fs_min": "Lowest factor of safety"},
)
