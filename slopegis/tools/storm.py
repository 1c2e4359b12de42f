from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from slopegis.declaration import Progress, Tool, declare, declare_plot, declare_raster_output
from slopegis.ground.options import (
    DrainOptions,
    GroundOptions,
    RainOptions,
    declare_conductivity,
    declare_diffusivity,
    declare_rain,
)
from slopegis.maps.options import RasterOptions, declare_also, declare_fs_limits, declare_picture

if TYPE_CHECKING:
    from slopegis.maps.storm import StormResult


@dataclass(frozen=True, eq=False, repr=False)
class StormOptions(RasterOptions, RainOptions, DrainOptions, GroundOptions):
    rain: Any = declare_rain(required=True)
    conductivity: Any = declare_conductivity(advanced=False)
    diffusivity: Any = declare_diffusivity(advanced=False)
    at: float | None = declare(
        "number", "At hour", "Map FS at this many hours from the start, in place of the lowest.", advanced=True
    )
    snapshots: tuple[float, ...] = declare(
        "numbers", "Further hours", "Hours at which to map FS too, as in fs_6h.tif.", default=(), advanced=True
    )
    also: tuple[str, ...] = declare_also(("class", "reason", "depth", "time", "first-failure", "head"))
    class_limits: tuple[float, ...] = declare_fs_limits()
    output: str | None = declare_raster_output("Factor of safety in the storm")
    picture: str | None = declare_picture()
    plot: str | None = declare_plot("Rain and unstable area against time.")


def run(options: StormOptions, progress: Progress) -> "StormResult":
    from slopegis.maps.running import run_plan
    from slopegis.maps.storm import StormPlan

    return run_plan(StormPlan, options, progress)


TOOL = Tool(
    name="storm",
    title="Map a storm",
    group="Maps",
    help="""Map the lowest infinite-slope factor of safety over depth and time, as rain soaks in.

This is the model of Iverson and of TRIGRS for soil near saturation. The water option gives the water table before
the rain; with none it is at the soil's base. Rain above the conductivity is lost, and no water flows in from
upslope, so hollows may be wetter than this shows. Suction is ignored unless you ask for it.""",
    options=StormOptions,
    body=run,
    results={"fs_min": "Lowest factor of safety"},
)
