from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from slopegis.declaration import Progress, Tool, declare, declare_overwrite, declare_plot
from slopegis.sections.options import OneSectionOptions, SliceStrength
from slopegis.units import Range

if TYPE_CHECKING:
    from slopegis.sections.back_analysis import BackAnalysis


@dataclass(frozen=True, eq=False, repr=False)
class BackOptions(SliceStrength, OneSectionOptions):
    section: Any = declare(
        "file", "Section or slices", "A section file, or a CSV or xlsx table of slices.", required=True, positional=True
    )
    solve: str = declare(
        "text",
        "Solve for",
        "MATERIAL.cohesion, MATERIAL.friction_angle, MATERIAL.su, MATERIAL.ru, water_level or kh. Without a "
        "material, all take the one value.",
        required=True,
    )
    target: float = declare("number", "Target FS", "The FS to reach.", range=Range("number", (0.1, 10)), default=1.0)
    search: bool = declare(
        "flag", "Search afresh", "Search at each step, even if the section gives a surface.", default=False
    )
    plot: str | None = declare_plot("The pairs of cohesion and friction angle that fit.")
    overwrite: bool = declare_overwrite()


def run(options: BackOptions, progress: Progress) -> "BackAnalysis":
    from slopegis.sections.back_analysis import back_analyse

    return back_analyse(options, progress)


TOOL = Tool(
    name="back-analyse",
    title="Back-analyse a slide",
    group="Sections",
    help="""Solve a section for the strength or the water at which its factor of safety is 1, or another target.

Use the ground as it was before the slide. A given surface is used if there is one; otherwise the slip is searched
for afresh at each step. One slide fixes only one unknown, so many pairs of c and phi fit, and the answer is no
better than the pore pressure assumed. Plane strain ignores the slide's sides, which overstates the strength.""",
    options=BackOptions,
    body=run,
    results={"value": "Value"},
)
