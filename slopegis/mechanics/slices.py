"""The one slice model: geometry, strength and loads of every slice of a batch of surfaces."""

from dataclasses import dataclass, replace

import numpy as np

from slopegis.mechanics.restraints import loads_on
from slopegis.mechanics.section import Array
from slopegis.mechanics.strips import Lines, Strips
from slopegis.mechanics.trials import Trials


@dataclass(frozen=True)
class Slices:
    """Arrays of (surfaces, slices), from toe to head; forces are per unit of length along the slope.

    Each base is straight and lies in one material. Padding has no width, and adds nothing to any sum.
    """

    trials: Trials
    edges: Array  # x, one more than there are slices
    x: Array  # the middle of the base
    z: Array
    width: Array
    tilt: Array  # tangent of the base's angle, positive where it rises toward the head
    height: Array
    layer: Array
    cohesion: Array
    friction: Array  # tan phi
    pore_pressure: Array
    weight: Array  # of the soil
    weight_moment: Array  # weight times the height of its centre above the base
    vertical: Array  # the weight, with surcharge and standing water
    horizontal: Array  # toward the toe: earthquake, standing water and water in the crack
    horizontal_moment: Array  # that force times its height above the base
    # For each surface:
    depth: Array
    admissible: Array  # it stays under the ground, and meets no step in its floor that blocks it
    on_floor: Array  # part of it follows its floor
    floor_length: Array  # the plan length of that part
    lifted: Array  # pore pressure had to be held down to the overburden
    held: Array | None = None  # the vertical load, horizontal load and couple of passive restraints at full force

    def mobilised(self, share: Array) -> "Slices":
        """With a share of the passive restraints, one for each surface, among the loads."""
        if self.held is None:
            return self
        vertical, horizontal, couple = self.held * share[:, None]
        return replace(
            self,
            vertical=self.vertical + vertical,
            horizontal=self.horizontal + horizontal,
            horizontal_moment=self.horizontal_moment + couple,
            held=None,
        )


def cut(strips: Strips, trials: Trials, weaker_side: bool = False) -> Slices:
    """With `weaker_side`, a base that lies on a boundary takes the weaker material; else the one above."""
    section, tolerance = strips.section, strips.tolerance
    edges, levels = _split_at_boundaries(strips, trials.x, trials.z)
    left, right = edges[:, :-1], edges[:, 1:]
    x, width = (left + right) / 2, right - left
    real = width > tolerance
    width *= real
    strip = strips.strip(x)
    z, rise = (levels[:, 1:] + levels[:, :-1]) / 2, levels[:, 1:] - levels[:, :-1]
    tops = strips.boundaries.at(strip, x)

    floor = tops[trials.floor, np.arange(len(x))]
    follows = (z < floor - tolerance) & real
    on_floor = follows.any(axis=1)
    admissible = np.ones(len(x), dtype=bool)
    if on_floor.any():
        z = np.where(follows, floor, z)
        rise = np.where(follows, strips.boundaries.slope[trials.floor[:, None], strip] * width, rise)
        if strips.has_steps:
            admissible &= ~_blocked(z, rise, real, 100 * tolerance)
    height = (tops[0] - z) * real
    spread = np.abs(strips.boundaries.slope[0].take(strip) * width - rise) * real / 2
    emerges = (height - spread < -100 * tolerance) | (follows & (height < tolerance))
    admissible &= ~emerges.any(axis=1)
    height = np.clip(height, 0, np.inf)

    weight, weight_moment = _soil_above(strips, tops, strip, x, z)
    overburden, weight, weight_moment = weight, weight * width, weight_moment * width
    stress, horizontal, horizontal_moment = overburden, section.kh * weight, section.kh * weight_moment
    if section.loads:
        stress = stress + strips.pressure.take(strip)
    if strips.has_pond:
        pond = strips.pond.at(strip, x)
        stress = stress + section.water_unit_weight * np.clip(pond - tops[0], 0, np.inf)
        push, moment = _pond_thrust(strips, trials, edges, strip, z)
        horizontal, horizontal_moment = horizontal - push, horizontal_moment - moment
    if section.crack_fill or strips.has_pond:
        push, height_of_push = _crack_thrust(strips, trials.head_top, edges[:, -1], levels[:, -1])
        push = push[:, None] * np.diff((edges >= edges[:, -1:] - tolerance) * 1.0)
        horizontal, horizontal_moment = horizontal + push, horizontal_moment + push * (height_of_push[:, None] - z)

    def on_base(layer: Array) -> Array:
        water = _pore_pressure(strips, tops, layer, strip, x, z, overburden)
        return layer, *_strength(strips, tops, layer, x, z), water

    layer, cohesion, friction, water = on_base((tops[1:-1] > z + tolerance).sum(axis=0))
    if weaker_side:
        # Typed points are rounded, so a base that runs within a hair of a boundary is meant to lie on it.
        hair = 5e-4 * (edges[:, -1:] - edges[:, :1])
        for side in (-1, 1):
            probe = np.clip(z + side * hair, tops[-1] + tolerance, tops[0] - 2 * tolerance)
            beside = (tops[1:-1] > probe).sum(axis=0)
            boundary = strips.boundaries.slope[np.maximum(beside, layer), strip]
            other = on_base(np.where(np.abs(boundary * width - rise) <= 0.005 * width, beside, layer))
            weaker = other[1] + (stress - other[3]) * other[2] < cohesion + (stress - water) * friction
            layer, cohesion, friction, water = (
                np.where(weaker, *pair) for pair in zip(other, (layer, cohesion, friction, water), strict=True)
            )
    vertical, held = stress * width, None
    if section.restraints:
        active, passive = loads_on(section.restraints, edges, z, rise, real, trials.head_top)
        vertical, horizontal, horizontal_moment = active + [vertical, horizontal, horizontal_moment]
        held = passive if passive.any() else None
    return Slices(
        trials=trials,
        edges=edges,
        x=x,
        z=z,
        width=width,
        tilt=rise * real / np.clip(width, tolerance, np.inf),
        height=height,
        layer=layer,
        cohesion=cohesion,
        friction=friction * real,  # or padding would have an m-alpha that could fail
        pore_pressure=np.minimum(water, stress),
        weight=weight,
        weight_moment=weight_moment,
        vertical=vertical,
        horizontal=horizontal,
        horizontal_moment=horizontal_moment,
        depth=(height + spread).max(axis=1),
        admissible=admissible,
        on_floor=on_floor,
        floor_length=(follows * width).sum(axis=1),
        lifted=((water > 1.001 * stress) & real).any(axis=1),
        held=held,
    )


