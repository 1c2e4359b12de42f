"""A declared parameter as rows of a Processing form."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
)

Parameter = dict[str, Any]
LAYER_OUTPUTS = ("output raster", "output layers")
_SOURCE = QgsProcessing.SourceType


def form_parameters(tool: dict[str, Any]) -> list[Parameter]:
    """The tool's parameters, each with its QGIS name as `key`. QGIS itself asks before it overwrites."""
    return [
        {**parameter, "key": "INPUT" if index == 0 else parameter["name"].upper()}
        for index, parameter in enumerate(tool["parameters"])
        if parameter["name"] != "overwrite"
    ]


def reword(text: str, parameters: list[Parameter]) -> str:
    """Put the form's labels in place of the command line's flags."""
    labels = {parameter["flag"]: f"“{parameter['label']}”" for parameter in parameters}
    return re.sub(r"(?<![\w-])--[a-z][a-z-]*", lambda found: labels.get(found[0], found[0]), text)


def definitions(parameter: Parameter, parameters: list[Parameter]) -> list[Any]:
    parent = next((other["key"] for other in parameters if other["name"] == parameter["parent"]), "")
    rows = [_definition(parameter, parent)]
    advanced = [parameter["advanced"]]
    if parameter["kind"] == "units map":
        key, label = parameter["key"], parameter["label"]
        rows.append(
            QgsProcessingParameterField(key + "_FIELD", f"{label}: field of that layer", None, key, optional=True)
        )
        advanced.append(True)
    if parameter["kind"] == "value":
        key, label = parameter["key"], parameter["label"]
        kinds = [_SOURCE.TypeRaster, _SOURCE.TypeVector]
        rows.append(QgsProcessingParameterMapLayer(key + "_LAYER", f"{label}: from a layer", None, True, kinds))
        rows.append(
            QgsProcessingParameterField(
                key + "_FIELD", f"{label}: field of that layer", None, key + "_LAYER", optional=True
            )
        )
        advanced += [True, True]
    for row, is_advanced in zip(rows, advanced):
        row.setHelp(reword(parameter["help"], parameters))
        if is_advanced:
            row.setFlags(row.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return rows


def _definition(parameter: Parameter, parent: str) -> Any:
    key, kind, default = parameter["key"], parameter["kind"], parameter["default"]
    unit = parameter["unit"].split(" or ")
    label = parameter["label"] + (f" ({'; US: '.join(unit)})" if unit[0] else "")
    optional = not parameter["required"]
    if kind in ("value", "number", "integer"):
        types = QgsProcessingParameterNumber.Type
        return QgsProcessingParameterNumber(
            key, label, types.Integer if kind == "integer" else types.Double, default, optional
        )
    if kind in ("choice", "choices"):
        choices = parameter["choices"]
        if kind == "choices":
            chosen = [choices.index(name) for name in default] or None
            return QgsProcessingParameterEnum(key, label, choices, True, chosen, chosen is None)
        return QgsProcessingParameterEnum(key, label, choices, False, default and choices.index(default), not default)
    if kind in ("numbers", "text"):
        return QgsProcessingParameterString(key, label, ",".join(map(str, default or ())) or None, False, not default)
    if kind == "flag":
        return QgsProcessingParameterBoolean(key, label, False)
    if kind in ("polygons", "lines"):
        shape = _SOURCE.TypeVectorPolygon if kind == "polygons" else _SOURCE.TypeVectorLine
        return QgsProcessingParameterFeatureSource(key, label, [shape], None, optional)
    if kind == "features":
        return QgsProcessingParameterFeatureSource(key, label, [_SOURCE.TypeVectorAnyGeometry], None, optional)
    if kind == "output layers":
        return QgsProcessingParameterVectorDestination(key, label)
    if kind == "files":
        return QgsProcessingParameterMultipleLayers(key, label, _SOURCE.TypeFile, None, optional)
    if kind == "output folder":
        return QgsProcessingParameterFolderDestination(key, label)
    if kind in ("zones", "units map"):
        return QgsProcessingParameterMapLayer(
            key, label, None, optional, [_SOURCE.TypeRaster, _SOURCE.TypeVectorPolygon]
        )
    if kind == "table":
        files = "Tables (*.csv *.xlsx *.tsv *.txt *.xlsm);;All files (*.*)"
        return QgsProcessingParameterFile(key, label, optional=optional, fileFilter=files)
    if kind == "field":
        return QgsProcessingParameterField(key, label, None, parent, optional=optional)
    if kind == "output raster":
        return QgsProcessingParameterRasterDestination(key, label)
    if kind == "output file":
        files = ";;".join(f"{suffix[1:].upper()} files (*{suffix})" for suffix in parameter["suffixes"])
        return QgsProcessingParameterFileDestination(key, label, files, None, optional, False)
    plain = {
        "raster": QgsProcessingParameterRasterLayer,
        "crs": QgsProcessingParameterCrs,
        "point": QgsProcessingParameterPoint,
        "extent": QgsProcessingParameterExtent,
    }
    return plain[kind](key, label, optional=optional)
