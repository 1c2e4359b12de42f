"""What-if changes to a section that `extract` has cut."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from slopegis.errors import InputError
from slopegis.mechanics.polylines import highest, lowest
from slopegis.mechanics.section import Polyline
from slopegis.sections.materials import STRENGTH_KEYS
from slopegis.units import unit_of, words


@dataclass(frozen=True)
class Edits:
    """In the section's units. None leaves a value as it was cut. `water_amount` is the rise or the depth."""

    strength: str | None = None
    materials: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    water: Literal["raised", "depth", "dry"] | None = None
    water_amount: float = 0.0
    kh: float | None = None
    shape: str | None = None
    min_depth: float = 0.0


def edited(content: Mapping[str, Any], edits: Edits) -> tuple[dict[str, Any], list[str]]:
    """The changed content, and the changes in words."""
    result, changes = copy.deepcopy(dict(content)), []
    if edits.strength not in (None, content.get("strength", "peak")):
        result["strength"] = edits.strength
        changes.append(f"The strength is changed to {edits.strength}.")
    for name, values in edits.materials.items():
        result["materials"][name].update(values)
        if values:
            changes.append(f"Typed for {name}: {', '.join(f'{words(key)} {v:g}' for key, v in values.items())}.")
    if edits.water:
        changes.append(_change_water(result, edits.water, edits.water_amount))
    if edits.kh not in (None, content.get("seismic", {}).get("kh", 0)):
        result["seismic"] = {"kh": edits.kh}
        changes.append(f"kh is changed to {edits.kh:g}.")
    if edits.shape not in (None, "circular"):
        result["search"]["shape"] = edits.shape
    if edits.min_depth:
        result["search"]["min_depth"] = edits.min_depth
        changes.append(f"Slips shallower than {edits.min_depth:g} {unit_of('length', content['units'])} are left out.")
    return result, changes


def lacking(content: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each material and key that the strength in force needs, and that has no value."""
    strength = content.get("strength", "peak")
    cohesion, angle = STRENGTH_KEYS[strength]
    needed = [cohesion] * (strength in ("peak", "undrained")) + [angle] * bool(angle) + ["unit_weight"]
    return [(name, key) for name, values in content["materials"].items() for key in needed if key and key not in values]


def _change_water(content: dict[str, Any], kind: str, amount: float) -> str:
    ground, length = Polyline.of(content["ground"]), f"{abs(amount):g} {unit_of('length', content['units'])}"
    if kind == "raised":
        if "water" not in content:
            raise InputError("The section has no water table to move. Give it a depth below the ground instead.")
        content["water"]["table"] = _raised(Polyline.of(content["water"]["table"]), ground, amount)
        if amount < 0:
            return f"The water table, with any standing water, is lowered by {length}."
        return f"The water table is raised by {length}, but not above the ground. Standing water stays as it is."
    content.pop("water", None)
    for material in content["materials"].values():
        material.pop("ru", None)
    if kind == "dry":
        return "All water is taken away."
    if amount < 0:
        raise InputError(f"A water depth of {amount:g} is above the ground. Give 0 or more.")
    content["water"] = {"table": Polyline(ground.x, np.round(ground.z - amount, 4)).points}
    return f"The water table is {length} below the ground, in place of any other water, ru and standing water included."


def _raised(table: Polyline, ground: Polyline, rise: float) -> list[list[float]]:
    """New ponds would support the slope, so that more water would look safer."""
    line = lowest(table.raised(rise), highest(table, ground))
    return np.round(line.points, 4).tolist()
