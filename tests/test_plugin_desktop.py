"""The plugin in the QGIS desktop, on a virtual screen."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
from helpers import SAMPLE, SOIL, plane, strip, write_layer, write_raster

import slopegis


@pytest.fixture(autouse=True)
def ground():
    slopegis.map(write_raster("dem.tif", plane()), saturation=0.5, output="fs.tif", **SOIL)
    write_layer("zones.gpkg", [strip(0, 20)], phi=[32.0])


def test_first_run_from_a_qgis_without_the_libraries_to_a_map_of_the_sample(qgis):
    qgis.environment["SLOPEGIS_PYTHON"] = ""
    qgis.desktop("form_scenarios.py", "first_run")
    options = {"soils": SAMPLE / "soils.gpkg", "soil_table": SAMPLE / "soils.csv"}
    expected = slopegis.map(SAMPLE / "dem.tif", water_depth=f"{SAMPLE}/boreholes.csv#water_depth", **options).fs
    with rasterio.open("sample_fs.tif") as output:
        np.testing.assert_allclose(output.read(1, masked=True).filled(np.nan), expected, rtol=1e-6)


def test_a_drawn_section_follows_changes_and_is_saved_as_shown(qgis):
    qgis.desktop("dock_scenarios.py", "section_on_a_bare_dem")
    assert slopegis.analyse("cut.toml", method="spencer").fs_min == pytest.approx(float(Path("fs.txt").read_text()))
    assert Path("drawing.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("scenario", ["picked_line_in_another_crs", "explain_cells", "unload_and_reload"])
def test_docks(qgis, scenario):
    qgis.desktop("dock_scenarios.py", scenario)


@pytest.mark.parametrize("scenario", ["value_rows", "batch", "model"])
def test_forms(qgis, scenario):
    qgis.desktop("form_scenarios.py", scenario)
