"""The tiles of a raster. A raster tool is a pure function of one, run by `workers.run_tasks`."""

from slopegis.gis.grid import Window

TILE_SIZE = 512
_CACHED_CELLS = 2**16


def tile_size() -> int:
    return TILE_SIZE


def tiles(area: Window, abreast: int = 1) -> list[Window]:
    """Row by row. Each is as wide as `abreast` square ones."""
    height, width = TILE_SIZE, TILE_SIZE * abreast
    return [
        Window(area.row + row, area.column + column, min(height, area.height - row), min(width, area.width - column))
        for row in range(0, area.height, height)
        for column in range(0, area.width, width)
    ]


def row_bands(shape: tuple[int, ...]) -> list[slice]:
    """A tile's rows, a few at a time, so that a chain of arithmetic stays in the processor's cache."""
    height = max(_CACHED_CELLS // shape[1], 1)
    return [slice(row, row + height) for row in range(0, shape[0], height)]
