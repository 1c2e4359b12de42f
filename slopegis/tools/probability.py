from dataclasses import dataclass
from typing import TYPE_CHECKING

from slopegis.declaration import Progress, Tool, declare, declare_raster_output
from slopegis.ground.options import DrainOptions, DrawOptions, GroundOptions, declare_vary
from slopegis.maps.options import RasterOptions, declare_also, declare_picture

if TYPE_CHECKING:
    from slopegis.maps.probability import ProbabilityResult


@dataclass(frozen=True, eq=False, repr=False)
class ProbabilityOptions(RasterOptions, DrawOptions, DrainOptions, GroundOptions):
    vary: tuple[str, ...] = declare_vary(
        "An input's distribution and its standard deviation about the given value, such as cohesion=normal:2, "
        "cohesion=lognormal:30% or saturation=uniform:0.3:0.9.",
        advanced=False,
    )
    also: tuple[str, ...] = declare_also(("class", "reason", "mean", "spread", "influence"))
    class_limits: tuple[float, ...] = declare(
        "numbers", "Class limits", "The limits between classes of probability.", default=(0.01, 0.1, 0.5), advanced=True
    )
    output: str | None = declare_raster_output("Probability of failure")
    picture: str | None = declare_picture()


def run(options: ProbabilityOptions, progress: Progress) -> "ProbabilityResult":
    from slopegis.maps.probability import ProbabilityPlan
    from slopegis.maps.running import run_plan

    return run_plan(ProbabilityPlan, options, progress)


TOOL = Tool(
    name="probability",
    title="Map the probability of failure",
    group="Maps",
    help="""Map the probability that the infinite-slope factor of safety is below 1, and which input matters most.

Spreads come from --vary, or from columns of the soil table such as cohesion_sd and friction_angle_cov. The
probability reflects only those spreads: it is not a chance per year, and says nothing of errors in the DEM or in
the model.""",
    options=ProbabilityOptions,
    body=run,
    results={"probability_max": "Highest probability of failure"},
)
