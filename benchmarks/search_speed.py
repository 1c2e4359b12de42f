"""Time the search on ACADS 1(a) at 50 slices, beside pyslope and xslope, in one process and after a warm-up.

Install those two first: pip install pyslope==1.4.0 xslope==1.1.1
"""

import contextlib
import io
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import openpyxl
import pyslope
from timing import machine
from xslope import fileio
from xslope.search import circular_search

import slopegis

PUBLISHED = Path(__file__).parent.parent / "tests/published"


def ours(name: str, method: str) -> float:
    return slopegis.analyse(PUBLISHED / f"{name}.toml", method=method).results[0].fs or float("nan")


def by_pyslope() -> float:
    slope = pyslope.Slope(height=10, angle=None, length=20)
    slope.set_materials(pyslope.Material(unit_weight=20, friction_angle=19.6, cohesion=3, depth_to_bottom=15))
    slope.update_analysis_options(slices=50, iterations=2000)
    slope.analyse_slope()
    return slope.get_min_FOS()


def xslope_model() -> dict:
    """xslope reads a workbook, and needs a starting circle. This one passes through the toe."""
    cells = {
        "main": {"D8": "SI", "D10": 9.81},
        "mat": {"B11": "soil", "C11": 20, "E11": "mc", "F11": 3, "G11": 19.6},
        "profile": {"B2": 20, "A9": 20, "B9": 25, "A10": 30, "B10": 25, "A11": 50, "B11": 35, "A12": 70, "B12": 35},
        "circles": {"B3": 35, "C3": 45, "D3": "Intercept", "F3": 30, "G3": 25},
    }
    book = openpyxl.load_workbook(fileio.default_template_path())
    for sheet, values in cells.items():
        for cell, value in values.items():
            book[sheet][cell] = value
    with tempfile.TemporaryDirectory() as folder:
        book.save(Path(folder, "acads.xlsx"))
        return fileio.load_slope_data(str(Path(folder, "acads.xlsx")))


def by_xslope(model: dict, method: str) -> float:
    return circular_search(model, method, num_slices=50)[0][0]["FS"]


def timed(run: Callable[[], float], repeats: int) -> tuple[float, float]:
    seconds = []
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        for _ in range(repeats + 1):
            start = time.perf_counter()
            fs = run()
            seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[1:]), fs


def main() -> None:
    print(machine())
    with contextlib.redirect_stderr(io.StringIO()):
        model = xslope_model()
    for method in ("bishop", "spencer"):
        own, fs = timed(partial(ours, "acads-1a", method), 15)
        print(f"{method:<9}{'slopegis':<10}{own:8.3f} s   FS {fs:.4f}")
        peers = {"pyslope": by_pyslope} if method == "bishop" else {}
        for name, run in (peers | {"xslope": partial(by_xslope, model, method)}).items():
            seconds, theirs = timed(run, 3)
            ratios = f"{seconds / own:7.1f} x   ours {fs / theirs - 1:+.3%}"
            print(f"{method:<9}{name:<10}{seconds:8.3f} s   FS {theirs:.4f}{ratios}")
    for name in ("acads-3a", "greco-1996-layered"):
        seconds, fs = timed(partial(ours, name, "spencer"), 3)
        print(f"non-circular Spencer, {name}: {seconds:.2f} s, FS {fs:.4f}")


if __name__ == "__main__":
    main()
