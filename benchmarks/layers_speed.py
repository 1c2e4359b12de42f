"""Time the map with soil polygons and a water raster on another grid, beside the GDAL programs that do the same."""

import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from map_speed import OPTIONS, make_dem
from timing import machine, run, slopegis

SIZE, WEST, NORTH, POLYGONS = 8000, 496_000, 5_200_000, 2000
FORMULA = (
    "minimum(10, (B + (38 - 9.81 * maximum(2 - D, 0)) * cos(radians(A))**2 * tan(radians(C)))"
    " / (19 * sin(radians(2 * A))))"
)


def make_layers(folder: Path) -> None:
    import geopandas
    import numpy as np
    import rasterio
    import shapely

    make_dem(folder / "dem.tif", SIZE)
    random = np.random.default_rng(1)
    seeds = [WEST, NORTH] + random.uniform(0, SIZE, (POLYGONS, 2)) * [1, -1]
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds)))
    cells = shapely.segmentize(shapely.clip_by_rect(cells, WEST, NORTH - SIZE, WEST + SIZE, NORTH), 10)
    fields = {"c": random.uniform(2, 9, POLYGONS), "phi": random.uniform(26, 38, POLYGONS)}
    geopandas.GeoDataFrame(fields, geometry=cells, crs=32632).to_file(folder / "soils.gpkg")
    y, x = np.mgrid[:340, :340]
    place = {"transform": rasterio.Affine(25, 0, WEST - 110, 0, -25, NORTH + 110), "crs": "EPSG:32632"}
    with rasterio.open(folder / "water.tif", "w", width=340, height=340, count=1, dtype="float32", **place) as water:
        water.write((1.2 + np.sin(x / 17) * np.cos(y / 23)).astype("float32"), 1)


def agreement(folder: Path) -> float:
    import rasterio

    with rasterio.open(folder / "fs.tif") as ours, rasterio.open(folder / "calc.tif") as theirs:
        return float((abs(ours.read(1, masked=True) / theirs.read(1, masked=True) - 1) < 0.005).mean())


def gdal_chain(folder: Path, options: list[str]) -> list[list[str]]:
    dem, soils, water = (str(folder / name) for name in ("dem.tif", "soils.gpkg", "water.tif"))
    made = {letter: str(folder / f"step_{letter}.tif") for letter in "ABCD"}
    creation = [word for option in options for word in ("-co", option)]
    grid = ["-te", *map(str, (WEST, NORTH - SIZE, WEST + SIZE, NORTH)), "-tr", "1", "1", "-ot", "Float32", *creation]
    calculation = ["gdal_calc.py", *(word for letter, path in made.items() for word in (f"-{letter}", path))]
    calculation += [f"--outfile={folder / 'calc.tif'}", f"--calc={FORMULA}", "--type=Float32", "--overwrite"]
    return [
        ["gdaldem", "slope", dem, made["A"], *creation],
        ["gdal_rasterize", "-a", "c", *grid, soils, made["B"]],
        ["gdal_rasterize", "-a", "phi", *grid, soils, made["C"]],
        ["gdalwarp", "-overwrite", "-r", "bilinear", *grid, water, made["D"]],
        [*calculation, *(f"--co={option}" for option in options)],
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1) as helper:
        folder = Path(name)
        helper.submit(make_layers, folder).result()
        layers = ["--soils", folder / "soils.gpkg", "--water-depth", folder / "water.tif"]
        rest = ["--unit-weight", 19, "--depth", 2, "-o", folder / "fs.tif", "--overwrite"]
        contenders = {
            "slopegis map": [slopegis("map", folder / "dem.tif", *layers, *rest)],
            "GDAL chain": gdal_chain(folder, ["TILED=YES", "COMPRESS=DEFLATE"]),
            "GDAL chain, tuned": gdal_chain(folder, OPTIONS),
        }
        rounds = [[run(commands) for commands in contenders.values()] for _ in range(3)]
        print(f"{SIZE**2:,} cells, {POLYGONS:,} polygons; median of 3; {machine()}")
        seconds = [statistics.median(time for time, _ in own) for own in zip(*rounds, strict=True)]
        for title, time, (_, memory) in zip(contenders, seconds, rounds[-1], strict=True):
            print(f"{title:<24}{time:7.2f} s{memory:7.0f} MB{time / seconds[0]:7.2f} x")
        print(f"The maps agree within 0.5% in {helper.submit(agreement, folder).result():.3%} of the cells.")


if __name__ == "__main__":
    main()
