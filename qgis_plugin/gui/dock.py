"""What the docks share: a warm engine, map tools and marks, all of which end when the dock is closed."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QDockWidget

from . import pages
from .background import WarmEngine
from .canvas import Mark, raster_box, top_fs_map


class ToolDock(QDockWidget):
    def __init__(self, title: str, iface: Any):
        super().__init__(title, iface.mainWindow())
        self.canvas, self.engine = iface.mapCanvas(), WarmEngine()
        self.raster, self.page = raster_box(), pages.browser()
        self.tools: list[Any] = []  # the first is the usual one
        self.marks: list[Mark] = []
        QgsProject.instance().cleared.connect(self.reset)

    def open(self) -> None:
        if self.isHidden() and (layer := top_fs_map()):
            self.raster.setLayer(layer)
        self.show()
        self.raise_()
        self._warm_up()
        self.canvas.setMapTool(self.tools[0])

    def _warm_up(self) -> None:
        self.engine.ask("prepare", {}, lambda answer: None)

    def reset(self) -> None:
        for mark in self.marks:
            mark.clear()

    def closeEvent(self, event: Any) -> None:
        self.engine.stop()
        for tool in self.tools:
            self.canvas.unsetMapTool(tool)
        self.reset()
        super().closeEvent(event)

    def remove(self) -> None:
        self.close()
        QgsProject.instance().cleared.disconnect(self.reset)
        self.raster.blockSignals(True)
        for mark in self.marks:
            mark.remove()
        for item in (*self.tools, self):
            item.deleteLater()
