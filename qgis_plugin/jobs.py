"""From a filled-in form to the values of a job for the engine."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProcessingException, QgsProcessingFeatureSourceDefinition
from qgis.PyQt.QtCore import QVariant

from .forms import LAYER_OUTPUTS, Parameter
from .layers import RasterSnapshot, Snapshot, VectorSnapshot, crs_text, snapshot


class Job:
    """Reads the form on the main thread. `values` does the slow part, on the algorithm's own thread."""

    def __init__(self, algorithm: Any, declared: list[Parameter], form: dict[str, Any], context: Any):
        self._algorithm, self._declared, self._form, self._context = algorithm, declared, form, context
        self._values: dict[str, Any] = {"overwrite": True}
        self._layers: dict[str, tuple[Snapshot, str]] = {}  # with #FIELD, if any
        self.names: dict[str, str] = {}  # of the layers behind temporary files
        for parameter in declared:
            if parameter["kind"] == "value":
                self._read_layer_of_value(parameter)
            if self._is_set(parameter["key"]) and not parameter["kind"].startswith("output"):
                self._read(parameter)

    def values(self, context: Any, feedback: Any) -> dict[str, Any]:
        values = {**self._values, **self._outputs(context)}
        for name, (layer, field) in self._layers.items():
            path = layer.save(context, feedback)
            if path != layer.file:
                self.names[path] = layer.name
            values[name] = path + field
        return values

    def _outputs(self, context: Any) -> dict[str, str]:
        """Reading an output also books it for loading, which holds only in the context of the algorithm's thread."""
        inputs = [layer.file for layer, _ in self._layers.values() if os.path.isfile(layer.file)]
        paths = {}
        for parameter in self._declared:
            if parameter["kind"].startswith("output") and self._is_set(parameter["key"]):
                reader = "parameterAsOutputLayer" if parameter["kind"] in LAYER_OUTPUTS else "parameterAsFileOutput"
                path = getattr(self._algorithm, reader)(self._form, parameter["key"], context)
                # The engine sees copies of some layers, so it cannot make this check for those.
                if os.path.exists(path) and any(os.path.samefile(path, source) for source in inputs):
                    raise QgsProcessingException(f"{path} is an input of this run, and is never replaced.")
                paths[parameter["name"]] = path
        return paths

    def _is_set(self, key: str) -> bool:
        value = self._form.get(key)
        return not (value is None or (isinstance(value, QVariant) and value.isNull()) or value == "")

    def _as(self, kind: str, key: str, *more: Any) -> Any:
        return getattr(self._algorithm, "parameterAs" + kind)(self._form, key, self._context, *more)

    def _layer(self, key: str, label: str, kind: str = "Layer") -> Any:
        layer = self._as(kind, key)
        if layer is None:
            raise QgsProcessingException(f"“{label}”: {self._form[key]} cannot be loaded as a layer.")
        return layer

    def _features(self, key: str, label: str) -> Snapshot:
        """A feature source: a layer, or its selected features."""
        given = self._form[key]
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            layer = self._algorithm.parameterAsVectorLayer({key: given.source}, key, self._context)
        else:
            layer = self._as("VectorLayer", key)
        source = self._as("Source", key)
        if layer is None or source is None:
            raise QgsProcessingException(f"“{label}”: {given} cannot be loaded as a layer.")
        # The engine repairs invalid geometries.
        source.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
        return VectorSnapshot(layer, source)

    def _read_layer_of_value(self, parameter: Parameter) -> None:
        key, label = parameter["key"], parameter["label"]
        if not self._is_set(key + "_LAYER"):
            if self._is_set(key + "_FIELD"):
                raise QgsProcessingException(f"“{label}” has a field but no layer. Choose the layer too.")
            return
        if self._is_set(key):
            raise QgsProcessingException(f"“{label}” has both a number and a layer. Clear one of them.")
        layer = snapshot(self._layer(key + "_LAYER", label))
        field = "" if isinstance(layer, RasterSnapshot) else self._as("String", key + "_FIELD")
        if not field and not isinstance(layer, RasterSnapshot):
            raise QgsProcessingException(f"“{label}”: choose the field of {layer.name} that holds the values.")
        self._layers[parameter["name"]] = (layer, field and "#" + field)

    def _read(self, parameter: Parameter) -> None:
        name, key, kind, label = (parameter[item] for item in ("name", "key", "kind", "label"))
        if kind in ("raster", "zones"):
            self._layers[name] = (
                snapshot(self._layer(key, label, "RasterLayer" if kind == "raster" else "Layer")),
                "",
            )
        elif kind == "units map":
            field = self._as("String", key + "_FIELD")
            self._layers[name] = (snapshot(self._layer(key, label)), field and "#" + field)
        elif kind in ("polygons", "lines", "features"):
            self._layers[name] = (self._features(key, label), "")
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
                "table": "File",
                "files": "FileList",
            }
            self._values[name] = self._as(readers.get(kind, "String"), key)

    def _dem_crs(self) -> Any:
        given = self._as("Crs", "CRS") if self._is_set("CRS") else None
        return given if given is not None and given.isValid() else self._as("RasterLayer", "INPUT").crs()
