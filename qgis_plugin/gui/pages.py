"""Rich text for the docks. Every text that goes in is escaped, since it may hold a user's names."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from qgis.PyQt.QtWidgets import QTextBrowser

from ..forms import form_parameters, reword
from ..resources import tools

# Dark on light, whatever the theme.
_ALERT = "background-color:#fde3cf; color:#5c1500"


def browser() -> QTextBrowser:
    widget = QTextBrowser()
    widget.setOpenLinks(False)
    widget.document().setIndentWidth(14)
    return widget


def in_form_words(text: str) -> str:
    """The docks' inputs are those of the forms, and go by the same names."""
    for name in ("validate", "analyse-lines"):
        text = reword(text, form_parameters(tools()[name]))
    return text


def plain(text: str) -> str:
    return escape(in_form_words(text)).replace("\n", "<br>")


def headline(text: str) -> str:
    return f'<p style="font-size:x-large; font-weight:bold; margin:0">{plain(text)}</p>'


def paragraph(text: str) -> str:
    return f'<p style="margin-top:4px; margin-bottom:4px">{plain(text)}</p>' if text else ""


def alerts(texts: Sequence[str]) -> str:
    rows = "".join(f'<tr><td style="{_ALERT}">{plain(text)}</td></tr>' for text in texts if text)
    return f'<table width="100%" cellpadding="4" cellspacing="2">{rows}</table>' if rows else ""


def bullets(title: str, texts: Sequence[str]) -> str:
    items = "".join(f"<li>{plain(text)}</li>" for text in texts)
    return f'{_title(title)}<ul style="margin-top:0">{items}</ul>' if items else ""


def table(title: str, rows: Sequence[Sequence[str]], footnote: str) -> str:
    """Rows of label, value, unit and source."""
    cells = "".join(
        f'<tr><td>{plain(label)}{_aside(source)}</td><td align="right">{plain(value)}</td><td>{plain(unit)}</td></tr>'
        for label, value, unit, source in rows
    )
    return f'{_title(title)}<table width="100%" cellpadding="1">{cells}</table>{_aside(footnote)}'


def _title(text: str) -> str:
    return f'<p style="font-weight:bold; margin-top:8px; margin-bottom:2px">{plain(text)}</p>'


def _aside(text: str) -> str:
    return f' <span style="color:#808080; font-size:small">{plain(text)}</span>' if text else ""
