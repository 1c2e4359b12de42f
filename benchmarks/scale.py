"""Time every raster tool at its usual size and at ten times that, and the map on awkward inputs. Linux only.

It needs 6 GB of disk. Name some of the cases to run only those.
"""

import math
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from map_speed import make_dem
from rain_speed import SOIL, STORM
from timing import machine, run, slopegis

SAMPLE = Path(__file__).parent.parent / "sample_data"
WET = [*SOIL, "--saturation", "0.5"]
WEST, NORTH = 496_000, 5_200_000
# Millions of cells at the usual size, and the command. Words with a full stop are files that `prepare` makes.
CASES = {
    "map": (64, ["map", "dem.tif", *WET]),
    "map, strips": (64, ["map", "strips.tif", *WET]),
    "map, tiles of 500 cells": (64, ["map", "tiles.d", *WET]),
    "map, COG": (64, ["map", "dem.tif", *WET, "--cog"]),
    "map, a soil polygon to 640 cells": (6.4, ["map", "dem.tif", "--soils", "soils.gpkg", *WET[2:]]),
    "map, steady rain": (1, ["map", "dem.tif", *SOIL, "--recharge", "70", "--conductivity", "1e-4"]),
    "storm": (1, ["storm", "dem.tif", *STORM, "--rain", SAMPLE / "storm.csv"]),
    "rain-threshold": (0.1, ["rain-threshold", "dem.tif", *STORM]),
    "probability": (1, ["probability", "dem.tif", *WET, "--vary", "cohesion=2; friction_angle=2"]),
    "sweep": (0.1, ["sweep", "dem.tif", *SOIL[:-1], "12", "--water-depth", "3"]),
    "kinematics": (6.4, ["kinematics", "dem.tif", "--joints", SAMPLE / "joints.csv"]),
    "landforms": (1, ["landforms", "dem.tif"]),
    "zones": (1, ["zones", "dem.tif", *WET, "--threshold", "1.2"]),
    "classify, a polygon to 640 cells": (0.64, ["classify", "soils.gpkg", "--dem", "dem.tif", *WET]),
    "validate": (6.4, ["validate", "dem.tif", "slides.csv"]),
    "analyse-lines, a line to 100,000 cells": (1, ["analyse-lines", "dem.tif", "lines.gpkg", *WET]),
    "study": (1, ["study", "study.toml"]),
}
OUTPUTS = {"rain-threshold": ".csv", "zones": ".gpkg", "classify": ".gpkg", "validate": ".png"}
OUTPUTS |= {"analyse-lines": "", "study": ""}


def prepare(folder: Path, name: str, size: int) -> None:
    import geopandas
    import numpy as np
    import rasterio
    import rasterio.shutil
    import shapely

    path, dem, random = folder / name, folder / "dem.tif", np.random.default_rng(1)
    if not dem.exists():
        make_dem(dem, size)

    def places(count: int) -> np.ndarray:
        return [WEST, NORTH] + random.uniform(1, size - 1, (count, 2)) * [1, -1]

    if name == "strips.tif":
        rasterio.shutil.copy(dem, path, compress="deflate", zlevel=1, bigtiff="if_safer")
    elif name == "tiles.d":
        path.mkdir()
        with rasterio.open(dem) as whole:
            for row in range(0, size, 500):
                band = whole.read(window=((row, min(row + 500, size)), (0, size)))
                for column in range(0, size, 500):
                    part, place = band[..., column : column + 500], (1, 0, WEST + column, 0, -1, NORTH - row)
                    own = {"height": part.shape[1], "width": part.shape[2], "transform": rasterio.Affine(*place)}
                    with rasterio.open(path / f"{row}_{column}.tif", "w", **(whole.profile | own), zlevel=1) as tile:
                        tile.write(part)
    elif name == "soils.gpkg":
        cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(places(size**2 // 640))))
        cells = shapely.segmentize(shapely.clip_by_rect(cells, WEST, NORTH - size, WEST + size, NORTH), 5)
        geopandas.GeoDataFrame({"c": random.uniform(2, 9, len(cells))}, geometry=cells, crs=32632).to_file(path)
    elif name == "lines.gpkg":
        lines = [shapely.LineString([start, start + [100, 0]]) for start in places(size**2 // 100_000)]
        geopandas.GeoDataFrame(geometry=lines, crs=32632).to_file(path)
    elif name == "slides.csv":
        np.savetxt(path, places(size**2 // 10_000), delimiter=",", header="x,y", comments="")
    elif name == "study.toml":
        keys = [f"{flag[2:]} = {value}" for flag, value in zip(WET[::2], WET[1::2], strict=True)]
        scenarios = ["[scenarios.winter]", "[scenarios.dry]", "dry = true"]
        path.write_text("\n".join(["format = 1", 'dem = "dem.tif"', "threshold = 1.2", *keys, *scenarios]))


def main() -> None:
    print(machine())
    chosen = {name: case for name, case in CASES.items() if name in sys.argv[1:] or not sys.argv[1:]}
    with tempfile.TemporaryDirectory() as root, ProcessPoolExecutor(1) as helper:
        for name, (millions, words) in chosen.items():
            line = f"{name:<40}{millions:>5g} million"
            for times in (1, 10):
                size = round(math.sqrt(millions * times * 1e6))
                folder = Path(root, str(size))
                folder.mkdir(exist_ok=True)
                files = [word for word in words if isinstance(word, str) and word.partition(".")[2].isalpha()]
                for file in (file for file in files if not (folder / file).exists()):
                    helper.submit(prepare, folder, file, size).result()
                output = Path(root, "out" + OUTPUTS.get(words[0], ".tif"))
                arguments = [folder / word if word in files else word for word in words]
                seconds, memory = run([slopegis(*arguments, "-o", output, "--overwrite")])
                line += f"{seconds:9.1f} s{memory:6.0f} MB"
            print(line, flush=True)


if __name__ == "__main__":
    main()
