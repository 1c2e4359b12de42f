from dataclasses import dataclass
from typing import TYPE_CHECKING

from slopegis.declaration import Progress, Tool, declare
from slopegis.ground.options import AreaOptions
from slopegis.screening.options import FS, ClassifyingOptions
from slopegis.units import Range

if TYPE_CHECKING:
    from slopegis.screening.runs import Classification


@dataclass(frozen=True)
class ZonesOptions(AreaOptions, ClassifyingOptions):
    threshold: float | None = declare(
        "number", "Threshold FS", "Zones are the ground below this FS. Left out, it is the target.", range=FS
    )
    min_area: float = declare(
        "number",
        "Least area (m2)",
        "Smaller patches are counted and left out. Always in m2.",
        range=Range("share", (0, 1e10)),
        default=100,
    )


def run(options: ZonesOptions, progress: Progress) -> "Classification":
    from slopegis.screening.runs import find_zones

    return find_zones(options, progress)


TOOL = Tool(
    name="zones",
    title="Find and classify zones",
    group="Classification",
    help="""Outline the ground below a threshold of FS, rank the zones, and suggest each one's type and causes.

FS is that of the infinite slope, as on the map, so deep slips make no zones. Types follow Varnes, and causes
the checklist of the Working Party on World Landslide Inventory. Both come from rules, and are suggestions for a
geologist to confirm.""",
    options=ZonesOptions,
    body=run,
    results={"count": "Number of zones"},
    layers=("causes",),
)
