"""Numbers as users type and read them."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import QLocale


def typed_number(text: str) -> float | None:
    """A point is a decimal mark everywhere, and a comma is where the locale says so. None if it is no number."""
    try:
        number = float(text.strip().replace("\u2212", "-").replace(QLocale().decimalPoint(), "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def number_text(number: float) -> str:
    return f"{number:.10g}".replace(".", QLocale().decimalPoint())
