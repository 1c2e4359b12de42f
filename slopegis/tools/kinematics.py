from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from slopegis.declaration import Progress, Tool, declare, declare_overwrite, declare_raster_output, declare_workers
from slopegis.ground.options import AreaOptions, TerrainOptions, declare_geology

if TYPE_CHECKING:
    from slopegis.maps.kinematics import Kinematics


@dataclass(frozen=True)
class KinematicsOptions(AreaOptions, TerrainOptions):
    joints: Any = declare(
        "table",
        "Joint sets",
        "A table with the columns dip, dip_direction and friction_angle, in degrees, and optionally unit.",
        required=True,
    )
    geology: Any = declare_geology()
    workers: int | None = declare_workers()
    output: str | None = declare_raster_output("Kinematics")
    picture: str | None = declare(
        "output file", "Stereonet", "A stereonet of the joints and the faces.", suffixes=(".png", ".svg", ".pdf")
    )
    overwrite: bool = declare_overwrite()


def run(options: KinematicsOptions, progress: Progress) -> "Kinematics":
    from slopegis.maps.kinematics import map_kinematics

    return map_kinematics(options, progress)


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
