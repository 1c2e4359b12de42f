"""Time whole commands on the sample, and a back-analysis in a running Python. Linux only."""

import statistics
import tempfile
import timeit
from pathlib import Path

from timing import machine, run, slopegis

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "sample_data"


def main() -> None:
    print(machine())
    ground = ["--soils", SAMPLE / "soils.gpkg", "--soil-table", SAMPLE / "soils.csv", "--strata", SAMPLE / "strata.csv"]
    ground += ["--water-depth", f"{SAMPLE}/boreholes.csv#water_depth"]
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "--help": ["--help"],
            "sweep": ["sweep", SAMPLE / "dem.tif", *ground, "-o", f"{folder}/fs.tif", "--overwrite"],
            "remedies": ["remedies", SAMPLE / "cutting.toml", "-o", f"{folder}/remedies", "--overwrite"],
            "study": ["study", SAMPLE / "study.toml", "-o", f"{folder}/study", "--overwrite"],
        }
        for name, words in commands.items():
            print(f"{name:<16}{statistics.median(run([slopegis(*words)])[0] for _ in range(3)):7.2f} s", flush=True)
    from slopegis import back_analyse

    section = ROOT / "tests/published/acads-1a.toml"
    times = timeit.repeat(lambda: back_analyse(section, solve="cohesion"), number=1, repeat=5)
    print(f"{'back-analyse':<16}{statistics.median(times):7.2f} s")


if __name__ == "__main__":
    main()
