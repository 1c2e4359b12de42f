"""The section dock's controls for soils, water, shaking and the method."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ..resources import tools, tr
from .numbers import number_text, typed_number

_KEY = Qt.ItemDataRole.UserRole


def _choices(name: str) -> dict[str, str]:
    parameter = next(one for one in tools()["analyse"]["parameters"] if one["name"] == name)
    return {choice: tr(tools()["analyse"]["titles"][choice]) for choice in parameter["choices"]}


class SectionControls(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._cut: dict[str, Any] = {}
        self._typed: dict[str, dict[str, float]] = {}  # by material and key
        self.soils = QTableWidget(0, 5)
        self.soils.verticalHeader().hide()
        self.soils.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.soils.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.soils.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.soils.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        self.soils.setWordWrap(False)
        self.soils.itemChanged.connect(self._soil_typed)
        self.strength, self.method, self.shape = (self._box(_choices(n)) for n in ("strength", "method", "shape"))
        self.method.setCurrentIndex(self.method.findData("bishop"))
        water = {None: tr("As cut"), "raised": tr("Raised by"), "depth": tr("At a depth of"), "dry": tr("None")}
        self.water = self._box(water)
        self.water_amount, self.kh, self.min_depth = self._spin(1000, 0.25), self._spin(2, 0.05), self._spin(1000, 0.5)
        self.kh.setDecimals(3)
        self.undo = QPushButton(tr("Undo changes"))
        self.undo.clicked.connect(self._undo)
        self.strength.currentIndexChanged.connect(self._fill_soils)
        self.water.currentIndexChanged.connect(self._fit_water)
        self.shape.activated.connect(self._fit_method)
        self._lay_out()
        self.clear()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.addWidget(self.soils, 0, 0, 1, 4)
        rows: list[tuple[str, Any, str, Any]] = [
            (tr("Strength"), self.strength, tr("kh"), self.kh),
            (tr("Water table"), self.water, "", self.water_amount),
            (tr("Search"), self.shape, tr("below"), self.min_depth),
            (tr("Method"), self.method, "", self.undo),
        ]
        for row, (label, first, between, second) in enumerate(rows, 1):
            grid.addWidget(QLabel(label), row, 0)
            grid.addWidget(first, row, 1)
            if between:
                grid.addWidget(QLabel(between), row, 2)
            grid.addWidget(second, row, 3 if between else 2, 1, 1 if between else 2)
        self.kh.setToolTip(tr("The horizontal acceleration of an earthquake, in g."))
        self.min_depth.setToolTip(tr("Leave out shallower slips."))

    def _box(self, items: dict[Any, str]) -> QComboBox:
        box = QComboBox()
        for value, title in items.items():
            box.addItem(title, value)
        box.currentIndexChanged.connect(lambda: self.changed.emit())
        return box

    def _spin(self, most: float, step: float) -> QDoubleSpinBox:
        spin = _Spin()
        spin.setMaximum(most)
        spin.setSingleStep(step)
        spin.setKeyboardTracking(False)
        spin.valueChanged.connect(lambda: self.changed.emit())
        return spin

    def edits(self) -> dict[str, Any]:
        return {
            "strength": self.strength.currentData(),
            "materials": {name: dict(values) for name, values in self._typed.items() if name in self._materials()},
            "water": self.water.currentData(),
            "water_amount": self.water_amount.value(),
            "kh": self.kh.value() if self.kh.value() != round(self._kh_of(self._cut), 3) else None,
            "shape": self.shape.currentData(),
            "min_depth": self.min_depth.value(),
        }

    def clear(self) -> None:
        """For other ground. Nothing typed for the earlier one carries over."""
        self._cut = {}
        self.setEnabled(False)
        self._undo()

    def show_cut(self, cut: dict[str, Any]) -> None:
        """Changes carry over to the next line on the same ground, for the soils that are the same there."""
        before, self._cut = self._cut, cut
        self.blockSignals(True)
        if before:
            same = self._materials().items()
            self._typed = {
                n: self._typed[n] for n, v in same if n in self._typed and before["content"]["materials"][n] == v
            }
            if self.kh.value() == round(self._kh_of(before), 3):
                self.kh.setValue(self._kh_of(cut))
            self._fill_soils()
        else:
            self._undo()
        self.blockSignals(False)
        for spin in (self.water_amount, self.min_depth):
            spin.setSuffix(" " + cut["units"]["length"])
        self.setEnabled(True)

    def _materials(self) -> dict[str, dict[str, float]]:
        return self._cut["content"]["materials"] if self._cut else {}

    @staticmethod
    def _kh_of(cut: dict[str, Any]) -> float:
        return cut.get("content", {}).get("seismic", {}).get("kh", 0)

    def _undo(self) -> None:
        self._typed = {}
        self.strength.setCurrentIndex(self.strength.findData(self._cut.get("content", {}).get("strength", "peak")))
        self.water.setCurrentIndex(0)
        self.kh.setValue(self._kh_of(self._cut))
        self.min_depth.setValue(0)
        self._fit_water()
        self._fill_soils()
        self.changed.emit()

    def _fit_water(self) -> None:
        kind = self.water.currentData()
        self.water_amount.setEnabled(kind in ("raised", "depth"))
        self.water_amount.setMinimum(-1000 if kind == "raised" else 0)
        self.water_amount.setValue(0)

    def _fit_method(self) -> None:
        if self.shape.currentData() != "circular" and self.method.currentData() in ("bishop", "ordinary"):
            self.method.setCurrentIndex(self.method.findData("spencer"))  # those two need a circle's centre

    def _fill_soils(self) -> None:
        table, materials = self.soils, self._materials()
        units = self._cut.get("units", {"stress": "kPa", "weight": "kN/m3"})
        strength = self._cut.get("strength_keys", {}).get(self.strength.currentData(), ("", ""))
        cohesion = "su" if strength[1] is None else "c′"
        headings = [f"{cohesion}\n{units['stress']}", "φ′\n°", f"γ\n{units['weight']}", f"γ sat\n{units['weight']}"]
        table.blockSignals(True)
        table.setHorizontalHeaderLabels([tr("Soil"), *headings])
        table.setRowCount(0)  # which also ends any editing
        table.setRowCount(len(materials))
        for row, name in enumerate(materials):
            label = QTableWidgetItem(name)
            label.setData(Qt.ItemDataRole.DecorationRole, QColor(self._cut["colours"][name]))
            label.setFlags(Qt.ItemFlag.ItemIsEnabled)
            table.setItem(row, 0, label)
            for column, key in enumerate((*strength, "unit_weight", "saturated_unit_weight"), 1):
                item = QTableWidgetItem()
                item.setData(_KEY, key)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                if key is None:
                    item.setFlags(Qt.ItemFlag.NoItemFlags)
                table.setItem(row, column, item)
                self._show_value(item, name)
        table.blockSignals(False)

    def _show_value(self, item: Any, name: str) -> None:
        key, typed = item.data(_KEY), self._typed.get(name, {})
        value, font = typed.get(key, self._materials()[name].get(key)), item.font()
        font.setBold(key in typed)
        item.setFont(font)
        item.setText("" if value is None else number_text(value))

    def _soil_typed(self, item: Any) -> None:
        """An emptied cell goes back to the value as cut. What is no number changes nothing."""
        name, key, number = self.soils.item(item.row(), 0).text(), item.data(_KEY), typed_number(item.text())
        typed = self._typed.setdefault(name, {})
        if not item.text().strip() or (number is not None and number == self._materials()[name].get(key)):
            typed.pop(key, None)
        elif number is not None:
            typed[key] = number
        self.soils.blockSignals(True)
        self._show_value(item, name)
        self.soils.blockSignals(False)
        self.changed.emit()


class _Spin(QDoubleSpinBox):
    """Qt drops a decimal mark that is not the locale's, so that 1,5 would become 15."""

    def validate(self, text: str, position: int) -> Any:
        mark = self.locale().decimalPoint()
        return super().validate(text.replace(",", mark).replace(".", mark), position)
