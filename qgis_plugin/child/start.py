"""The child process starts here. The build puts the engine's source beside this file."""

import importlib.util
import json
import sys

LIBRARIES = ["geopandas", "joblib", "matplotlib", "numpy", "openpyxl", "pyogrio", "pyproj", "rasterio", "scipy"]
LIBRARIES += ["shapely"] + ["tomli"] * (sys.version_info[:2] < (3, 11))
OLDEST_PYTHON = (3, 10)

if __name__ == "__main__":
    missing = [name for name in LIBRARIES if importlib.util.find_spec(name) is None]
    if sys.version_info[:2] < OLDEST_PYTHON:
        missing.insert(0, "Python 3.10 or later")
    if missing:
        print(json.dumps({"missing": ", ".join(missing)}))
        sys.exit(1)
    from slopegis.cli.jobs import main

    main()
