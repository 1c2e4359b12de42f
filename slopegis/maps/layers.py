"""The rasters that the map can give: what each holds, how it is computed, and how it is shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from slopegis.drawing.legends import Legend, blend_colours, range_labels, ranges
from slopegis.errors import InputError
from slopegis.gis.geotiff import Band
from slopegis.gis.grid import Array
from slopegis.ground.model import Cells
from slopegis.ground.reasons import Reason
from slopegis.mechanics import infinite_slope
from slopegis.units import factor_of, unit_of

SLOPE_COLOURS = ("#ffffd4", "#fee391", "#fec44f", "#fe9929", "#d95f0e", "#993404")
_ASPECT_COLOURS = ("#0072b2", "#009e73", "#f0e442", "#d55e00", "#0072b2")
# Greys for the terrain's reasons, then Paul Tol's muted scheme.
_REASON_COLOURS = ["#eeeeee", "#cccccc", "#000000", "#777777", "#332288", "#cc6677"]
_REASON_COLOURS += ["#aa4499", "#999933", "#ddcc77", "#117733", "#88ccee", "#44aa99"]


@dataclass(frozen=True)
class Layer:
    """`compute` takes the cells and their FS. `infinite` says what an infinite value, stored as nodata, means."""

    band: Band
    legend: Legend
    compute: Callable[[Cells, Array], Array]
    infinite: str = ""


def checked_limits(limits: Sequence[float], highest: float) -> Sequence[float]:
    if not 0 < len(limits) < 20 or list(limits) != sorted(set(limits)) or limits[0] <= 0 or limits[-1] > highest:
        typed = ",".join(f"{limit:g}" for limit in limits)
        raise InputError(f"--class-limits: '{typed}' will not do. Give rising values above 0 and up to {highest:g}.")
    return limits


def map_layers(limits: Sequence[float], units: str) -> dict[str, Layer]:
    length, metres = unit_of("length", units), factor_of("length", units)
    depths = (1, 2, 5, 10) if units == "si" else (3, 6, 15, 30)
    classes = zip(range(1, len(limits) + 2), blend_colours(len(limits) + 1), range_labels(limits), strict=True)
    compass = zip(
        (45, 135, 225, 315, np.inf), _ASPECT_COLOURS, ("north", "east", "south", "west", "north"), strict=True
    )
    reasons = zip(list(Reason)[1:], _REASON_COLOURS, strict=True)

    def classify(cells: Cells, fs: Array) -> Array:
        return np.where(np.isnan(fs), 0, 1 + np.digitize(fs, np.array(limits, np.float32)))

    def in_area(cells: Cells, values: Array) -> Array:
        return np.where(cells.reason == Reason.OUTSIDE_AREA, np.nan, values)

    return {
        "fs": Layer(Band("Factor of safety", "ratio"), ranges(limits), lambda cells, fs: fs),
        "slope": Layer(
            Band("Slope", "degrees"),
            ranges((5, 15, 25, 35, 45), "°", SLOPE_COLOURS),
            lambda cells, fs: in_area(cells, np.degrees(np.arctan(cells.surface.gradient))),
        ),
        "aspect": Layer(
            Band("Aspect", "degrees"),
            Legend("ranges", list(compass)),
            lambda cells, fs: in_area(cells, cells.surface.aspect()),
        ),
        "class": Layer(Band("FS class", "code", "uint8", 0), Legend("codes", list(classes)), classify),
        "reason": Layer(
            Band("Reason for no value", "code", "uint8", 255),
            Legend("codes", [(code, colour, code.text) for code, colour in reasons]),
            lambda cells, fs: cells.reason,
        ),
        "critical-depth": Layer(
            Band("Critical depth", length),
            ranges(depths, f" {length}"),
            lambda cells, fs: infinite_slope.critical_depth(cells.gradient, cells.column) / metres,
            "The critical depth is nodata where the slope stands at any depth",
        ),
        "critical-acceleration": Layer(
            Band("Critical acceleration", "g"),
            ranges((0.05, 0.1, 0.2, 0.4), " g"),
            lambda cells, fs: infinite_slope.critical_acceleration(cells.gradient, cells.column),
        ),
        "critical-saturation": Layer(
            Band("Saturation at failure", "ratio"),
            ranges((0.01, 0.25, 0.5, 0.75), colours=("#a50026", "#d73027", "#f46d43", "#fdae61", "#fee090")),
            lambda cells, fs: infinite_slope.critical_saturation(cells.gradient, cells.column),
            "The critical saturation is nodata where the slope stands even when saturated",
        ),
    }
