"""The sample's layers, styled, in the project."""

from __future__ import annotations

import shutil
from typing import Any

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsRasterContourRenderer,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl

from ..resources import FOLDER, profile_folder, tr

_PART = "slopegis/sample"  # the custom property that names each of its layers
_FORM = {"INPUT": "dem", "SOILS": "soils", "SOIL_TABLE": "soil table", "WATER_DEPTH_LAYER": "boreholes"}
_SOIL_COLOURS = {"colluvium": "#ddcc77", "ridge": "#117733", "alluvium": "#88ccee", "slide": "#cc6677"}


def load_sample(iface: Any) -> None:
    """A sample that is in the project already is used as it is."""
    project, layers = QgsProject.instance(), _loaded()
    if not layers:
        layers, was_empty = _layers(), not project.mapLayers()
        if was_empty:
            project.setCrs(layers["dem"].crs())
        group = project.layerTreeRoot().insertGroup(0, tr("Sample (made-up soils)"))
        for part, layer in layers.items():
            layer.setCustomProperty(_PART, part)
            project.addMapLayer(layer, False)
            group.addLayer(layer).setExpanded(False)
    canvas, dem = iface.mapCanvas(), layers["dem"]
    iface.setActiveLayer(layers["soils"])  # results go above the active layer, and so under the lines
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(dem, dem.extent()))
    canvas.refresh()


def sample_form(active_layer: Any) -> dict[str, Any]:
    """The map's form, filled in while the user works on the sample. Its made-up soils never meet other ground."""
    layers = _loaded()
    if active_layer not in layers.values():
        return {}
    return {key: layers[part].id() for key, part in _FORM.items()} | {"WATER_DEPTH_FIELD": "water_depth_m"}


def _loaded() -> dict[str, Any]:
    everything = QgsProject.instance().mapLayers().values()
    layers = {part: layer for layer in everything if (part := layer.customProperty(_PART, ""))}
    return layers if set(_FORM.values()) <= layers.keys() else {}


def _layers() -> dict[str, Any]:
    """From the top down. They are copies, so that a user's edits and saved projects outlast an upgrade."""
    folder = profile_folder() / "sample"
    folder.mkdir(parents=True, exist_ok=True)
    for path in (FOLDER / "sample").iterdir():
        if not (folder / path.name).exists():
            shutil.copyfile(path, folder / "copying")
            (folder / "copying").replace(folder / path.name)

    def vector(name: str, title: str, symbol: Any = None) -> Any:
        layer = QgsVectorLayer(str(folder / name), title, "ogr")
        if symbol is not None:
            layer.renderer().setSymbol(symbol)
        return layer

    def text(name: str, title: str, geometry: str = "geomType=none") -> Any:
        address = QUrl.fromLocalFile(str(folder / name)).toEncoded().data().decode()
        return QgsVectorLayer(f"{address}?type=csv&skipLines=1&{geometry}", title, "delimitedtext")

    def line(colour: str, width: float) -> Any:
        return QgsLineSymbol.createSimple({"color": colour, "width": str(width)})

    dem, contours = (QgsRasterLayer(str(folder / "dem.tif"), title) for title in (tr("DEM"), tr("Contours of the DEM")))
    dem.setRenderer(QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 45))
    dem.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())  # or the hillshade shows steps
    metadata = dem.metadata()
    metadata.setAbstract((folder / "README.md").read_text(encoding="utf-8"))  # with the DEM's credit
    metadata.setLicenses([(folder / "DEM-LICENSE.txt").read_text(encoding="utf-8")])
    dem.setMetadata(metadata)
    renderer = QgsRasterContourRenderer(contours.dataProvider())
    renderer.setContourInterval(20)
    renderer.setContourSymbol(line("60,40,20,130", 0.15))
    contours.setRenderer(renderer)
    soils = vector("soils.gpkg", tr("Soil zones"))
    fills = {unit: QgsFillSymbol.createSimple({"color": c, "outline_style": "no"}) for unit, c in _SOIL_COLOURS.items()}
    soils.setRenderer(QgsCategorizedSymbolRenderer("unit", [QgsRendererCategory(u, s, u) for u, s in fills.items()]))
    soils.setOpacity(0.35)
    boreholes = text("boreholes.csv", tr("Boreholes"), f"xField=x&yField=y&crs={dem.crs().authid()}")
    boreholes.renderer().setSymbol(QgsMarkerSymbol.createSimple({"color": "white", "outline_color": "black"}))
    return {
        "boreholes": boreholes,
        "profiles": vector("profiles.gpkg", tr("Profile lines"), line("#6a1b9a", 0.7)),
        "road": vector("road.gpkg", tr("Road"), line("#444444", 0.6)),
        "streams": vector("streams.gpkg", tr("Streams"), line("#1f78b4", 0.35)),
        "contours": contours,
        "soils": soils,
        "dem": dem,
        "soil table": text("soils.csv", tr("Soil table")),
        "strata": text("strata.csv", tr("Strata")),
        "joints": text("joints.csv", tr("Joint sets")),
    }
