"""Slope categories, and convex and concave breaks of slope."""

from collections import Counter
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas
import numpy as np
import shapely

from slopegis.declaration import Progress
from slopegis.drawing.legends import Legend, blend_colours, range_labels, raster_style
from slopegis.drawing.vector_styles import category_style
from slopegis.gis.area import open_area
from slopegis.gis.breaks import break_lines
from slopegis.gis.geopackage import write_geopackage
from slopegis.gis.geotiff import Band, GeoTiff
from slopegis.gis.grid import Array, Window, horizontal
from slopegis.gis.rasters import gdal_settings
from slopegis.gis.staging import staged
from slopegis.gis.terrain import LEVEL, open_terrain
from slopegis.gis.tiles import tiles
from slopegis.gis.workers import core_count, run_tasks
from slopegis.maps.layers import SLOPE_COLOURS, checked_limits
from slopegis.maps.rasters import count_marks, provenance
from slopegis.notes import Marks, Notes, Remark, Reported

if TYPE_CHECKING:
    from slopegis.tools.landforms import LandformOptions

_COLOURS = {"convex": "#000000", "concave": "#0072b2"}
_SHORTEST = 4  # cells


@dataclass(frozen=True)
class Landforms(Reported):
    """Slope categories and breaks of slope.

    Attributes
    ----------
    categories
        For each: `category`, `label`, `cells` and `area_m2`.
    breaks
        The lines, as a GeoDataFrame with `kind` and `length_m`.
    """

    categories: list[dict[str, Any]]
    break_counts: dict[str, int]
    breaks: Any = field(repr=False, metadata={"json": False})

    def _findings(self) -> list[str]:
        rows = [f"  {row['label']:<16}{row['cells']:>14,}{row['area_m2'] / 1e4:>14,.2f}" for row in self.categories]
        counts = " and ".join(f"{count:,} {kind}" for kind, count in self.break_counts.items())
        return [f"  {'slope':<16}{'cells':>14}{'ha':>14}", *rows, "", f"Breaks of slope: {counts}."]


def map_landforms(options: "LandformOptions", progress: Progress) -> Landforms:
    notes, limits = Notes(), checked_limits(options.class_limits, 90)
    labels = range_labels(limits, "°")
    with gdal_settings(), ExitStack() as stack:
        terrain = open_terrain(options.dem, options.crs, options.z_unit, options.transform, notes, stack)
        area, grid = open_area(options.area, options.extent, terrain, notes), terrain.grid
        smoothing = float(np.clip(options.smoothing or 0, max(grid.cell_size), 40 * min(grid.cell_size)))
        output = None if options.output is None else Path(options.output)
        paths = [output, output.with_suffix(".qml"), output.with_name(output.stem + "_breaks.gpkg")] if output else []
        aside = stack.enter_context(staged(paths, notes.files, options.overwrite))
        band, workers = Band("Slope category", "code", "uint8", 0), options.workers or core_count()
        file = (
            stack.enter_context(closing(GeoTiff(aside[output], grid.part(area.window), band, workers)))
            if output
            else None
        )

        def compute(window: Window) -> tuple[Array, Array, Counter[Remark], dict[str, list[Any]]]:
            marks: Marks = []
            surface, outside = terrain.surface(window, marks), area.outside(window)
            wanted = np.ones(window.shape, dtype=bool) if outside is None else ~outside
            known = wanted & ~np.isnan(surface.gradient)
            categories = known * (1 + np.digitize(np.degrees(np.arctan(surface.gradient)), limits))
            sums = [
                np.bincount(categories[known], weights, len(labels) + 1)[1:]
                for weights in (None, surface.cell_areas()[known])
            ]
            lines = break_lines(terrain, window, wanted, smoothing, options.min_change)
            return categories.astype(np.uint8), np.array(sums), count_marks(marks, known, wanted), lines

        remarks: Counter[Remark] = Counter()
        totals, pieces = np.zeros((2, len(labels))), {kind: [] for kind in _COLOURS}  # type: ignore[var-annotated]
        for window, (categories, sums, counts, lines) in stack.enter_context(
            closing(run_tasks(compute, tiles(area.window), workers, progress))
        ):
            totals += sums
            remarks.update(counts)
            for kind, found in lines.items():
                pieces[kind] += found
            if file:
                file.write(window.within(area.window), categories)
        del remarks[LEVEL]
        notes.add_counts(remarks)
        notes.assume(
            f"A break is a change of slope of {options.min_change:g} degrees or more, on terrain smoothed over "
            f"{smoothing:.3g} m. None is drawn near holes or the rim, or shorter than {_SHORTEST} cells."
        )
        rows = []
        for kind, found in pieces.items():
            joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(found))) if found else []
            for line in (line for line in joined if line.length >= _SHORTEST):
                line = line.normalize().simplify(0.1)
                rows.append((kind, grid.in_metres(line).length, grid.on_map(line)))
        breaks = geopandas.GeoDataFrame(
            rows, columns=["kind", "length_m", "geometry"], crs=horizontal(grid.crs)
        ).astype({"length_m": float})
        if file:
            tags = provenance("landforms", options, notes)
            file.finish(tags | {"SLOPEGIS_LAYER": "slope-category"})
            entries = zip(range(1, len(labels) + 1), blend_colours(len(labels), SLOPE_COLOURS), labels, strict=True)
            aside[paths[1]].write_text(raster_style(Legend("codes", list(entries))), encoding="utf-8")
            write_geopackage(
                aside[paths[2]], {"breaks": (breaks, category_style("line", "kind", _COLOURS))}, tags, "LineString"
            )
    table = [
        {"category": index + 1, "label": label, "cells": int(totals[0, index]), "area_m2": float(totals[1, index])}
        for index, label in enumerate(labels)
    ]
    counted = {kind: int((breaks["kind"] == kind).sum()) for kind in _COLOURS}
    return Landforms(paths[::2], notes.assumptions, notes.warnings, table, counted, breaks)
