"""Time `slopegis zones` on made-up hills with over 10,000 zones, at two sizes of DEM. Linux only."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from map_speed import SOIL
from timing import machine, run


def make_site(folder: str, size: int) -> None:
    """Hummocks in one corner, so that the zones stay the same as the DEM grows; and roads across them."""
    import geopandas
    import numpy as np
    import rasterio
    import shapely

    profile = {"width": size, "height": size, "count": 1, "dtype": "float32", "crs": "EPSG:32632"}
    transform = rasterio.Affine(5, 0, 490_000, 0, -5, 5_200_000)
    with rasterio.open(f"{folder}/dem.tif", "w", transform=transform, tiled=True, compress="deflate", **profile) as dem:
        for row in range(0, size, 256):
            y, x = np.ogrid[row : min(row + 256, size), :size]
            heights = 500 + 0.4 * x + 16 * np.sin(x / 5) * np.sin(y / 5) * ((x < 2000) & (y < 2000))
            dem.write(heights.astype("float32"), 1, window=rasterio.windows.Window(0, row, size, len(y)))
    roads = [shapely.LineString([(490_000, y), (500_000, y - 300)]) for y in range(5_190_500, 5_200_000, 250)]
    geopandas.GeoDataFrame(geometry=roads, crs=32632).to_file(f"{folder}/roads.gpkg")


def main() -> None:
    print(machine())
    for size in (2000, 8000):
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as helper:
            helper.submit(make_site, folder, size).result()
            line = [sys.executable, "-m", "slopegis", "zones", f"{folder}/dem.tif", *SOIL, "--threshold", "1.1"]
            line += ["--roads", f"{folder}/roads.gpkg", "-o", str(Path(folder, "zones.gpkg")), "--overwrite"]
            seconds, memory = run([line])
            count = json.loads(subprocess.run([*line, "--json"], capture_output=True, check=True).stdout)["count"]
            print(f"{size**2:>12,} cells{count:>8,} zones{seconds:7.1f} s{memory:6.0f} MB")


if __name__ == "__main__":
    main()