def soil_at(strips: Strips, x: Array, z: Array) -> tuple[Array, Array, Array]:
    """Cohesion, tan phi and the effective weight of the soil above, at points. Above the ground there is none."""
    strip = strips.strip(x)
    tops = strips.boundaries.at(strip, x)
    layer, overburden = (tops[1:-1] > z).sum(axis=0), _soil_above(strips, tops, strip, x, z)[0]
    water = _pore_pressure(strips, tops, layer, strip, x, z, overburden)
    water = water - strips.section.water_unit_weight * np.maximum(strips.pond.at(strip, x) - tops[0], 0)
    cohesion, friction = _strength(strips, tops, layer, x, z)
    return cohesion * (z <= tops[0] + strips.tolerance), friction, np.maximum(overburden - water, 0)


def _split_at_boundaries(strips: Strips, x: Array, z: Array) -> tuple[Array, Array]:
    """Add an edge wherever a surface crosses into another material, or meets the firm base."""
    lines = strips.boundaries[1:] if strips.has_base else strips.boundaries[1:-1]
    if strips.section.root_depth:
        roots = strips.boundaries[:1]
        intercept = np.vstack([lines.intercept, roots.intercept - strips.section.root_depth])
        lines = Lines(intercept, np.vstack([lines.slope, roots.slope]))
    if not len(lines.slope) or (not lines.slope.any() and lines.intercept.max() <= z.min()):
        return x, z
    strip = strips.strip((x[:, 1:] + x[:, :-1]) / 2)
    intercept, slope = lines.intercept.take(strip, axis=1), lines.slope.take(strip, axis=1)
    before, after = intercept + slope * x[:, :-1] - z[:, :-1], intercept + slope * x[:, 1:] - z[:, 1:]
    row, line, column = np.nonzero((before * after < -(strips.tolerance**2)).transpose(1, 0, 2))
    if not len(row):
        return x, z
    before, after = before[line, row, column], after[line, row, column]
    share = before / (before - after)
    rank = np.arange(len(row)) - row.searchsorted(row)
    longer = []
    for values in (x, z):
        added = np.repeat(values[:, -1:], rank.max() + 1, axis=1)
        added[row, rank] = values[row, column] + share * (values[row, column + 1] - values[row, column])
        longer.append(np.hstack([values, added]))
    order = longer[0].argsort(axis=1, kind="stable") + longer[0].shape[1] * np.arange(len(x))[:, None]
    return longer[0].take(order), longer[1].take(order)


def over_padding(values: Array, real: Array) -> Array:
    """The slices' values, where padding takes that of the last real slice before it, or else of the first."""
    latest = np.maximum.accumulate(np.where(real, np.arange(real.shape[1]), real.argmax(axis=1)[:, None]), axis=1)
    return np.take_along_axis(values, latest, axis=1)


def _blocked(z: Array, rise: Array, real: Array, tolerance: float) -> Array:
    """Whether the sliding mass would have to climb a vertical step."""
    climbs = over_padding(z + rise / 2, real)[:, :-1] > (z - rise / 2)[:, 1:] + tolerance
    return (climbs & real[:, 1:] & (real.cumsum(axis=1)[:, :-1] > 0)).any(axis=1)


