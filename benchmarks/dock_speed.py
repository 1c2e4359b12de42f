"""Time the section dock's answer to a change, search and picture included, beside a fresh `slopegis analyse`."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import geopandas
from timing import machine, run

import slopegis

SAMPLE = Path(__file__).resolve().parent.parent / "sample_data"
VIEW = {"width": 800, "height": 320, "scale": 1, "close_up": True}
CASES = [("circular", "bishop"), ("circular", "spencer"), ("circular", "morgenstern-price"), ("noncircular", "spencer")]


def ask(engine: Any, request: str, **values: Any) -> tuple[float, dict[str, Any]]:
    start = time.perf_counter()
    print(json.dumps({"request": request, "values": values}), file=engine.stdin, flush=True)
    answer = json.loads(engine.stdout.readline())["result"]
    return time.perf_counter() - start, answer


def main() -> None:
    print(machine())
    lines, start = geopandas.read_file(SAMPLE / "profiles.gpkg"), "from slopegis.cli.jobs import main; main()"
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([sys.executable, "-c", start], stdin=-1, stdout=-1, text=True) as engine,
    ):
        soils = {"soils": SAMPLE / "soils.gpkg", "soil_table": SAMPLE / "soils.csv"}
        slopegis.map(SAMPLE / "dem.tif", f"{folder}/fs.tif", water_depth=1, **soils)
        ground = {"raster": f"{folder}/fs.tif", "crs": lines.crs.to_wkt(), "strata": str(SAMPLE / "strata.csv")}
        sections = [ask(engine, "cut", line=line.wkt, name="a", **ground)[1]["content"] for line in lines.geometry]
        for shape, method in CASES:
            warm, cold = [], []
            for content in sections:
                for kh in (0.01, 0.02, 0.03):
                    section = {"content": content, "edits": {"kh": kh, "shape": shape}, "method": method}
                    warm.append(ask(engine, "solve", view=VIEW, **section)[0])
                ask(engine, "save", path=f"{folder}/a.toml", **section)
                command = ["analyse", f"{folder}/a.toml", "--method", method, "-o", folder, "--overwrite"]
                cold.append(run([[sys.executable, "-m", "slopegis", *command]])[0])
            print(
                f"{shape} {method}: median {statistics.median(warm):.2f} s, slowest {max(warm):.2f} s; "
                f"a fresh command {statistics.median(cold):.2f} s"
            )


if __name__ == "__main__":
    main()
