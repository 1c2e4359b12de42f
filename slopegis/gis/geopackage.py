"""Writing result layers to a GeoPackage, each with its QGIS style inside."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slopegis.gis.paths import root_cause
from slopegis.gis.staging import write_failure
from slopegis.version import __version__


def write_geopackage(path: Path, layers: Mapping[str, tuple[Any, str]]) -> None:
    """`layers` holds, by name, a GeoDataFrame and the text of its QGIS style."""
    import pandas
    import pyogrio

    # QGIS looks for a table of this name and form, and loads each layer's default style from it.
    blank = dict.fromkeys(
        ("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui", "update_time"), ""
    )
    row = blank | {"f_geometry_column": "geom", "styleName": "slopegis", "useAsDefault": True}
    styles = pandas.DataFrame([row | {"f_table_name": name, "styleQML": style} for name, (_, style) in layers.items()])
    tags = {"SLOPEGIS_VERSION": __version__, "SLOPEGIS_FORMAT": "1"}
    # pyogrio misreads some characters in a path, so the file is made elsewhere first.
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.gpkg")
        try:
            for name, frame in (
                {name: frame for name, (frame, _) in layers.items()} | {"layer_styles": styles}
            ).items():
                # Version 1.2 opens without a warning in the GDAL of older QGIS.
                pyogrio.write_dataframe(
                    frame, draft, layer=name, layer_metadata=tags, dataset_options={"VERSION": "1.2"}
                )
        except RuntimeError as error:
            raise write_failure(path, root_cause(error)) from None
        shutil.copyfile(draft, path)
