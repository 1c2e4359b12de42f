"""A Processing algorithm for any declared tool."""

from __future__ import annotations

import html
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputNumber,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon

from .engine import run_job
from .forms import LAYER_OUTPUTS, definitions, form_parameters, reword
from .jobs import Job


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Applies the style that the engine wrote beside a raster, or inside a GeoPackage."""

    def __init__(self, hidden: bool):
        super().__init__()
        self._hidden = hidden

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        layer.loadDefaultStyle()
        layer.triggerRepaint()
        if self._hidden:  # newer QGIS puts the layer in the tree only after this call
            QTimer.singleShot(0, partial(_hide, context.project(), layer.id()))


def _hide(project: Any, layer_id: str) -> None:
    node = project and project.layerTreeRoot().findLayer(layer_id)
    if node is not None:
        node.setItemVisibilityChecked(False)


# QGIS loses a post-processor that Python holds no reference to.
_STYLERS: list[_Styler] = []


def _output_key(name: str) -> str:
    return name.upper().replace("-", "_")


class ToolAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: dict[str, Any]):
        super().__init__()
        self._tool, self._declared = tool, form_parameters(tool)
        self._is_map = any(parameter["kind"] in LAYER_OUTPUTS for parameter in self._declared)
        self._extras = [name for p in self._declared if p["name"] == "also" and self._is_map for name in p["choices"]]

    def createInstance(self) -> ToolAlgorithm:
        return ToolAlgorithm(self._tool)

    def name(self) -> str:
        return self._tool["name"]

    def displayName(self) -> str:
        return self._tool["title"]

    def group(self) -> str:
        return self._tool["group"]

    def groupId(self) -> str:
        return self._tool["group"].lower()

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def shortHelpString(self) -> str:
        paragraphs = reword(self._tool["help"], self._declared).split("\n\n")
        if any(parameter["kind"] == "value" for parameter in self._declared):
            paragraphs.append(
                "Each soil and water value may come from a raster, polygons or boreholes instead of a number: "
                "choose its layer under Advanced Parameters."
            )
        return "\n".join(html.escape(" ".join(paragraph.split())) for paragraph in paragraphs)

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in self._declared:
            for definition in definitions(parameter, self._declared):
                self.addParameter(definition)
        for name in self._extras:
            self.addOutput(QgsProcessingOutputRasterLayer(_output_key(name), name.replace("-", " ").capitalize()))
        for name in self._tool["layers"]:
            self.addOutput(QgsProcessingOutputVectorLayer(_output_key(name), name.capitalize()))
        for name, label in self._tool["results"].items():
            self.addOutput(QgsProcessingOutputNumber(_output_key(name), label))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        # QGIS 3.22 would replace an exception raised here with a message of its own.
        self._job: Job | QgsProcessingException
        try:
            self._job = Job(self, self._declared, parameters, context)
        except QgsProcessingException as error:
            self._job = error
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        job = self._job
        if not isinstance(job, Job):
            raise job
        values = job.values(context, feedback)
        answer = None if feedback.isCanceled() else run_job(self.name(), values, feedback)
        if answer is None:
            context.setLayersToLoadOnCompletion({})
            return {}

        def in_form_words(text: str) -> str:
            for path, name in job.names.items():
                text = text.replace(path, name)
            return reword(text, self._declared)

        if "error" in answer:
            raise QgsProcessingException(in_form_words(answer["error"]))
        result, summary = answer["result"], in_form_words(answer["summary"])
        feedback.pushConsoleInfo(summary.replace("  ", "\u00a0" * 2))  # the log would close up the columns
        for warning in result["warnings"]:
            feedback.pushWarning(in_form_words(warning))
        outputs = {p["key"]: values.get(p["name"]) for p in self._declared if p["kind"].startswith("output")}
        extras = {_output_key(name): result["outputs"][name] for name in self._extras if name in result["outputs"]}
        main = outputs.get("OUTPUT") or ""
        if self._is_map and context.willLoadLayerOnCompletion(main):
            _style(main, context, hidden=False)
            self._load(extras, context, hidden=True)  # so that nothing covers the main result
        for package in (path for path in result.get("files", ()) if path.endswith(".gpkg")):
            extras = {_output_key(name): f"{package}|layername={name}" for name in self._tool["layers"]}
            self._load(extras, context, hidden=False)
        numbers = {_output_key(name): result[name] for name in self._tool["results"]}
        return {**outputs, **extras, **numbers}

    def _load(self, layers: dict[str, str], context: Any, hidden: bool) -> None:
        for key, source in layers.items():
            details = QgsProcessingContext.LayerDetails(
                self.outputDefinition(key).description(), context.project(), key
            )
            details.forceName = True
            context.addLayerToLoadOnCompletion(source, details)
            _style(source, context, hidden)


def _style(source: str, context: Any, hidden: bool) -> None:
    _STYLERS.append(_Styler(hidden))
    context.layerToLoadOnCompletionDetails(source).setPostProcessor(_STYLERS[-1])
