"""The docks, driven by real clicks. dem.tif is a 30 degree plane that rises eastward, and fs.tif is its FS map."""

import math
import os
import signal
from pathlib import Path

from desktop import canvas, click, click_map, click_tool, iface, pause, plugin, project, type_text, wait
from desktop import window as find_window
from harness import engines
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QLineEdit, QToolBar

SLOPE = math.radians(30)


def open_dock(name, raster, crs=None):
    layer = iface.addRasterLayer(os.path.abspath(raster), "<b>" + raster)
    pause()
    project.setCrs(QgsCoordinateReferenceSystem(crs) if crs else layer.crs())
    click_tool(name)
    dock = plugin().docks[name]
    pause()
    iface.messageBar().clearWidgets()
    canvas.zoomToFullExtent()
    return dock, layer


def draw():
    click_map(1170, 4900)
    click_map(1030, 4900)
    click_map(1030, 4900, button=3)


def text(dock):
    return dock.page.toPlainText()


def type_soil(dock, column, value):
    table = dock.controls.soils
    click(table.viewport(), table.visualItemRect(table.item(0, column)).center())
    wait(lambda: isinstance(QgsApplication.focusWidget(), QLineEdit))
    type_text(value)


def fs_is(dock, expected):
    fs = wait(lambda: dock.result)["fs"]
    assert abs(fs / expected - 1) < 0.01, (fs, expected)
    assert f"FS = {fs:.3f}" in text(dock)


def section_on_a_bare_dem():
    """Without cohesion the critical slip is the infinite slope's, whose FS is known."""
    dock, _ = open_dock("section", "dem.tif")
    draw()
    assert wait(lambda: dock.result)["fs"] is None and "Type the cohesion" in text(dock)
    for column, value in ((1, "0"), (2, "40"), (3, "20")):
        type_soil(dock, column, value)
    friction, controls, (engine,) = math.tan(math.radians(40)), dock.controls, engines()
    fs_is(dock, friction / math.tan(SLOPE))
    slip = dock.slip.band.asGeometry().boundingBox()
    assert 1025 < slip.xMinimum() < slip.xMaximum() < 1175 and abs(slip.center().y() - 4900) < 2

    click(controls.kh)
    type_text("0.1")
    fs_is(dock, friction * (1 - 0.1 * math.tan(SLOPE)) / (math.tan(SLOPE) + 0.1))
    controls.kh.setValue(0)
    assert not dock.result and "FS =" not in text(dock)  # the earlier FS is out of sight at once
    controls.method.setCurrentIndex(controls.method.findData("sarma"))
    wait(lambda: f"critical acceleration is {math.tan(math.radians(40) - SLOPE):.3f} g" in text(dock))
    controls.method.setCurrentText("Spencer")
    controls.water.setCurrentText("At a depth of")
    fs_is(dock, friction / math.tan(SLOPE) * (1 - 9.81 / 20 / math.cos(SLOPE) ** 2))
    assert dock.result["method"] == "spencer" and engines() == [engine]

    for press, name in ((dock.save_section, "cut"), (dock.save_drawing, "drawing")):
        save_as(press, os.path.abspath(name))
    wait(lambda: os.path.exists("cut.toml") and os.path.exists("drawing.png"))
    Path("fs.txt").write_text(repr(dock.result["fs"]))

    type_soil(dock, 2, "400")
    wait(lambda: "The friction angle of soil: 400" in text(dock))
    assert not dock.save_section.isEnabled() and dock.slip.band.size() == 0
    os.kill(engine, signal.SIGKILL)
    type_soil(dock, 2, "40")
    assert wait(lambda: dock.result)["fs"] < 1


def save_as(press, path):
    def answer():
        dialog = wait(lambda: find_window("Save"))
        dialog.findChild(QLineEdit, "fileNameEdit").setText(path)
        dialog.accept()

    QTimer.singleShot(100, answer)  # the dialog is modal
    press.click()


def picked_line_in_another_crs():
    dock, raster = open_dock("section", "fs.tif", "EPSG:3857")
    to_degrees, to_canvas = (
        QgsCoordinateTransform(raster.crs(), QgsCoordinateReferenceSystem(name), project)
        for name in ("EPSG:4326", "EPSG:3857")
    )
    lines = QgsVectorLayer("LineString?crs=EPSG:4326&field=name:string", "lines", "memory")
    feature = QgsFeature(lines.fields())
    feature.setAttributes(["A <i>& B"])
    feature.setGeometry(QgsGeometry.fromPolylineXY([to_degrees.transform(x, 4900) for x in (1030, 1170)]))
    lines.dataProvider().addFeature(feature)
    project.addMapLayer(lines)
    click(dock.pick)
    click_map(*to_canvas.transform(1100, 4900))
    result = wait(lambda: dock.result)
    # A long slip on the base of the soil comes down towards the map's FS, and cannot pass it.
    assert 1.107 < result["fs"] < 1.107 * 1.05, result["fs"]
    slip = dock.slip.band.asGeometry().centroid().asPoint()
    assert slip.distance(to_canvas.transform(1100, 4900)) < 60

    click(dock.draw)
    for x, mouse_button in ((1100, 1), (1300, 1), (1300, 3)):
        click_map(*to_canvas.transform(x, 4850), button=mouse_button)
    wait(lambda: not dock.engine.is_busy)
    assert "DEM" in text(dock), text(dock)


def explain_cells():
    dock, layer = open_dock("explain", "fs.tif")
    click_map(1105, 4895)
    wait(lambda: "FS = 1.107" in text(dock))
    assert (
        "It would fail at" in text(dock) and "32.00" in text(dock) and "changed" not in text(dock).split("It would")[0]
    )
    assert dock.cell.band.asGeometry().centroid().asPoint().distance(QgsPointXY(1105, 4895)) < 1e-6
    click_map(1005, 4895)
    wait(lambda: "No FS" in text(dock))
    click_map(1100, 5003)
    assert "outside <b>fs.tif" in text(dock)
    os.rename("dem.tif", "gone.tif")
    click_map(1105, 4895)
    wait(lambda: "no longer there" in text(dock))
    project.removeMapLayer(layer)
    click_map(1105, 4895)
    assert "first" in text(dock)


def unload_and_reload():
    def leftovers():
        pause()
        QgsApplication.sendPostedEvents(None, 52)  # deferred deletions wait for the outermost loop
        parts = iface.mainWindow().findChildren((QDockWidget, QToolBar))
        return (
            [part.objectName() for part in parts if "slopegis" in part.objectName()],
            [action for action in iface.pluginMenu().actions() if action.text() == "slopegis"],
            QgsApplication.processingRegistry().providerById("slopegis"),
            engines(),
        )

    def bands():
        return sum(isinstance(item, QgsRubberBand) for item in canvas.scene().items())

    before = bands()
    for _ in range(2):
        dock, layer = open_dock("section", "fs.tif")
        draw()
        assert wait(lambda dock=dock: dock.result)["fs"] and all(leftovers())
        click_tool("explain")
        click_map(1105, 4895)  # and it is still at work
        assert utils.unloadPlugin("slopegis")
        assert not any(leftovers()) and bands() == before
        click_map(1105, 4895)
        project.removeMapLayer(layer)
        assert utils.loadPlugin("slopegis") and utils.startPlugin("slopegis")
