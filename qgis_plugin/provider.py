"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import ToolAlgorithm
from .resources import icon, tools


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "slopegis"

    def name(self) -> str:
        return "slopegis"

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for tool in tools().values():
            self.addAlgorithm(ToolAlgorithm(tool))

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:  # QGIS 4 asks this instead
        return [("", "tif")]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg"]

    def supportsNonFileBasedOutput(self) -> bool:
        return False
