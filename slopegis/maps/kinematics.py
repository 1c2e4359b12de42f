"""Mapping where joints allow plane, wedge and toppling failure."""

from collections import Counter
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from slopegis.declaration import Progress
from slopegis.drawing.legends import three_band_style
from slopegis.errors import InputError
from slopegis.gis.area import open_area
from slopegis.gis.geotiff import Band, GeoTiff
from slopegis.gis.grid import Array, Window
from slopegis.gis.rasters import gdal_settings
from slopegis.gis.staging import staged
from slopegis.gis.terrain import LEVEL, open_terrain
from slopegis.gis.tiles import tiles
from slopegis.gis.workers import core_count, run_tasks
from slopegis.ground.joints import Joints
from slopegis.ground.values import Reader
from slopegis.maps.rasters import count_marks, provenance
from slopegis.mechanics.kinematics import MODES
from slopegis.notes import Marks, Notes, Remark, Reported

if TYPE_CHECKING:
    from slopegis.tools.kinematics import KinematicsOptions

_UNKNOWN = 255
_FACE_BINS = (np.arange(0, 91, 3), np.arange(0, 361, 6))  # of dip, and of dip direction


@dataclass(frozen=True)
class Kinematics(Reported):
    """Where rock can fail.

    Attributes
    ----------
    cells_computed, possible
        How many cells were tested, and in how many each of `plane`, `wedge` and `topple` is possible.
    modes
        Without an output, the three bands as one array: 1 possible, 0 not, 255 unknown.
    """

    cells_computed: int
    possible: dict[str, int]
    modes: Any = field(repr=False, metadata={"json": False})

    def _findings(self) -> list[str]:
        rows = [f"  {mode:<8}{count:>14,}{count / self.cells_computed:>9.1%}" for mode, count in self.possible.items()]
        return [f"Of {self.cells_computed:,} cells, failure is possible in:", *rows]


def map_kinematics(options: "KinematicsOptions", progress: Progress) -> Kinematics:
    notes = Notes()
    with gdal_settings(), ExitStack() as stack:
        terrain = open_terrain(options.dem, options.crs, options.z_unit, options.transform, notes, stack)
        joints = Joints(options.joints, options.geology, Reader(terrain, "si", notes, stack))
        area = open_area(options.area, options.extent, terrain, notes)
        output, picture = (None if path is None else Path(path) for path in (options.output, options.picture))
        paths = [path for path in (output, output and output.with_suffix(".qml"), picture) if path]
        aside = stack.enter_context(staged(paths, notes.files, options.overwrite))
        band, grid = Band("Failure possible", "code", "uint8", _UNKNOWN, MODES), terrain.grid.part(area.window)
        file = (
            stack.enter_context(closing(GeoTiff(aside[output], grid, band, options.workers or core_count())))
            if output
            else None
        )
        whole = None if file else np.empty((3, *area.window.shape), dtype=np.uint8)

        def compute(window: Window) -> tuple[Array, Counter[Remark], Array]:
            marks: Marks = []
            surface, outside = terrain.surface(window, marks), area.outside(window)
            wanted = np.ones(window.shape, dtype=bool) if outside is None else ~outside
            modes = joints.modes(window, surface, marks)
            known = wanted & ~np.isnan(modes[0])
            faces = known & (surface.gradient > 0) & bool(picture)
            dips = np.degrees(np.arctan(surface.gradient[faces]))
            density = np.histogram2d(dips, surface.aspect()[faces], _FACE_BINS)[0] if picture else 0
            return np.where(known, modes, _UNKNOWN).astype(np.uint8), count_marks(marks, known, wanted), density

        remarks: Counter[Remark] = Counter()
        possible, computed, density = np.zeros(3, dtype=int), 0, 0
        for window, (modes, counts, faces) in stack.enter_context(
            closing(run_tasks(compute, tiles(area.window), options.workers, progress))
        ):
            remarks.update(counts)
            possible, density = possible + (modes == 1).sum(axis=(1, 2)), density + faces
            computed += int(np.count_nonzero(modes[0] != _UNKNOWN))
            if file:
                file.write(window.within(area.window), modes)
            elif whole is not None:
                whole[(slice(None), *window.within(area.window))] = modes
        del remarks[LEVEL]
        notes.add_counts(remarks)
        if not computed:
            raise InputError(
                " ".join([f"No cell of {terrain.raster.name} has both a slope and joint sets.", *notes.warnings[:3]])
            )
        notes.assume("Dip directions are from true north. Joints are persistent, dry and without cohesion.")
        notes.assume(
            "A wedge has the lower friction angle of its two sets. A DEM rounds off faces smaller than a few cells."
        )
        if file and output:
            file.finish(provenance("kinematics", options, notes))
            aside[output.with_suffix(".qml")].write_text(three_band_style(), encoding="utf-8")
        if picture:
            from slopegis.drawing.stereonet import draw_stereonet

            groups = {unit: joints.sets_of(unit) for unit in joints.units}
            draw_stereonet(aside[picture], groups, density, _FACE_BINS)
    written = [path for path in (output, picture) if path]
    return Kinematics(
        written, notes.assumptions, notes.warnings, computed, dict(zip(MODES, possible.tolist(), strict=True)), whole
    )