def _soil_above(strips: Strips, tops: Array, strip: Array, x: Array, z: Array) -> tuple[Array, Array]:
    """The weight of the soil above z on a unit of plan length, and its first moment about z."""
    moist = strips.material_values("unit_weight")
    parts = [(moist, tops)]
    if strips.section.table is not None:
        parts.append(
            (strips.material_values("saturated_unit_weight") - moist, np.minimum(tops, strips.table.at(strip, x)))
        )
    weight, moment = np.zeros(z.shape), np.zeros(z.shape)
    for unit_weights, limits in parts:
        # Each layer adds its difference from the one above, from its top all the way down.
        for gain, top, before in zip(unit_weights, limits, [0, *unit_weights], strict=False):
            if gain != before:
                height = np.clip(top - z, 0, np.inf)
                share = (gain - before) * height
                weight += share
                moment += share * height
    return weight, moment / 2


def _strength(strips: Strips, tops: Array, layer: Array, x: Array, z: Array) -> tuple[Array, Array]:
    cohesion = strips.material_values("cohesion").take(layer)
    gradient = strips.material_values("cohesion_gradient")
    if gradient.any():
        datum = strips.material_values("cohesion_datum").take(layer)
        datum = np.where(np.isnan(datum), np.take_along_axis(tops, layer[None], axis=0)[0], datum)
        cohesion = np.maximum(cohesion + gradient.take(layer) * np.maximum(datum - z, 0), 0)
    if strips.section.root_depth:
        grown = strips.section.rooted_ground
        rooted = (tops[0] if grown is None else grown.at(x)) - z < strips.section.root_depth - strips.tolerance
        cohesion = cohesion + strips.material_values("root_cohesion").take(layer) * rooted
    return cohesion, strips.material_values("friction").take(layer)


def _pore_pressure(
    strips: Strips, tops: Array, layer: Array, strip: Array, x: Array, z: Array, overburden: Array
) -> Array:
    section, pressure = strips.section, np.zeros(z.shape)
    if section.table is not None:
        table = strips.table.at(strip, x)
        head = np.clip(table - z, 0, np.inf)
        if section.seepage != "hydrostatic":
            standing = np.clip(table - tops[0], 0, np.inf)
            head = standing + (head - standing) * strips.head_share.take(strip)
        if section.drawdown_level is not None:
            removed = np.maximum(table, tops[0]) - np.maximum(strips.pond.at(strip, x), tops[0])
            head = np.maximum(head - section.drawdown_coefficient * removed, 0)
        pressure = section.water_unit_weight * head
    coefficient = strips.material_values("pore_pressure_coefficient")
    if coefficient.any():
        placed = _soil_above(strips, tops, strip, x, np.maximum(z, strips.original_ground.at(strip, x)))[0]
        pressure = pressure + coefficient.take(layer) * placed
    ru = strips.material_values("ru")
    if not np.isnan(ru).all():
        # Standing water must not press on the slope without also being in its pores.
        floor = pressure * (strips.table.at(strip, x) > tops[0] + strips.tolerance)
        pressure = np.where(np.isnan(ru).take(layer), pressure, np.maximum(ru.take(layer) * overburden, floor))
    return pressure


def _pond_thrust(strips: Strips, trials: Trials, edges: Array, strip: Array, z: Array) -> tuple[Array, Array]:
    """Standing water's push toward the head on each slice's top, vertical steps included, and its moment."""
    ground = strips.levels(edges + strips.tolerance)[0]
    ground = np.where(edges <= edges[:, :1] + strips.tolerance, trials.z[:, :1], ground)
    ground = np.where(edges >= edges[:, -1:] - strips.tolerance, trials.head_top[:, None], ground)
    sides = edges[:, :-1], edges[:, 1:]
    (left, right), levels = ([line.at(strip, x) for x in sides] for line in (strips.boundaries[0], strips.pond))

    def on_wall(level: Array, foot: Array, top: Array) -> Array:
        low, high = np.clip(level - foot, 0, np.inf), np.clip(level - top, 0, np.inf)
        push = (low * low - high * high) / 2
        return np.array([push, push * (level - z) - (low * low * low - high * high * high) / 3])

    # A table that runs down the ground's surface is no pond, and has no one level to give the depths.
    low, high, rise = np.clip(levels[0] - left, 0, np.inf), np.clip(levels[1] - right, 0, np.inf), right - left
    push = rise * (low + high) / 2
    sloping = np.array([push, push * (left - z) + rise * rise * (low + 2 * high) / 6])
    total = np.where(levels[0] == levels[1], on_wall(levels[0], left, right), sloping)
    total += on_wall(levels[0], ground[:, :-1], left) + on_wall(levels[1], right, ground[:, 1:])
    push, moment = strips.section.water_unit_weight * total
    return push, moment


def _crack_thrust(strips: Strips, top: Array, x: Array, foot: Array) -> tuple[Array, Array]:
    """The push of the water in each crack, and its elevation. Under standing water a crack is full."""
    above = np.maximum(strips.pond.at(strips.strip(x), x) - top, 0)
    filled = np.where(above > strips.tolerance, 1, strips.section.crack_fill) * np.maximum(top - foot, 0)
    head = above + filled / 2
    height = filled * (above / 2 + filled / 6) / np.maximum(head, 1e-300)
    return strips.section.water_unit_weight * filled * head, foot + height
