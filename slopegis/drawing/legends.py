"""Legends, and the QGIS styles made of them. The colours stay apart for colour-blind readers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

from slopegis.gis.staging import STYLE_MARK

# From danger to safety, along ColorBrewer's red-yellow-blue scheme (Cynthia Brewer, Apache 2.0).
_DANGER = ("#a50026", "#f46d43", "#fee090", "#74add1")


@dataclass(frozen=True)
class Legend:
    """Entries are (value, colour, label). A range's value is its upper limit, which it does not include."""

    kind: Literal["ranges", "codes"]
    entries: Sequence[tuple[float, str, str]]


def danger_colours(count: int) -> list[str]:
    """Colours from dark red to blue."""
    stops = [bytes.fromhex(colour[1:]) for colour in _DANGER]
    colours = []
    for index in range(count):
        position = index * (len(stops) - 1) / (count - 1)
        low = min(int(position), len(stops) - 2)
        pairs = zip(stops[low], stops[low + 1], strict=True)
        colours.append("#" + bytes(round(a + (b - a) * (position - low)) for a, b in pairs).hex())
    return colours


def range_labels(limits: Sequence[float], unit: str = "") -> list[str]:
    middle = [f"{low:g} to {high:g}{unit}" for low, high in zip(limits, limits[1:], strict=False)]
    return [f"below {limits[0]:g}{unit}", *middle, f"{limits[-1]:g}{unit} and above"]


def ranges(limits: Sequence[float], unit: str = "", colours: Sequence[str] = ()) -> Legend:
    """A legend of the ranges between limits; without colours, low is dangerous."""
    colours = colours or danger_colours(len(limits) + 1)
    return Legend("ranges", list(zip([*limits, math.inf], colours, range_labels(limits, unit), strict=True)))


def raster_style(legend: Legend) -> str:
    """The text of a QGIS style file."""
    if legend.kind == "codes":
        items = [f'<paletteEntry value="{v:g}" {_look(colour, label)}/>' for v, colour, label in legend.entries]
        renderer, opening, closing = 'type="paletted"', "<colorPalette>", "</colorPalette>"
    else:
        # QGIS puts a value that equals a limit in the range below it, so the limits are moved just under.
        items = [
            f'<item value="{value * (1 - 5e-8):.12g}" {_look(colour, label)}/>'
            for value, colour, label in legend.entries
        ]
        renderer = f'type="singlebandpseudocolor" classificationMin="0" classificationMax="{legend.entries[-2][0]:g}"'
        opening = '<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0">'
        closing = "</colorrampshader></rastershader>"
    pipe = f'<pipe><rasterrenderer {renderer} band="1" opacity="1" alphaBand="-1">'
    return _style([pipe, opening, *items, closing, "</rasterrenderer></pipe>"])


def _look(colour: str, label: str) -> str:
    return f'color="{colour}" alpha="255" label="{escape(label)}"'


def line_style(legend: Legend, field: str, width: float) -> str:
    """The text of a QGIS style that colours lines by the ranges of a field. A line with no value is grey."""
    lows = [-math.inf, *(limit for limit, _, _ in legend.entries)]
    classes = [
        (
            " AND ".join(
                f'"{field}" {sign} {limit:g}' for sign, limit in ((">=", low), ("<", high)) if math.isfinite(limit)
            ),
            colour,
            f"{field.upper()} {label}",
        )
        for low, (high, colour, label) in zip(lows, legend.entries, strict=False)
    ]
    classes.append((f'"{field}" IS NULL', "#777777", f"no {field.upper()}"))
    rules, symbols = [], []
    for index, (condition, colour, label) in enumerate(classes):
        rules.append(f'<rule key="{index}" symbol="{index}" filter="{escape(condition)}" label="{escape(label)}"/>')
        options = {
            "line_color": ",".join(map(str, bytes.fromhex(colour[1:] + "ff"))),
            "line_width": width,
            "capstyle": "flat",
        }
        listed = "".join(f'<Option type="QString" name="{name}" value="{value}"/>' for name, value in options.items())
        layer = f'<layer class="SimpleLine" enabled="1"><Option type="Map">{listed}</Option></layer>'
        symbols.append(f'<symbol type="line" name="{index}" alpha="1">{layer}</symbol>')
    return _style(
        [
            '<renderer-v2 type="RuleRenderer"><rules key="all">',
            *rules,
            "</rules><symbols>",
            *symbols,
            "</symbols></renderer-v2>",
        ]
    )


def _style(body: list[str]) -> str:
    return "\n".join([STYLE_MARK, '<qgis version="3.22.0" styleCategories="Symbology">', *body, "</qgis>", ""])
