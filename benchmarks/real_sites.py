"""Score the maps on two sites with mapped landslides, and compare critical recharge with SAGA's SHALSTAB.

Give the folder that holds ecuador_rbsf and norway_kvam. No parameter here was tuned to the landslides.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from scipy.stats import spearmanr

import slopegis

SAMPLE = Path(__file__).resolve().parent.parent / "sample_data"


def score(site: Path, ground: dict, rain: dict, recharge: float, vary: str, folder: str, **checking: Path) -> None:
    dem, output = site / "dem.tif", {"output": f"{folder}/map.tif", "overwrite": True}
    steady = {**ground, "recharge": recharge, "conductivity": rain.get("conductivity")}
    water = {name: rain[name] for name in ("water_depth", "saturation") if name in rain}
    runs = {
        "FS before the rain": lambda: slopegis.map(dem, **ground, **water, **output).output,
        "FS in steady rain": lambda: slopegis.map(dem, **steady, **output).output,
        "critical recharge": lambda: slopegis.map(dem, **steady, also="critical-recharge", **output).outputs[
            "critical-recharge"
        ],
        "SINMAP index": lambda: slopegis.map(
            dem,
            **steady,
            also="sinmap",
            vary="recharge=30%;" + vary.replace("=normal", "=uniform").replace("=lognormal", "=uniform"),
            **output,
        ).outputs["sinmap"],
        "lowest FS in the storm": lambda: slopegis.storm(dem, **ground, **rain, **output).output,
        "probability of failure": lambda: slopegis.probability(dem, **ground, **water, vary=vary, **output).output,
    }
    for name, make in runs.items():
        result = slopegis.validate(make(), site / "landslides.gpkg", dem=dem, **checking)
        low, high = result.auc_interval
        print(
            f"{site.name:<14}{name:<24}{result.auc:.3f} ({low:.2f} to {high:.2f}); slope alone {result.slope_auc:.3f}"
        )


def compare_with_saga(folder: str) -> None:
    """Each program finds its own slope and catchment. SAGA measures thickness normal to the slope."""
    dem, soil = SAMPLE / "dem.tif", {"cohesion": 0, "friction_angle": 38, "unit_weight": 1.8 * 9.81, "depth": 1.5}
    ours = slopegis.map(dem, **soil, conductivity=1e-4, also="critical-recharge,critical-recharge-class,catchment")
    for line in (
        f"ta_morphometry 0 -ELEVATION {dem} -SLOPE slope.sdat -METHOD 2 -UNIT_SLOPE 0",
        f"ta_preprocessor 4 -ELEV {dem} -FILLED filled.sdat -MINSLOPE 0.01",
        "ta_hydrology 0 -ELEVATION filled.sdat -FLOW area.sdat -METHOD 4",
        "grid_calculus 1 -GRIDS slope.sdat -FORMULA 1.5*cos(g1) -RESULT thick.sdat",
        "ta_slope_stability 2 -A slope.sdat -B area.sdat -Emin thick.sdat -Emax thick.sdat -fCmin 1.8 -fCmax 1.8 "
        "-fDmin 0.36 -fDmax 0.36 -fFmin 38 -fFmax 38 -G recharge.sdat -H classes.sdat",
    ):
        subprocess.run(["saga_cmd", *line.split()], cwd=folder, check=True, capture_output=True)
    theirs = {}
    for name in ("recharge", "classes", "area"):
        with rasterio.open(f"{folder}/{name}.sdat") as dataset:
            theirs[name], size = dataset.read(1).astype(float), dataset.res[0]
    classes, recharge = ours.read("critical-recharge-class"), ours.read("critical-recharge")
    known, finite = classes > 0, (classes > 1) & (classes < 7) & (theirs["recharge"] > 0)
    kinds = [np.digitize(values[known], [1.5, 6.5]) for values in (classes, theirs["classes"])]
    ratio = recharge[finite] / theirs["recharge"][finite]
    same_area = ratio * ours.read("catchment")[finite] / (theirs["area"][finite] / size)
    print(f"Always unstable, conditional or always stable: the same in {(kinds[0] == kinds[1]).mean():.2%} of cells")
    print(f"All seven classes: the same in {(classes == theirs['classes'])[known].mean():.1%}")
    print(f"Ours over SAGA's at 5, 50 and 95%: {np.percentile(ratio, [5, 50, 95]).round(3)}")
    print(f"With SAGA's catchment: {np.percentile(same_area, [5, 50, 95]).round(3)}")
    print(f"Rank correlation {spearmanr(recharge[finite], theirs['recharge'][finite])[0]:.3f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        compare_with_saga(folder)
        for data in map(Path, sys.argv[1:]):
            site = data / "ecuador_rbsf"
            ground = {"cohesion": 5, "friction_angle": 35, "unit_weight": 18, "depth": 1.5}
            rain = {"rain": [(24, 150)], "saturation": 0.3, "conductivity": 1e-4, "diffusivity": 1e-3}
            vary = "cohesion=lognormal:40%;friction_angle=normal:3"
            score(site, ground, rain, 30, vary, folder, negatives=site / "points.csv")
            site = data / "norway_kvam"
            ground = {
                "soils": site / "zones.tif",
                "soil_table": site / "parameters.csv",
                "depth": site / "soil_depth.tif",
            }
            rain = {"rain": [(24, 61.7)], "water_depth": site / "water_table_depth.tif"}
            rain["background_infiltration"] = site / "steady_infiltration.tif"
            score(site, ground, rain, 61.7, "cohesion=lognormal;friction_angle=normal", folder)


if __name__ == "__main__":
    main()
