"""Time storms, and probability beside Landlab's LandslideProbability. Linux only."""

import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from map_speed import make_dem
from timing import machine, run, slopegis

SOIL = ["--cohesion", "5", "--friction-angle", "32", "--unit-weight", "19", "--depth", "2"]
STORM = [*SOIL, *["--water-depth", "1.2", "--conductivity", "1e-5", "--diffusivity", "2e-4"]]
# The inputs that Landlab draws too.
VARY = "cohesion=uniform:2:8; friction_angle=2; depth=0.2; conductivity=20%; recharge=uniform:20:120"


def landlab_rate(size: int = 100) -> float:
    """Cells a second at 1,000 draws, with its grids already made and no files."""
    import numpy as np
    from landlab import RasterModelGrid
    from landlab.components import LandslideProbability

    grid, random = RasterModelGrid((size, size)), np.random.default_rng(0)
    fields = {
        "topographic__slope": random.uniform(0.1, 0.9, size**2),
        "topographic__specific_contributing_area": random.uniform(5, 500, size**2),
        "soil__transmissivity": 17.0,
        "soil__saturated_hydraulic_conductivity": 8.6,
        "soil__mode_total_cohesion": 5000.0,
        "soil__minimum_total_cohesion": 2000.0,
        "soil__maximum_total_cohesion": 8000.0,
        "soil__internal_friction_angle": 32.0,
        "soil__density": 1937.0,
        "soil__thickness": 2.0,
    }
    for name, values in fields.items():
        grid.add_field(name, values * np.ones(size**2), at="node")
    model, start = LandslideProbability(grid, number_of_iterations=1000), time.perf_counter()
    model.calculate_landslide_probability()
    return grid.number_of_core_nodes / (time.perf_counter() - start)


def long_record() -> str:
    import numpy as np

    random = np.random.default_rng(1)
    return "hours,rain_mm\n" + "".join(f"1,{total:.1f}\n" for total in random.exponential(2, 1000))


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as helper:
        dem, short, long = (Path(folder, name) for name in ("dem.tif", "short.csv", "long.csv"))
        helper.submit(make_dem, dem, 1000).result()
        short.write_text("hours,rain_mm\n12,10.8\n6,54\n6,10.8\n")
        long.write_text(helper.submit(long_record).result())
        steady, once = [*SOIL, "--recharge", "70", "--conductivity", "1e-4"], ["--rain", short, "--at", "24"]
        runs = {
            "storm, 3 periods, one time, 20 planes": ["storm", dem, *STORM, *once, "--planes", "20"],
            "the same, impermeable base": ["storm", dem, *STORM, *once, "--planes", "20", "--base", "impermeable"],
            "storm, 3 periods, all times, 40 planes": ["storm", dem, *STORM, "--rain", short],
            "storm, 1,000 periods, all times, 40 planes": ["storm", dem, *STORM, "--rain", long],
        }
        output = ["-o", Path(folder, "out.tif"), "--overwrite"]
        run([slopegis("map", dem, *steady, *output)])  # which compiles the routing, once
        for name, arguments in runs.items():
            seconds, memory = run([slopegis(*arguments, *output)])
            print(f"{name:<46}{seconds:7.1f} s{memory:6.0f} MB", flush=True)
        line = slopegis("probability", dem, *steady, "--vary", VARY, "--draws", "1000", *output)
        rates = [(1e6 / run([line])[0], helper.submit(landlab_rate).result()) for _ in range(3)]
        ours, theirs = map(statistics.median, zip(*rates, strict=True))
        print(f"Probability, cells a second: ours {ours:,.0f}, Landlab {theirs:,.0f}: {ours / theirs:.0f} times")


if __name__ == "__main__":
    main()
