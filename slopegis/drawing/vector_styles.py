"""QGIS styles for vector layers."""

import math
from collections.abc import Mapping, Sequence
from html import escape

from slopegis.drawing.legends import Legend, style_text

_GREY = "#999999"


def range_style(legend: Legend, field: str, width: float) -> str:
    """Lines coloured by the ranges of a field. A line with no value is grey."""
    lows = [-math.inf, *(limit for limit, _, _ in legend.entries)]
    classes = []
    for low, (high, colour, label) in zip(lows, legend.entries, strict=False):
        tests = [f'"{field}" {sign} {limit:g}' for sign, limit in ((">=", low), ("<", high)) if math.isfinite(limit)]
        classes.append((" AND ".join(tests), colour, f"{field.upper()} {label}"))
    return style_text(_renderer("line", [*classes, (f'"{field}" IS NULL', _GREY, f"no {field.upper()}")], width))


def category_style(
    shape: str,
    field: str,
    colours: Mapping[str, str],
    rest: str = "",
    aliases: Mapping[str, str] | None = None,
    choices: Mapping[str, Sequence[str]] | None = None,
    long: Sequence[str] = (),
    width: float = 0.4,
) -> str:
    """A `line`, `fill` or `marker` layer coloured by a field's words, with a form of aliases and drop-down lists.

    The `long` fields get a box of several lines.
    """
    classes = [(f"\"{field}\" = '{word}'", colour, word) for word, colour in colours.items()]
    others = f"NOT coalesce({' OR '.join(condition for condition, _, _ in classes)}, false)"
    body = _renderer(shape, classes + [(others, _GREY, rest)] * bool(rest), width)
    body.append("<aliases>")
    body += [f'<alias field="{name}" name="{escape(alias)}" index="-1"/>' for name, alias in (aliases or {}).items()]
    body.append("</aliases><fieldConfiguration>")
    for name, words in (choices or {}).items():
        items = "".join(f'<Option type="Map">{_option(word or "(none)", word)}</Option>' for word in words)
        config = f'<config><Option type="Map"><Option type="List" name="map">{items}</Option></Option></config>'
        body.append(f'<field name="{name}"><editWidget type="ValueMap">{config}</editWidget></field>')
    multiline = '<config><Option type="Map"><Option type="bool" name="IsMultiline" value="true"/></Option></config>'
    body += [f'<field name="{name}"><editWidget type="TextEdit">{multiline}</editWidget></field>' for name in long]
    return style_text([*body, "</fieldConfiguration>"], "Symbology|Fields|Forms")


def _option(name: str, value: object) -> str:
    return f'<Option type="QString" name="{escape(name)}" value="{escape(str(value))}"/>'


def _renderer(shape: str, classes: Sequence[tuple[str, str, str]], width: float) -> list[str]:
    rules, symbols = [], []
    for index, (condition, colour, label) in enumerate(classes):
        rules.append(f'<rule key="{index}" symbol="{index}" filter="{escape(condition)}" label="{escape(label)}"/>')
        paint = ",".join(map(str, bytes.fromhex(colour[1:] + "ff")))
        options: dict[str, object] = {"color": paint, "outline_color": "50,50,50,255", "outline_width": 0.15, "size": 3}
        if shape == "line":
            options = {"line_color": paint, "line_width": width, "capstyle": "flat"}
        listed = "".join(_option(name, value) for name, value in options.items())
        layer = f'<layer class="Simple{shape.capitalize()}" enabled="1"><Option type="Map">{listed}</Option></layer>'
        symbols.append(f'<symbol type="{shape}" name="{index}" alpha="1">{layer}</symbol>')
    return [
        '<renderer-v2 type="RuleRenderer"><rules key="all">',
        *rules,
        "</rules><symbols>",
        *symbols,
        "</symbols></renderer-v2>",
    ]
