"""Prints what this Python has of what the engine needs. With --load, it also proves that the libraries load."""

import importlib
import json
import os
import re
import sys

OLDEST_PYTHON = (3, 10)
# Loading these reaches each compiled library, and builds matplotlib's cache of fonts.
_MODULES = ("rasterio", "pyogrio", "pyproj", "shapely", "geopandas", "scipy.spatial", "matplotlib.figure")


def _numbers(version: str) -> list:
    return [int(part) for part in (re.findall(r"\d+", version) + ["0", "0"])[:3]]


def _missing() -> list:
    from importlib import metadata

    missing = []
    with open(os.path.join(os.path.dirname(__file__), "requirements.txt"), encoding="utf-8") as file:
        requirements = re.findall(r"^(\S+)>=([\d.]+)(?:; python_version < '(.*)')?$", file.read(), re.MULTILINE)
    for name, oldest, until in requirements:
        if until and list(sys.version_info[:3]) >= _numbers(until):
            continue
        try:
            if _numbers(metadata.version(name) or "0") < _numbers(oldest):
                missing.append(name + ">=" + oldest)
        except metadata.PackageNotFoundError:
            missing.append(name)
    return missing


def _load_failure(names: tuple) -> str:
    for name in names:
        try:
            importlib.import_module(name)
        except Exception as error:  # a broken library may raise anything
            return name + ": " + str(error)
    return ""


if __name__ == "__main__":
    too_old = sys.version_info[:2] < OLDEST_PYTHON
    missing = [] if too_old else _missing()
    report = {
        "version": ".".join(map(str, sys.version_info[:3])),
        "too_old": too_old,
        "missing": missing,
        "has_venv": not _load_failure(("venv", "ensurepip")),
        "fault": _load_failure(_MODULES) if "--load" in sys.argv and not (too_old or missing) else "",
    }
    print(json.dumps(report))
