from dataclasses import dataclass
from typing import TYPE_CHECKING

from slopegis.declaration import Progress, Tool, declare, declare_overwrite
from slopegis.sections.options import CuttingOptions

if TYPE_CHECKING:
    from slopegis.sections.extraction import Extraction


@dataclass(frozen=True, eq=False, repr=False)
class ExtractOptions(CuttingOptions):
    also: tuple[str, ...] = declare(
        "choices",
        "Further formats",
        "Copies of each section at 1:1, for other programs.",
        choices=("csv", "dxf"),
        default=(),
    )
    output: str | None = declare(
        "output folder",
        "Sections",
        "The folder for the section files. In Python it may be left out.",
        needed_by_command=True,
    )
    overwrite: bool = declare_overwrite()


def run(options: ExtractOptions, progress: Progress) -> "Extraction":
    from slopegis.sections.extraction import extract_sections

    return extract_sections(options, progress)


TOOL = Tool(
    name="extract",
    title="Cut sections along lines",
    group="Sections",
    help="""Cut one 2D section for each line, from the DEM and the same soil and water inputs as the map.

Draw each line down the fall line, and on past the crest and the toe: a line that runs across the slope
overstates FS. Here --depth is the depth to the firm base, which no slip cuts. The files are short TOML, made
to be edited and then analysed.""",
    options=ExtractOptions,
    body=run,
)
