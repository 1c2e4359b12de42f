"""Writing result layers to a GeoPackage, each with its QGIS style inside."""

import json
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from slopegis.gis.paths import root_cause
from slopegis.gis.staging import write_failure
from slopegis.version import __version__


def write_geopackage(
    path: Path,
    layers: Mapping[str, tuple[Any, str]],
    tags: Mapping[str, str],
    empty_type: str,
    digest: Callable[[Any], str] | None = None,
) -> None:
    """`layers` holds, by name, a frame and the text of its QGIS style. `empty_type` is the geometry of an empty one.

    With `digest`, the file also records a checksum of each layer's attributes, to show later edits.
    """
    import pandas
    import pyogrio

    # QGIS looks for a table of this name and form, and loads each layer's default style from it.
    blank = ("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui", "update_time")
    row = dict.fromkeys(blank, "") | {"f_geometry_column": "geom", "styleName": "slopegis", "useAsDefault": True}
    styles = [row | {"f_table_name": name, "styleQML": style} for name, (_, style) in layers.items() if style]
    # pyogrio misreads some characters in a path, so the file is made elsewhere first.
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.gpkg")

        def write(name: str, frame: Any, tags: Mapping[str, str]) -> None:
            taken = "fid" in [str(column).lower() for column in frame.columns]
            pyogrio.write_dataframe(
                frame,
                draft,
                layer=name,
                geometry_type=empty_type if frame.empty and hasattr(frame, "crs") else None,
                layer_metadata=dict(tags),
                layer_options={"FID": "slopegis_fid"} if taken else None,
                dataset_options={"VERSION": "1.2"},  # which opens without a warning in the GDAL of older QGIS
            )

        try:
            for name, (frame, _) in layers.items():
                write(name, frame, {"SLOPEGIS_VERSION": __version__, "SLOPEGIS_FORMAT": "1", **tags})
            sums = digest and {
                name: digest(pyogrio.read_dataframe(draft, layer=name, read_geometry=False)) for name in layers
            }
            write("layer_styles", pandas.DataFrame(styles), {"SLOPEGIS_CONTENT": json.dumps(sums)} if sums else {})
        except RuntimeError as error:
            raise write_failure(path, root_cause(error)) from None
        shutil.copyfile(draft, path)
