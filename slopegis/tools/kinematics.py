from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from slopegis.declaration import Progress, Tool, declare, declare_raster_output
from slopegis.ground.options import TerrainOptions, declare_geology
from slopegis.maps.options import RasterOptions

if TYPE_CHECKING:
    from slopegis.maps.kinematics import Kinematics


@dataclass(frozen=True, eq=False, repr=False)
class KinematicsOptions(RasterOptions, TerrainOptions):
    joints: Any = declare(
        "table",
        "Joint sets",
        "A table with the columns dip, dip_direction and friction_angle, in degrees, and optionally unit.",
        required=True,
    )
    geology: Any = declare_geology()
    output: str | None = declare_raster_output("Kinematics")
    picture: str | None = declare(
        "output file", "Stereonet", "A stereonet of the joints and the faces.", suffixes=(".png", ".svg", ".pdf")
    )


def run(options: KinematicsOptions, progress: Progress) -> "Kinematics":
    from slopegis.maps.kinematics import KinematicsPlan
    from slopegis.maps.running import run_plan

    return run_plan(KinematicsPlan, options, progress)


TOOL = Tool(
    name="kinematics",
    title="Map rock kinematics",
    group="Maps",
    help="""Map where joint sets allow plane, wedge and toppling failure of each cell's face.

Bands 1 to 3 are plane, wedge and topple: 1 where it is possible, and 0 where not. This tests orientations
only. It gives no FS, and knows nothing of water, cohesion or the size of blocks.""",
    options=KinematicsOptions,
    body=run,
)
