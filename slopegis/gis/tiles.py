"""The tiles of a raster. A raster tool is a pure function of one, run by `workers.run_tasks`."""

from slopegis.gis.grid import Window

TILE_SIZE = 512


def tile_size() -> int:
    return TILE_SIZE


def tiles(area: Window) -> list[Window]:
    size = TILE_SIZE
    return [
        Window(area.row + row, area.column + column, min(size, area.height - row), min(size, area.width - column))
        for row in range(0, area.height, size)
        for column in range(0, area.width, size)
    ]
