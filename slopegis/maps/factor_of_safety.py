"""Mapping the infinite-slope factor of safety, tile by tile."""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from rasterio.transform import Affine

from slopegis.declaration import Progress, record
from slopegis.drawing.legends import range_labels, raster_style
from slopegis.drawing.map_picture import Overview, draw_map
from slopegis.errors import InputError
from slopegis.gis import tiles
from slopegis.gis.area import open_area
from slopegis.gis.geotiff import GeoTiff
from slopegis.gis.grid import Array, Window
from slopegis.gis.rasters import extremes, gdal_settings
from slopegis.gis.staging import staged
from slopegis.gis.workers import core_count, run_tasks
from slopegis.ground.model import Cells, Ground
from slopegis.ground.reasons import Reason
from slopegis.maps.layers import checked_limits, map_layers
from slopegis.maps.rasters import count_marks, provenance
from slopegis.maps.result import MapResult
from slopegis.mechanics.infinite_slope import FS_CAP, factor_of_safety
from slopegis.notes import Notes, Remark
from slopegis.version import __version__

if TYPE_CHECKING:
    from slopegis.tools.map import MapOptions


@dataclass
class Tally:
    """Counts that add up over tiles."""

    cells: Counter[int] = field(default_factory=Counter)  # by class
    areas: Counter[int] = field(default_factory=Counter)  # by class, in m2
    reasons: Counter[int] = field(default_factory=Counter)
    remarks: Counter[Remark] = field(default_factory=Counter)
    lowest: float = FS_CAP

    def add(self, other: "Tally") -> None:
        for name in ("cells", "areas", "reasons", "remarks"):
            getattr(self, name).update(getattr(other, name))
        self.lowest = min(self.lowest, other.lowest)


def make_map(options: "MapOptions", progress: Progress) -> MapResult:
    limits = checked_limits(options.class_limits, FS_CAP)
    possible = map_layers(limits, options.units)
    layers = {name: possible[name] for name in ("fs", *options.also)}
    notes = Notes()
    for name, path in _raster_paths(options.output, list(possible)).items():
        if name not in layers and os.path.exists(path):
            notes.warn(f"{path} is left from an earlier run, and may not match this map.")
    with gdal_settings(), ExitStack() as stack:
        ground = Ground(options, notes, stack)
        area = open_area(options.area, options.extent, ground.terrain, notes)
        grid = ground.terrain.grid.part(area.window)
        rasters = _raster_paths(options.output, list(layers))
        pictures = {"picture": Path(options.picture)} if options.picture else {}
        styles = {name: path.with_suffix(".qml") for name, path in rasters.items()}
        paths = [*rasters.values(), *styles.values(), *pictures.values()]
        aside = stack.enter_context(staged(paths, notes.files, options.overwrite))
        workers = options.workers or core_count()
        files = {
            name: stack.enter_context(closing(GeoTiff(aside[path], grid, layers[name].band, workers)))
            for name, path in rasters.items()
        }
        arrays = {} if files else {n: np.empty(grid.window.shape, layer.band.dtype) for n, layer in layers.items()}
        overview = Overview(grid, tiles.TILE_SIZE) if pictures else None

        def compute(window: Window) -> tuple[dict[str, Array], Tally, tuple[Array, Array] | None]:
            cells = ground.cells(window, area.outside(window))
            fs = factor_of_safety(cells.gradient, cells.column)
            values = {n: layer.compute(cells, fs).astype(layer.band.dtype, copy=False) for n, layer in layers.items()}
            for name, layer in layers.items():
                if layer.infinite:
                    cells.marks.append((Remark(layer.infinite, warning=False), np.isinf(values[name])))
                    values[name][np.isinf(values[name])] = np.nan
            reduced = overview.reduce(fs, cells.surface.elevation) if overview else None
            return values, _count(cells, fs, limits), reduced

        total = Tally()
        outcomes = stack.enter_context(closing(run_tasks(compute, tiles.tiles(area.window), workers, progress)))
        for window, (values, tally, reduced) in outcomes:
            total.add(tally)
            where = window.within(area.window)
            for name, block in values.items():
                if files:
                    files[name].write(where, block)
                else:
                    arrays[name][where] = block
            if overview and reduced:
                overview.add(where, reduced)

        computed = total.cells.total()
        ground.report(total.remarks, computed)
        if not computed:
            raise _nothing_computed(total, notes, ground.terrain.raster.name)
        notes.assume(f"Slope is by Horn's method, over true ground distances. FS is capped at {FS_CAP:g}.")
        tags = provenance("map", options, notes)
        for name, file in files.items():
            file.finish(tags | {"SLOPEGIS_LAYER": name})
            aside[styles[name]].write_text(raster_style(layers[name].legend), encoding="utf-8")
        if overview:
            title = "Infinite-slope factor of safety"
            draw_map(
                aside[pictures["picture"]],
                overview,
                layers["fs"].legend,
                title,
                _caption(ground),
                options.units,
            )

    whole = sum(total.areas.values())
    return MapResult(
        outputs=rasters | pictures,
        cells=grid.height * grid.width,
        cells_computed=computed,
        fs_min=total.lowest,
        classes=[
            {
                "class": n,
                "label": label,
                "cells": total.cells[n],
                "area_m2": total.areas[n],
                "share": total.areas[n] / whole,
            }
            for n, label in enumerate(range_labels(limits), 1)
        ],
        left_out=[
            {"code": code, "reason": Reason(code).text, "cells": count} for code, count in sorted(total.reasons.items())
        ],
        assumptions=notes.assumptions,
        warnings=notes.warnings,
        z_unit=ground.terrain.z_unit,
        crs=grid.crs,
        transform=Affine(*grid.transform),
        _inputs=record(options),
        _arrays=arrays,
    )


def _raster_paths(output: str | None, names: list[str]) -> dict[str, Path]:
    if output is None:
        return {}
    main = Path(output)
    return {name: main if name == "fs" else main.with_stem(f"{main.stem}_{name}") for name in names}


def _count(cells: Cells, fs: Array, limits: Sequence[float]) -> Tally:
    tally = Tally(lowest=float(np.fmin(extremes(fs)[0], FS_CAP)))
    count, area = 0, 0.0
    for number, limit in enumerate([*limits, np.inf], 1):
        below = fs < np.float32(limit)
        now, area_now = int(np.count_nonzero(below)), cells.surface.area(below)
        tally.cells.update({number: now - count})
        tally.areas.update({number: area_now - area})  # type: ignore[dict-item]
        count, area = now, area_now
    computed = below
    if count < fs.size:
        codes = np.bincount(cells.reason[~computed])
        tally.reasons.update({int(code): int(codes[code]) for code in np.flatnonzero(codes)})
    tally.remarks = count_marks(cells.marks, computed, cells.reason != Reason.OUTSIDE_AREA)
    return tally


def _nothing_computed(total: Tally, notes: Notes, dem: str) -> InputError:
    counts = "; ".join(f"{Reason(code).text}: {count:,}" for code, count in total.reasons.most_common())
    return InputError(
        " ".join([f"No cell of {dem} has an FS ({counts}).", *notes.warnings[:4], "Check that the inputs overlap."])
    )


def _caption(ground: Ground) -> str:
    return "\n".join(
        [
            f"DEM: {os.path.basename(ground.terrain.raster.name)}",
            f"Strength: {ground.options.strength}",
            ground.water.statement,
            "For screening: deep and rotational slips are not shown.",
            f"slopegis {__version__}",
        ]
    )
