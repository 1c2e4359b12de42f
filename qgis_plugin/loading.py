"""Putting a run's results into the project: named, styled and in a group of their own."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import partial
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProcessingContext, QgsProcessingLayerPostProcessorInterface, QgsVectorLayer
from qgis.PyQt.QtCore import QThread, QTimer

from .layers import file_of

# QGIS loses a post-processor that Python holds no reference to.
_FINISHERS: list[_Finisher] = []


class Results:
    def __init__(self, title: str, context: Any):
        self._title, self._context = title, context
        self._ranks: dict[str, tuple[bool, bool, int]] = {}  # of the layers in the group, by id

    def add(self, source: str, name: str = "", key: str = "", hidden: bool = False) -> None:
        """Without a name, it is a layer that QGIS has booked for loading already."""
        context = self._context
        if name:
            details = QgsProcessingContext.LayerDetails(name, context.project(), key)
            details.forceName = True
            context.addLayerToLoadOnCompletion(source, details)
        _FINISHERS.append(_Finisher(self, hidden, len(_FINISHERS)))
        context.layerToLoadOnCompletionDetails(source).setPostProcessor(_FINISHERS[-1])

    def place(self, project: Any, layer_id: str, hidden: bool, order: int) -> None:
        """The group goes where QGIS put the first layer. In it, features lie over rasters, and hidden layers last."""
        root = project.layerTreeRoot()
        node = root.findLayer(layer_id)
        if node is None:
            return
        parent, layer = node.parent(), node.layer()
        group = next((other.parent() for other in map(root.findLayer, self._ranks) if other is not None), None)
        if group is None:
            group = QgsLayerTreeGroup(self._title)
            parent.insertChildNode(parent.children().index(node), group)
        rank = (hidden or not layer.isSpatial(), not isinstance(layer, QgsVectorLayer), order if hidden else -order)
        moved = group.insertLayer(sum(other < rank for other in self._ranks.values()), layer)
        moved.setItemVisibilityChecked(not hidden)
        moved.setExpanded(not hidden)
        parent.removeChildNode(node)
        for expanded in (False, True):  # the panel hears only of a change
            group.setExpanded(expanded)
        self._ranks[layer_id] = rank


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, results: Results, hidden: bool, order: int):
        super().__init__()
        self._results, self._hidden, self._order = results, hidden, order

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        layer.loadDefaultStyle()  # which the engine wrote beside a raster, or inside a GeoPackage
        layer.triggerRepaint()
        if context.project() is not None:  # newer QGIS puts the layer in the tree only after this call
            QTimer.singleShot(0, partial(self._results.place, context.project(), layer.id(), self._hidden, self._order))


def reload_layers(project: Any, paths: Iterable[str]) -> None:
    """A layer whose file has been replaced would go on showing the earlier result."""
    if project is None or project.thread() != QThread.currentThread():  # older QGIS runs a model on a thread
        return
    replaced = {os.path.realpath(path) for path in paths}
    for layer in project.mapLayers().values():
        if os.path.realpath(file_of(layer)) in replaced and not layer.isEditable():
            layer.setDataSource(layer.source(), layer.name(), layer.providerType(), False)
            layer.triggerRepaint()
