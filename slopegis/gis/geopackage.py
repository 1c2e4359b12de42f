"""Writing result layers to a GeoPackage, each with its QGIS style inside."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slopegis.errors import InputError, listed
from slopegis.gis.paths import root_cause
from slopegis.gis.staging import write_failure
from slopegis.version import __version__


def write_geopackage(
    path: Path, layers: Mapping[str, tuple[Any, str]], tags: Mapping[str, str], empty_type: str
) -> None:
    """`layers` holds, by name, a frame and the text of its QGIS style. `empty_type` is the geometry of an empty one.

    The file records a checksum of each layer, by which `refuse_if_edited` sees later work in it.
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
            # A column fid becomes the features' ids, if it can.
            ids = [frame[column] for column in frame.columns if column.lower() == "fid"]
            taken = ids and not (
                ids[0].dtype.kind == "i" and ids[0].is_unique and ids[0].notna().all() and ids[0].min() > 0
            )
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
            sums = {name: _digest(str(draft), name) for name in layers}
            write("layer_styles", pandas.DataFrame(styles), {"SLOPEGIS_CONTENT": json.dumps(sums)})
        except RuntimeError as error:
            raise write_failure(path, root_cause(error)) from None
        shutil.copyfile(draft, path)


def refuse_if_edited(path: Path) -> None:
    """Replacing an earlier result must not destroy work that was done in it since."""
    if not path.is_file():
        return
    import pyogrio

    from slopegis.gis.vectors import gdal_path

    source = gdal_path(path)
    try:
        names = {name for name, _ in pyogrio.list_layers(source)}
        tags = pyogrio.read_info(source, layer="layer_styles")["layer_metadata"] if "layer_styles" in names else None
        written = json.loads((tags or {}).get("SLOPEGIS_CONTENT", "{}"))
        changed = [n for n in names - {"layer_styles"} if n not in written or written[n] != _digest(source, n)]
    except RuntimeError:
        return  # it is no GeoPackage, and so holds no edits
    if changed:
        raise InputError(
            f"{path} holds your own edits or layers ({listed(sorted(changed))}), and is not replaced. Name another "
            "output. Zones can be brought up to date, with your entries kept, by giving them to classify."
        )


def _digest(source: str, layer: str) -> str:
    import pyogrio.raw

    description, _, geometries, columns = pyogrio.raw.read(source, layer=layer, datetime_as_string=True)
    checksum = hashlib.sha256(b"".join(filter(None, [] if geometries is None else geometries)))
    for name, values in zip(description["fields"], columns, strict=True):
        checksum.update(json.dumps([name, values.tolist()], default=str).encode())
    return checksum.hexdigest()
