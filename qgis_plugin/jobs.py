"""From a filled-in form to the values of a job for the engine."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QVariant

from .copies import Copies
from .forms import LAYER_OUTPUTS, Parameter, reword
from .layers import RasterSnapshot, Snapshot, TableSnapshot, VectorSnapshot, crs_text, snapshot
from .resources import tr


class Job:
    """Reads the form on the main thread. `values` does the slow part, on the algorithm's own thread."""

    def __init__(self, algorithm: Any, declared: list[Parameter], form: dict[str, Any], context: Any):
        self._algorithm, self._declared, self._form, self._context = algorithm, declared, form, context
        self._values: dict[str, Any] = {"overwrite": True}
        self._layers: dict[str, tuple[Snapshot, str]] = {}  # with #FIELD, if any
        self._names: dict[str, str] = {}  # of the layers behind copies
        self._copies = Copies()
        for parameter in declared:
            if parameter["kind"] == "value":
                self._read_layer_of_value(parameter)
            if self._is_set(parameter["key"]) and not parameter["kind"].startswith("output"):
                self._read(parameter)
        main = self._layers.get(declared[0]["name"])
        self.subject = main[0].name if main else ""

    def values(self, context: Any, feedback: Any) -> dict[str, Any]:
        values = {**self._values, **self._outputs(context)}
        if self._algorithm.name() in ("map", "new-study"):
            self._copies = Copies(beside=values.get("output", ""))
        for name, (layer, field) in self._layers.items():
            path = layer.save(self._copies, context, feedback)
            if not layer.is_plain:
                self._names[path] = layer.name
            values[name] = path + field
        return values

    def finish(self, succeeded: bool) -> None:
        if succeeded:
            self._copies.discard_earlier(layer.file for layer, _ in self._layers.values())
        else:
            self._copies.discard()

    def in_form_words(self, text: str) -> str:
        for path, name in self._names.items():
            text = text.replace(path, name)
        return reword(text, self._declared)

    def _outputs(self, context: Any) -> dict[str, str]:
        """Reading an output also books it for loading, which holds only in the context of the algorithm's thread."""
        inputs = [layer.file for layer, _ in self._layers.values() if os.path.isfile(layer.file)]
        paths = {}
        for parameter in self._declared:
            if parameter["kind"].startswith("output") and self._is_set(parameter["key"]):
                reader = "parameterAsOutputLayer" if parameter["kind"] in LAYER_OUTPUTS else "parameterAsFileOutput"
                path = getattr(self._algorithm, reader)(self._form, parameter["key"], context)
                if path.startswith("ogr:"):  # from Save to GeoPackage
                    message = tr("Choose the GeoPackage with Save to File. Its other layers are kept.")
                    raise QgsProcessingException(message)
                # The engine sees copies of some layers, so it cannot make this check for those.
                if (
                    os.path.exists(path)
                    and not path.lower().endswith(".gpkg")
                    and any(os.path.samefile(path, source) for source in inputs)
                ):
                    raise QgsProcessingException(
                        tr("{path} is an input of this run, and is never replaced.").format(path=path)
                    )
                paths[parameter["name"]] = path
        return paths

    def _is_set(self, key: str) -> bool:
        value = self._form.get(key)
        return not (value is None or (isinstance(value, QVariant) and value.isNull()) or value == "")

    def _as(self, kind: str, key: str, *more: Any) -> Any:
        return getattr(self._algorithm, "parameterAs" + kind)(self._form, key, self._context, *more)

    def _snapshot(self, key: str, label: str, kind: str = "Layer") -> Snapshot:
        given = self._form[key]
        is_part = isinstance(given, QgsProcessingFeatureSourceDefinition)
        form = {key: given.source} if is_part else self._form
        layer = getattr(self._algorithm, "parameterAs" + kind)(form, key, self._context)
        if layer is None or not layer.isValid():
            raise QgsProcessingException(tr("“{label}”: {value} cannot be loaded.").format(label=label, value=given))
        if isinstance(layer, QgsRasterLayer) or not is_part:
            return snapshot(layer, label)
        # Selected features, or a limit or a filter set in the form. The engine repairs invalid geometries.
        source = self._as("Source", key)
        source.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
        return VectorSnapshot(layer, source)

    def _read_layer_of_value(self, parameter: Parameter) -> None:
        key, label = parameter["key"], parameter["label"]

        def fault(text: str) -> QgsProcessingException:
            return QgsProcessingException(text.format(label=label))

        if not self._is_set(key + "_LAYER"):
            if self._is_set(key + "_FIELD"):
                raise fault(tr("“{label}” has a field but no layer. Choose the layer too."))
            return
        if self._is_set(key):
            raise fault(tr("“{label}” has both a number and a layer. Clear one of them."))
        layer = self._snapshot(key + "_LAYER", label)
        field = "" if isinstance(layer, RasterSnapshot) else self._as("String", key + "_FIELD")
        if not field and not isinstance(layer, RasterSnapshot):
            raise fault(tr("“{label}”: choose the field that holds the values."))
        self._layers[parameter["name"]] = (layer, field and "#" + field)

    def _read(self, parameter: Parameter) -> None:
        name, key, kind, label = (parameter[item] for item in ("name", "key", "kind", "label"))
        readers = {"raster": "RasterLayer", "zones": "Layer", "units map": "Layer"}
        if kind in (*readers, "polygons", "lines", "features"):
            field = self._as("String", key + "_FIELD") if kind == "units map" else ""
            self._layers[name] = (self._snapshot(key, label, readers.get(kind, "VectorLayer")), field and "#" + field)
        elif kind == "table":
            self._read_table(name, key, label)
        elif kind in ("value", "number", "integer") and isinstance(self._form[key], str):
            self._values[name] = self._form[key]  # QGIS would read any text that is not a number as 0
        elif kind == "choice":
            self._values[name] = parameter["choices"][self._as("Enum", key)]
        elif kind == "choices":
            self._values[name] = [parameter["choices"][index] for index in self._as("Enums", key)]
        elif kind == "crs":
            crs = self._as("Crs", key)
            self._values[name] = crs_text(crs) if crs.isValid() else None
        elif kind == "point":
            point = self._as("Point", key, self._dem_crs())
            self._values[name] = [point.x(), point.y()]
        elif kind == "extent":
            box = self._as("Extent", key, self._dem_crs())
            self._values[name] = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
        else:
            readers = {
                "value": "Double",
                "number": "Double",
                "integer": "Int",
                "flag": "Boolean",
                "files": "FileList",
                "file": "File",
            }
            self._values[name] = self._as(readers.get(kind, "String"), key)

    def _read_table(self, name: str, key: str, label: str) -> None:
        given, project = self._form[key], self._context.project()
        if isinstance(given, str) and os.path.isfile(given):
            # The history and batches name a loaded layer by its source.
            loaded = [layer for layer in project.mapLayers().values() if layer.source() == given] if project else []
            if not loaded:
                self._values[name] = given
                return
        layer = self._as("VectorLayer", key)
        if layer is None or not layer.isValid():
            raise QgsProcessingException(tr("“{label}”: {value} cannot be loaded.").format(label=label, value=given))
        self._layers[name] = (TableSnapshot(layer), "")

    def _dem_crs(self) -> Any:
        given = self._as("Crs", "CRS") if self._is_set("CRS") else None
        return given if given is not None and given.isValid() else self._as("RasterLayer", "INPUT").crs()
