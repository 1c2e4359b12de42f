from typing import TYPE_CHECKING

from slopegis.declaration import Progress, Tool
from slopegis.screening.options import ZoningOptions

if TYPE_CHECKING:
    from slopegis.screening.runs import Classification


def run(options: ZoningOptions, progress: Progress) -> "Classification":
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
    options=ZoningOptions,
    body=run,
    results={"count": "Number of zones"},
    layers=("causes",),
)
