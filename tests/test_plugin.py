"""The plugin's zip, installed in a clean profile of real QGIS."""

import ast
import configparser
import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import rasterio
from helpers import ROOT, SAMPLE, plane, require, write_raster

import slopegis

QGIS_PYTHON = "/usr/bin/python3"


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    # -S hides every installed library: the declarations must be readable without them.
    subprocess.run([sys.executable, "-S", ROOT / "qgis_plugin/build.py", folder], check=True)
    with zipfile.ZipFile(next(folder.iterdir())) as opened:
        yield opened


@pytest.fixture
def in_qgis(archive, tmp_path_factory):
    require("qgis_process")
    home = tmp_path_factory.mktemp("home")
    profile = home / "profiles/default"
    archive.extractall(profile / "python/plugins")
    environment = os.environ | {
        "HOME": str(home),
        "XDG_RUNTIME_DIR": str(home),
        "PATH": "/usr/bin:/bin",
        "QGIS_CUSTOM_CONFIG_PATH": str(home),
        "QGIS_PROFILE_FOLDER": str(profile),
        "QT_QPA_PLATFORM": "offscreen",
        "SLOPEGIS_PYTHON": sys.executable,
    }

    def run(*line):
        done = subprocess.run(line, env=environment, capture_output=True, text=True, timeout=200)
        assert done.returncode == 0, done.stdout + done.stderr

    return run


def test_the_zip_has_what_the_plugin_repository_asks_for(archive):
    names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {"slopegis"}
    assert {"slopegis/__init__.py", "slopegis/LICENSE"} <= set(names)
    metadata = configparser.ConfigParser()
    metadata.read_string(archive.read("slopegis/metadata.txt").decode())
    assert metadata["general"]["version"] == slopegis.__version__
    for name in names:
        if name.endswith(".py") and "/child/slopegis/" not in name:
            ast.parse(archive.read(name), feature_version=(3, 9))


def test_qgis_process_maps_the_sample(in_qgis):
    # Debian 12's wrapper script passes the program an option that it does not know.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    in_qgis(program, "plugins", "enable", "slopegis")
    layers = {
        "INPUT": "dem.tif",
        "SOILS": "soils.gpkg",
        "SOIL_TABLE": "soils.csv",
        "WATER_DEPTH_LAYER": "boreholes.csv",
    }
    form = [f"{key}={SAMPLE / name}" for key, name in layers.items()]
    in_qgis(
        program, "run", "slopegis:map", "--", *form, "WATER_DEPTH_FIELD=water_depth_m", f"OUTPUT={os.getcwd()}/fs.tif"
    )
    options = {"soils": SAMPLE / "soils.gpkg", "soil_table": SAMPLE / "soils.csv"}
    expected = slopegis.map(SAMPLE / "dem.tif", water_depth=f"{SAMPLE}/boreholes.csv#water_depth", **options).fs
    with rasterio.open("fs.tif") as output:
        np.testing.assert_array_equal(output.read(1, masked=True).filled(np.nan), expected)


@pytest.mark.parametrize(
    "scenario",
    [
        "styled_results",
        "layers_as_the_user_sees_them",
        "crs_and_nodata_set_only_in_qgis",
        "explain",
        "messages",
        "cancel",
        "unload",
    ],
)
def test_map_in_a_project(in_qgis, scenario):
    heights = plane()
    write_raster("dem.tif", heights)
    heights[[3, 8, 12], [3, 8, 12]] = 0, 1, 2
    write_raster("bare.tif", heights, crs=None, nodata=2)
    if scenario == "cancel":
        write_raster("large.tif", np.indices((4000, 4000), dtype="int16")[0])
    in_qgis(QGIS_PYTHON, ROOT / "tests/in_qgis/map_scenarios.py", scenario)


@pytest.mark.parametrize("scenario", ["lines_to_styled_results", "extract_then_analyse"])
def test_sections_in_a_project(in_qgis, scenario):
    write_raster("dem.tif", plane())
    in_qgis(QGIS_PYTHON, ROOT / "tests/in_qgis/section_scenarios.py", scenario)


@pytest.mark.parametrize("scenario", ["zones_then_classify", "kinematics_landforms_and_validate"])
def test_screening_in_a_project(in_qgis, scenario):
    write_raster("dem.tif", plane())
    in_qgis(QGIS_PYTHON, ROOT / "tests/in_qgis/screening_scenarios.py", scenario)
