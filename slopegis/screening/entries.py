"""Telling the user's entries from ours, so that theirs are never overwritten.

Each feature's field `suggested` records what was written for it. A value that differs is the user's.
"""

import hashlib
import json
import math
import os
from pathlib import Path
from typing import Any

import pandas

from slopegis.errors import InputError, listed
from slopegis.gis.tables import cell_text
from slopegis.screening.fields import FIELDS
from slopegis.units import truth

_CONFIRMED = ("varnes_movement", "varnes_material", "varnes_name", "causes_preparatory", "causes_triggering")


def own_columns(frame: pandas.DataFrame) -> dict[str, str]:
    """The layer's columns that have the name of one of our fields. A GeoPackage ignores letter case."""
    return {str(column).lower(): column for column in frame.columns if str(column).lower() in FIELDS}


def entries_of(frame: pandas.DataFrame) -> list[dict[str, Any]]:
    """For each feature, the values in our fields that the user entered or confirmed."""
    columns = own_columns(frame)
    rows = frame[list(columns.values())].astype(object).where(frame.notna(), None).to_numpy().tolist()
    found = []
    for row in rows:
        values = dict(zip(columns, row, strict=True))
        try:
            ours = dict(json.loads(values.pop("suggested", None) or "{}"))
        except (TypeError, ValueError):
            ours = {}
        kept = _CONFIRMED if truth(cell_text(values.get("confirmed"))) else ()
        found.append(
            {
                name: v
                for name, v in values.items()
                if cell_text(v) and (name in kept or cell_text(v) != cell_text(ours.get(name)))
            }
        )
    return found


def with_fields(frame: Any, suggestions: list[dict[str, Any]], entries: list[dict[str, Any]]) -> Any:
    """A copy of a layer with all our fields: the user's entry where there is one, and otherwise ours."""
    columns, added = own_columns(frame), {}
    for name, (kind, _) in FIELDS.items():
        if name == "suggested":
            ours = [
                {k: v for k, v in s.items() if cell_text(v) and k not in own}
                for s, own in zip(suggestions, entries, strict=True)
            ]
            values = [json.dumps(written, ensure_ascii=False, separators=(",", ":")) for written in ours]
        else:
            values = [own.get(name, suggestion.get(name)) for suggestion, own in zip(suggestions, entries, strict=True)]  # type: ignore[misc]
        present: list[Any] = [value for value in values if value is not None]
        if kind is str or any(isinstance(value, str) for value in present):
            series = pandas.Series(
                [value if isinstance(value, str) else cell_text(value) or None for value in values], dtype="string"
            )
        else:
            whole = kind is int and all(math.isfinite(value) and value == int(value) for value in present)
            series = pandas.Series(values, dtype="Int64" if whole else float)
        added[columns.get(name, name)] = series
    return frame.reset_index(drop=True).assign(**added)


def refuse_if_edited(path: Path) -> None:
    """Replacing an earlier result must not destroy work that was done in it since."""
    if not os.path.isfile(path):
        return
    import pyogrio

    from slopegis.gis.vectors import gdal_path

    try:
        source = gdal_path(path)
        names = {name for name, _ in pyogrio.list_layers(source)}
        tags = pyogrio.read_info(source, layer="layer_styles")["layer_metadata"] if "layer_styles" in names else None
        written = json.loads((tags or {}).get("SLOPEGIS_CONTENT", "{}"))
        changed = [
            name
            for name in names - {"layer_styles"}
            if name not in written
            or written[name] != digest(pyogrio.read_dataframe(source, layer=name, read_geometry=False))
        ]
    except RuntimeError:
        return  # it is no GeoPackage, and so holds no edits
    if changed:
        raise InputError(
            f"{path} holds your own edits or layers ({listed(sorted(changed))}), and is not replaced. Name another "
            "output. To bring it up to date and keep your entries, give it to classify as the layer."
        )


def digest(table: pandas.DataFrame) -> str:
    """A checksum of a table's attributes."""
    cells = [
        [cell_text(cell) for cell in row] for row in table.astype(object).where(table.notna(), None).to_numpy().tolist()
    ]
    return hashlib.sha256(json.dumps([list(table.columns), cells]).encode()).hexdigest()
