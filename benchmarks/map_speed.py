"""Time `slopegis map` beside `gdaldem slope` with `gdal_calc.py`, and beside a plain copy. Linux only.

All read the same deflate GeoTIFF. The tuned chain and the copy write with our creation options and codec threads.
"""

import argparse
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from timing import machine, run

OPTIONS = [
    "TILED=YES",
    "BLOCKXSIZE=512",
    "BLOCKYSIZE=512",
    "COMPRESS=DEFLATE",
    "ZLEVEL=1",
    "NUM_THREADS=ALL_CPUS",
]
SOIL = [
    "--cohesion",
    "5",
    "--friction-angle",
    "32",
    "--unit-weight",
    "19",
    "--depth",
    "2",
    "--saturation",
    "0.5",
]
FORMULA = "minimum(10, (5 + (38 - 9.81) * cos(radians(A))**2 * 0.6248694) / (19 * sin(radians(2 * A))))"
COPY = """
import sys, rasterio
with rasterio.Env(GDAL_CACHEMAX=2**27, GDAL_NUM_THREADS="ALL_CPUS"), rasterio.open(sys.argv[1]) as source:
    profile = source.profile | {"blockxsize": 512, "blockysize": 512}
    with rasterio.open(sys.argv[2], "w", **profile, zlevel=1, num_threads="ALL_CPUS") as target:
        for row in range(0, source.height, 512):
            window = rasterio.windows.Window(0, row, source.width, min(512, source.height - row))
            target.write(source.read(window=window), window=window)
"""


def make_dem(path: Path, size: int) -> None:
    """Made-up hills with a few centimetres of noise, which compress as poorly as lidar does."""
    import numpy as np
    import rasterio

    random = np.random.default_rng(1)
    profile = {
        "width": size,
        "height": size,
        "count": 1,
        "dtype": "float32",
        "nodata": -9999,
        "crs": "EPSG:32632",
    }
    transform = rasterio.Affine(1, 0, 496_000, 0, -1, 5_200_000)
    with rasterio.open(path, "w", transform=transform, tiled=True, compress="deflate", **profile) as dem:
        for row in range(0, size, 256):
            y, x = np.ogrid[row : min(row + 256, size), :size]
            heights = 900 + 140 * np.sin(x / 310) * np.cos(y / 270) + 18 * np.sin((x + 2 * y) / 95)
            heights += random.normal(0, 0.03, heights.shape)
            dem.write(heights.astype("float32"), 1, window=rasterio.windows.Window(0, row, size, len(y)))


def difference(ours: Path, theirs: Path) -> float:
    import numpy as np
    import rasterio

    with rasterio.open(ours) as first, rasterio.open(theirs) as second:
        return float(np.abs(first.read(1, masked=True) / second.read(1, masked=True) - 1).max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=8000, help="cells along each side")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    # A child's peak memory starts from its parent's, so the arrays are kept out of this process.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as helper:
        dem, ours, slope, theirs, copy = (Path(folder, f"{n}.tif") for n in ("dem", "fs", "slope", "calc", "copy"))
        helper.submit(make_dem, dem, arguments.size).result()

        def gdal_chain(options: list[str]) -> list[list[str]]:
            calculation = ["gdal_calc.py", "-A", str(slope), f"--outfile={theirs}", f"--calc={FORMULA}"]
            return [
                ["gdaldem", "slope", str(dem), str(slope), *(word for option in options for word in ("-co", option))],
                [*calculation, "--type=Float32", *(f"--co={option}" for option in options)],
            ]

        contenders = {
            "slopegis map": [[sys.executable, "-m", "slopegis", "map", str(dem), *SOIL, "-o", str(ours)]],
            "GDAL chain": gdal_chain(["TILED=YES", "COMPRESS=DEFLATE"]),
            "GDAL chain, tuned": gdal_chain(OPTIONS),
            "plain copy": [[sys.executable, "-c", COPY, str(dem), str(copy)]],
        }
        runs: dict[str, list[tuple[float, float]]] = {name: [] for name in contenders}
        for _ in range(arguments.repeats):
            for name, commands in contenders.items():
                for path in {"slopegis map": [ours], "plain copy": [copy]}.get(name, [slope, theirs]):
                    path.unlink(missing_ok=True)
                runs[name].append(run(commands))
        print(f"{arguments.size**2:,} cells; median of {arguments.repeats}; {machine()}")
        seconds = {name: statistics.median(time for time, _ in results) for name, results in runs.items()}
        for name, results in runs.items():
            memory = max(peak for _, peak in results)
            print(f"{name:<24}{seconds[name]:7.2f} s{memory:7.0f} MB{seconds[name] / seconds['slopegis map']:7.2f} x")
        print(f"The two FS maps differ by at most {helper.submit(difference, ours, theirs).result():.3%}.")


if __name__ == "__main__":
    main()
