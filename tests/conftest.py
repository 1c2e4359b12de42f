import pytest
from helpers import require
from qgis_launch import Qgis, build_zip


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    return build_zip(tmp_path_factory.mktemp("dist"))


@pytest.fixture
def qgis(plugin_zip, tmp_path_factory):
    for program in ("qgis_process", "Xvfb", "xdotool"):
        require(program)
    return Qgis(plugin_zip, tmp_path_factory.mktemp("home"))
