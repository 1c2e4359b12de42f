"""The options of cutting sections and of analysing them, which several commands share."""

from dataclasses import dataclass
from typing import Any

from slopegis.declaration import declare, declare_scheduler, declare_workers
from slopegis.ground.options import ELEVATION, SHAPES, DrawOptions, GroundOptions, declare_vary
from slopegis.units import Range

METHOD_TITLES = {
    "ordinary": "Ordinary",
    "bishop": "Bishop simplified",
    "bishop-rigorous": "Bishop rigorous",
    "janbu": "Janbu simplified",
    "janbu-corrected": "Janbu corrected",
    "spencer": "Spencer",
    "morgenstern-price": "Morgenstern-Price",
    "wedge": "Wedge",
    "sarma": "Sarma",
}


@dataclass(frozen=True)
class CuttingOptions(GroundOptions):
    lines: Any = declare("lines", "Profile lines", "One line for each section.", required=True, positional=True)
    name_field: str | None = declare(
        "field",
        "Name field",
        "The field that names each section. Left out, a field called name is used.",
        parent="lines",
        advanced=True,
    )
    strata: Any = declare(
        "table",
        "Strata table",
        "A table of strata from the top down, with their properties and bases. Any soil given by the other "
        "options lies on top of them, down to its depth.",
    )
    firm_base: Any = declare(
        "value", "Firm base level", "Elevation of a base that no slip cuts.", range=ELEVATION, advanced=True
    )
    standing_water: Any = declare(
        "value", "Standing water level", "Elevation of the surface of a lake or river.", range=ELEVATION, advanced=True
    )
    root_depth: float | None = declare(
        "number",
        "Root depth",
        "How deep root cohesion acts. Left out, it is 2 m.",
        range=Range("length", (0.01, 30)),
        advanced=True,
    )
    tolerance: float = declare(
        "number",
        "Tolerance",
        "How far a section's ground may differ in height from the DEM, to keep its file short.",
        range=Range("length", (0.0003, 10)),
        default=0.05,
        advanced=True,
    )


@dataclass(frozen=True)
class SolvingOptions(DrawOptions):
    method: tuple[str, ...] = declare(
        "choices",
        "Methods",
        "The methods of slices. Left out, it is bishop for circles and spencer for other surfaces.",
        choices=tuple(METHOD_TITLES),
        default=(),
    )
    shape: str | None = declare(
        "choice", "Shape to search for", "In place of the section's own, which is circular by default.", choices=SHAPES
    )
    partial_factors: str | None = declare(
        "choice",
        "Partial factors",
        "A set of partial factors, in place of the section's own.",
        choices=("none", "ec7-m2"),
        advanced=True,
    )
    min_depth: float | None = declare(
        "number", "Least depth of slip", "Leave out shallower slips.", range=Range("length", (0, 1000)), advanced=True
    )
    slices: int = declare(
        "integer",
        "Slices",
        "How many slices to cut; each break in the section adds one.",
        default=50,
        counts=(5, 1000),
        advanced=True,
    )
    drawing: tuple[str, ...] = declare(
        "choices",
        "Drawing formats",
        "The formats of the drawings in the output folder.",
        choices=("png", "svg", "pdf", "none"),
        default=("png",),
        advanced=True,
    )
    vary: tuple[str, ...] = declare_vary(
        "For a probability of failure, an input's distribution and standard deviation, such as "
        "clay.cohesion=lognormal:30%, friction_angle=normal:2 for all materials, or water_level=normal:0.5.",
        advanced=True,
    )
    workers: int | None = declare_workers()
    scheduler: str | None = declare_scheduler()
