from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from slopegis.declaration import Progress, Tool, declare, declare_overwrite, declare_plot, declare_workers
from slopegis.ground.options import (
    AreaOptions,
    GroundOptions,
    InfiltrationOptions,
    declare_conductivity,
    declare_diffusivity,
)

if TYPE_CHECKING:
    from slopegis.maps.rain_threshold import Threshold


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdOptions(AreaOptions, InfiltrationOptions, GroundOptions):
    conductivity: Any = declare_conductivity(advanced=False)
    diffusivity: Any = declare_diffusivity(advanced=False)
    area: Any = declare(
        "polygons", "Zone", "Polygons that make up the zone. With no zone or cell, it is the whole DEM."
    )
    at: tuple[float, ...] | None = declare("point", "Cell", "One cell, by a point in the DEM's CRS.")
    durations: tuple[float, ...] = declare(
        "numbers", "Durations (hours)", "How long the rain lasts, in hours.", default=(1, 2, 3, 6, 12, 24, 48, 96, 168)
    )
    workers: int | None = declare_workers()
    output: str | None = declare("output file", "Table", "A CSV table of the thresholds.", suffixes=(".csv",))
    plot: str | None = declare_plot("Intensity against duration.")
    overwrite: bool = declare_overwrite()


def run(options: ThresholdOptions, progress: Progress) -> "Threshold":
    from slopegis.maps.rain_threshold import find_threshold

    return find_threshold(options, progress)


TOOL = Tool(
    name="rain-threshold",
    title="Find a rain threshold",
    group="Maps",
    help="""Find the intensity of steady rain that brings a cell or a zone to failure, for several durations.

The model and its limits are those of storm. The threshold holds for the given water table before the rain, and
counts failures that come after the rain has stopped. Rain above the conductivity is lost, so a short storm may
have no threshold.""",
    options=ThresholdOptions,
    body=run,
)
