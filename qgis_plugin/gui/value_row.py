"""A soil or water value as one row of a form: a number, or at a click a layer and its field.

The layer and the field stay parameters of their own, so that scripts, batches and models need nothing special.
In the single form, this row takes over their widgets.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingParameters, QgsProject, QgsVectorLayer
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui, QgsProcessingGui
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QLineEdit, QSizePolicy, QToolButton, QWidget

from ..resources import tr
from .numbers import number_text, typed_number


class RowMaker:
    """QGIS calls the class that a parameter names, and takes what comes back. Its widget factories crash Python."""

    def __new__(cls, parameter: Any, dialog: Any, *place: int) -> Any:
        kind = type(dialog).__name__
        if kind == "ModelerParametersDialog":
            registry = QgsGui.processingGuiRegistry()
            wrapper = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
        else:
            kinds = QgsProcessingGui.WidgetType
            wrapper = ValueRow(parameter, kinds.Batch if kind == "BatchAlgorithmDialog" else kinds.Standard)
        wrapper.setDialog(dialog)
        return wrapper


class ValueRow(QgsAbstractProcessingParameterWidgetWrapper):
    def __init__(self, parameter: Any, kind: Any):
        super().__init__(parameter, kind)
        self._is_single = kind == QgsProcessingGui.WidgetType.Standard

    def createLabel(self) -> Any:
        return None if self._is_single else super().createLabel()

    def createWidget(self) -> QWidget:
        definition = self.parameterDefinition()
        self.number = QLineEdit()
        self.number.setPlaceholderText(tr("not set"))
        self.number.setToolTip(definition.toolTip())
        self.number.textChanged.connect(lambda: self.widgetValueHasChanged.emit(self))
        row = QWidget()  # Python loses its hold on the widget that it hands to QGIS
        self._layout = QHBoxLayout(row)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(self.number, 1)
        if not self._is_single:
            return row
        self.label, self.switch = QLabel(), QToolButton()
        self.label.setFixedWidth(self.label.fontMetrics().averageCharWidth() * 25)
        self.label.setWordWrap(True)
        self.label.setToolTip(definition.toolTip())
        self.switch.setCheckable(True)
        self.switch.setIcon(QgsApplication.getThemeIcon("/mActionAddLayer.svg"))
        self.switch.setToolTip(tr("Take it from a raster, polygons or boreholes"))
        self._layout.insertWidget(0, self.label)
        self._layout.insertWidget(1, self.switch)
        self._show_unit(0)
        return row

    def setWidgetValue(self, value: Any, context: Any) -> None:
        text = "" if not isinstance(value, (str, int, float)) else value
        self.number.setText(text if isinstance(text, str) else number_text(text))

    def widgetValue(self) -> Any:
        text = self.number.text().strip()
        number = typed_number(text)
        return (text or None) if number is None else number  # QGIS refuses text, and says where

    def postInitialize(self, wrappers: list[Any]) -> None:
        super().postInitialize(wrappers)
        if not self._is_single:
            return
        others = {wrapper.parameterDefinition().name(): wrapper for wrapper in wrappers}
        name = self.parameterDefinition().name()
        self.layer, self.field = others[name + "_LAYER"], others[name + "_FIELD"]
        for wrapper in (self.layer, self.field):
            widget = wrapper.wrappedWidget()
            wrapper.wrappedLabel().hide()
            self._layout.addWidget(widget, 1)
            for combo in [widget] if isinstance(widget, QComboBox) else widget.findChildren(QComboBox):
                combo.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.switch.clicked.connect(self._switched)
        for wrapper in (self, self.layer):
            wrapper.widgetValueHasChanged.connect(self._arrange)
        self._arrange()
        if "UNITS" in others:
            others["UNITS"].widgetValueHasChanged.connect(self._units_changed)

    def _units_changed(self, units: Any) -> None:
        self._show_unit(int(units.parameterValue() or 0))

    def _show_unit(self, system: int) -> None:
        metadata = self.parameterDefinition().metadata()
        unit = metadata["units"][-1 if system else 0]
        self.label.setText(metadata["label"] + f" ({unit})" * bool(unit))

    def _context(self) -> Any:
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        return context

    def _switched(self, to_layer: bool) -> None:
        if to_layer:
            self.number.clear()
        else:
            for wrapper in (self.field, self.layer):
                wrapper.setParameterValue(None, self._context())
        self._arrange()

    def _arrange(self) -> None:
        """Whatever holds a value is in sight, also when the form is filled from the history."""
        value, context = self.layer.parameterValue(), self._context()
        if value or self.number.text():
            self.switch.setChecked(bool(value))
        from_layer = self.switch.isChecked()
        layer = value and QgsProcessingParameters.parameterAsLayer(self.layer.parameterDefinition(), value, context)
        self.number.setVisible(not from_layer or bool(self.number.text()))
        self.layer.wrappedWidget().setVisible(from_layer)
        self.field.wrappedWidget().setVisible(isinstance(layer, QgsVectorLayer))
        if not value and self.field.parameterValue():
            self.field.setParameterValue(None, context)
