"""Handing QGIS's layers to the engine as files, just as the user sees them."""

from __future__ import annotations

import html
import os
import re
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
    QgsVectorFileWriter,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)


class Snapshot:
    """A layer as it stands, taken on the main thread. `save` may then run on any thread."""

    def __init__(self, layer: Any):
        self.name = layer.name()
        self.file = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
        self._crs = layer.crs()

    def save(self, context: Any, feedback: Any) -> str:
        raise NotImplementedError

    def _temporary(self, suffix: str) -> str:
        return QgsProcessingUtils.generateTempFilename(re.sub(r"\W+", "_", self.name)[:60] + suffix)


def snapshot(layer: Any) -> Snapshot:
    return RasterSnapshot(layer) if isinstance(layer, QgsRasterLayer) else VectorSnapshot(layer)


def crs_text(crs: Any) -> str:
    if crs.authid().startswith("EPSG:"):
        return crs.authid()
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


class VectorSnapshot(Snapshot):
    """Copied through QGIS, so that filters, selections, joins and unsaved edits count."""

    def __init__(self, layer: Any, features: Any = None):
        super().__init__(layer)
        self._fields, self._type = layer.fields(), layer.wkbType()
        self._features = QgsVectorLayerFeatureSource(layer) if features is None else features
        self._plain_table = not layer.isSpatial() and os.path.isfile(self.file)

    def save(self, context: Any, feedback: Any) -> str:
        if self._plain_table:  # the engine finds a table's coordinate columns by itself
            return self.file
        path, fields = self._temporary(".gpkg"), QgsFields()
        for field in self._fields:
            fields.append(QgsField(field.name(), field.type()))
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding = "GPKG", "UTF-8"
        options.layerOptions = ["FID=slopegis_fid"]  # the layer's own fid need not be unique
        writer = QgsVectorFileWriter.create(
            path, fields, QgsWkbTypes.linearType(self._type), self._crs, context.transformContext(), options
        )
        whole = writer.hasError() == QgsVectorFileWriter.WriterError.NoError
        for feature in self._features.getFeatures(QgsFeatureRequest()):
            if feedback.isCanceled() or not whole:
                break
            copy, geometry = QgsFeature(feature), feature.geometry()
            geometry.convertToStraightSegment()
            copy.setGeometry(geometry)
            whole = writer.addFeature(copy)
        if not whole:
            raise QgsProcessingException(f"The layer {self.name} could not be copied: {writer.errorMessage()}")
        del writer  # closes the file
        return path


class RasterSnapshot(Snapshot):
    def __init__(self, layer: Any):
        super().__init__(layer)
        provider = layer.dataProvider()
        self._is_file = layer.providerType() == "gdal" and os.path.isfile(self.file)
        self._source = layer.source()
        self._new_crs = self._crs.isValid() and self._crs != provider.crs()
        self._holes = [(span.min(), span.max()) for span in provider.userNoDataValues(1)]
        self._provider = None if self._is_file else provider.clone()

    def save(self, context: Any, feedback: Any) -> str:
        if not self._is_file:
            return self._copy(context)
        if self._new_crs or self._holes or self._source != self.file:
            return self._wrap()
        return self.file

    def _wrap(self) -> str:
        """A VRT of the file that carries the CRS and the nodata values set only in QGIS."""
        from osgeo import gdal  # part of every QGIS

        path = self._temporary(".vrt")
        gdal.Translate(path, self._source, format="VRT", outputSRS=crs_text(self._crs) if self._new_crs else None)
        for low, high in self._holes:
            if low != high:
                raise QgsProcessingException(
                    f"The layer {self.name} has a range of nodata values set in QGIS. Export it to a new file first."
                )
            # A band has one nodata value, so each further VRT turns the value before it into its own.
            inner, path = path, self._temporary(".vrt")
            dataset = gdal.Translate(path, inner, format="VRT", noData=low)
            band = dataset.GetRasterBand(1)
            source = (
                f"<ComplexSource><SourceFilename>{html.escape(inner)}</SourceFilename><SourceBand>1</SourceBand>"
                f"{_nodata_element(gdal.Open(inner))}</ComplexSource>"
            )
            band.SetMetadata({"source_0": source}, "vrt_sources")
            del band, dataset  # writes the file
        return path

    def _copy(self, context: Any) -> str:
        provider: Any = self._provider
        if not provider.xSize():
            raise QgsProcessingException(
                f"The layer {self.name} has no cells of its own. Export it as a GeoTIFF first."
            )
        path, pipe = self._temporary(".tif"), QgsRasterPipe()
        size = provider.xSize(), provider.ySize(), provider.extent()
        pipe.set(provider.clone())
        if QgsRasterFileWriter(path).writeRaster(pipe, *size, self._crs, context.transformContext()):
            raise QgsProcessingException(f"The layer {self.name} could not be copied. Export it as a GeoTIFF first.")
        return path


def _nodata_element(dataset: Any) -> str:
    nodata = dataset.GetRasterBand(1).GetNoDataValue()
    return "" if nodata is None else f"<NODATA>{nodata!r}</NODATA>"
