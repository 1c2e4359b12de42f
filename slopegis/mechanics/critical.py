"""A section's critical slip by one method: on its given surface or by a search, with every doubt about it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from slopegis.mechanics import methods
from slopegis.mechanics.families import Found, Scores
from slopegis.mechanics.forces import Forces, check_forces, slice_forces
from slopegis.mechanics.given_surface import sliding_masses
from slopegis.mechanics.methods import COMPLETE, METHODS, Solution
from slopegis.mechanics.search import Outcome, search, spread_out
from slopegis.mechanics.section import Array, Circle, Section, Span
from slopegis.mechanics.slices import Slices
from slopegis.mechanics.slip import Slip, describe
from slopegis.mechanics.strips import Strips

_CRACK_REMEDY = "Add a tension crack, or use Bishop's method."


@dataclass(frozen=True)
class Solved:
    slices: Slices
    solution: Solution
    forces: Forces
    slip: Slip
    mirrored: bool

    @property
    def fs(self) -> float:
        return float(self.solution.fs[0])


@dataclass
class Critical:
    """`best` is None, and `reason` says why, if there is no FS to report."""

    best: Solved | None = None
    reason: str | None = None
    checks: dict[str, str | None] = field(default_factory=dict)  # what is wrong, or None for a pass
    assumptions: list[str] = field(default_factory=list)
    minima: list[tuple[float, Slip]] = field(default_factory=list)
    near: list[tuple[float, Array]] = field(default_factory=list)
    tried: int = 0
    acceleration: tuple[float, Slip] | None = None


def find_critical(section: Section, method: str, count: int, with_near: bool = False) -> Critical:
    """`with_near` also gathers the near-critical surfaces of a search, for a drawing."""
    result = _search(section, method, count, with_near) if section.surface is None else _given(section, method, count)
    if result.best is None:
        return result
    best = result.best
    result.checks = {"convergence": None, **check_forces(best.slices, best.forces, method), **result.checks}
    if best.solution.scale is not None and np.isnan(best.solution.scale[0]):
        result.assumptions.append("With phi = 0, FS comes from moments alone. No lambda balances the forces too.")
    if (
        method == "ordinary"
        and (best.slices.pore_pressure * best.slices.width).sum() > 0.25 * best.slices.vertical.sum()
    ):
        result.checks["method"] = (
            "The Ordinary method is useless under standing water or high pore pressure. Use another."
        )
    if method in ("ordinary", "bishop") and best.slip.circle is None:
        result.checks["method"] = (
            "On a surface that is no circle, this method depends on an assumed centre. Use Spencer's."
        )
    return result


def _solved(slices: Slices, strips: Strips, mirrored: bool, method: str) -> Solved | None:
    solution = METHODS[method](slices)
    if np.isnan(solution.fs[0]):
        return None
    slip = describe(slices, strips.section.ground, mirrored)
    return Solved(slices, solution, slice_forces(slices, solution, method), slip, mirrored)


def _given(section: Section, method: str, count: int) -> Critical:
    if method == "wedge" and isinstance(section.surface, Circle):
        return Critical(reason="The wedge method needs a surface of planes. Give points, or leave the surface out.")
    masses = sliding_masses(section, count)
    solved = [_solved(mass.slices, mass.strips, mass.mirrored, method) for mass in masses]
    # An earthquake can drive a mass uphill too. That high FS must not stand in for a downhill one that failed.
    estimates = np.array([methods.janbu(mass.slices).fs[0] for mass in masses])
    if np.isnan(estimates).all() and not any(solved):
        return Critical(reason="Nothing drives a slide on this surface, or its toe is too steep to solve.")
    best = min(filter(None, solved), key=lambda one: one.fs, default=None)
    if best is None or (np.isfinite(estimates).any() and solved[int(np.nanargmin(estimates))] is None):
        return Critical(reason=f"The method does not converge on this surface. {_CRACK_REMEDY}")
    result = Critical(best, minima=[(best.fs, best.slip)], tried=1)
    if best.slip.follows_base:
        result.assumptions.append("The given surface would cut the firm base, and follows it instead.")
    if best.slip.crack_depth and section.crack_depth == 0:
        result.assumptions.append(f"The surface ends in a dry vertical crack, {best.slip.crack_depth:.3g} deep.")
    if method == "sarma" and np.isfinite(kh := methods.critical_acceleration(best.slices, section.kh)[0]):
        result.acceleration = (float(kh), best.slip)
    return result


def _search(section: Section, method: str, count: int, with_near: bool) -> Critical:
    solve = METHODS[method]
    quick = methods.bishop if method in COMPLETE else solve
    scores = Scores(lambda slices: solve(slices).fs, lambda slices: quick(slices).fs)
    shape = "wedge" if method == "wedge" else section.limits.shape
    result = Critical()
    reach, outcome = _search_widening(section, scores, count, shape, result)
    result.tried = outcome.tried
    if not outcome.minima:
        result.reason = (
            "No slip surface solves. The ground may be level, or the search's limits, the tension crack and the "
            "firm base may leave no room for one."
        )
        return result
    lowest, minima = outcome.minima[0], outcome.minima
    best = _solved(
        lowest.family.slices(lowest.point, lowest.floor, count), lowest.family.strips, lowest.mirrored, method
    )
    if best is None:
        return replace(result, reason=f"The method does not converge on the critical surface. {_CRACK_REMEDY}")
    result.checks["search_edge"] = _edge_fault(section, reach, lowest)
    deeper = _depth_beyond_skins(lowest.family.strips)
    skins = [found for found in minima if _is_skin(found, deeper)]
    minima = [found for found in minima if not any(found is skin for skin in skins[1:])]
    if skins and skins[0] is lowest:
        limited = replace(section, limits=replace(section.limits, min_depth=deeper))
        others = search(limited, reach, scores, count, shape).minima if deeper < section.limits.max_depth else []
        minima = spread_out([*minima, *others], 10, 0.5, 2)
        then = f" The lowest FS of slips at least {deeper:.3g} deep is {others[0].value:.3f}." if others else ""
        result.checks["skin_slide"] = f"The critical slip is a skin in soil without cohesion.{then}"
    if method in COMPLETE and (hidden := _unsolved_below(section, reach, solve, count, best.fs)) is not None:
        fault = f"The method does not converge on a circle to which Bishop's method gives FS {hidden:.3f}."
        if hidden < 0.8 * best.fs:
            return replace(result, reason=f"{fault} The surfaces that do solve are far from critical. {_CRACK_REMEDY}")
        result.checks["convergence"] = f"{fault} The FS may be too high. {_CRACK_REMEDY}"
    result.best, result.minima = best, [(best.fs, best.slip), *((f.value, _slip(f, count)) for f in minima[1:])]
    if with_near:
        result.near = _near(outcome.others, best.fs, count)
    if method == "sarma":
        by_kh = Scores(*[lambda slices: methods.critical_acceleration(slices, section.kh)] * 2)
        if weakest := search(section, reach, by_kh, count, shape).minima:
            result.acceleration = (weakest[0].value, _slip(weakest[0], count))
    return result


def _search_widening(
    section: Section, scores: Scores, count: int, shape: str, result: Critical
) -> tuple[Span, Outcome]:
    """Search within the ground's points, and out over the level ground beyond if the slip presses on their end."""
    ground, limits = section.ground, section.limits
    spans = [(ground.x[0], ground.x[-1]), limits.entry, limits.exit]
    reach = limits.between or (float(min(s[0] for s in spans if s)), float(max(s[1] for s in spans if s)))
    outcome = search(section, reach, scores, count, shape)
    sloping_end = ground.z[0] != ground.z[1] or ground.z[-1] != ground.z[-2]
    if limits.between or not (sloping_end or (outcome.minima and _touches(outcome.minima[0], reach))):
        return reach, outcome
    margin = 2 * np.ptp(ground.z) + 2 * (outcome.minima[0].depth if outcome.minima else 0)
    wider = (reach[0] - margin, reach[1] + margin)
    again = search(section, wider, scores, count, shape)
    if not again.minima or (outcome.minima and outcome.minima[0].value < again.minima[0].value):
        return wider, outcome
    if (
        min(again.minima[0].span) < ground.x[0] - 1e-6 * margin
        or max(again.minima[0].span) > ground.x[-1] + 1e-6 * margin
    ):
        result.assumptions.append("The slip reaches beyond the ground's points, where the ground is taken as level.")
    return wider, again


def _touches(found: Found, span: Span, ends: tuple[int, ...] = (0, 1)) -> bool:
    near = 0.005 * abs(found.span[1] - found.span[0])
    return any(abs(found.span[end] - limit) <= near for end in ends for limit in span)


def _edge_fault(section: Section, reach: Span, found: Found) -> str | None:
    limits = section.limits
    pressed = {
        "the end of the section": _touches(found, reach),
        "the exit limits": limits.exit and limits.exit[0] < limits.exit[1] and _touches(found, limits.exit, (0,)),
        "the entry limits": limits.entry and limits.entry[0] < limits.entry[1] and _touches(found, limits.entry, (1,)),
        "min_depth": found.depth < 1.01 * limits.min_depth,
        "max_depth": found.depth > 0.99 * limits.max_depth,
    }
    edges = " and ".join(name for name, touched in pressed.items() if touched)
    return f"The minimum lies on the edge of the search, at {edges}. A lower FS may lie beyond." if edges else None


def _depth_beyond_skins(strips: Strips) -> float:
    ground = strips.section.ground
    levels = strips.levels(ground.x)
    return float(min(np.ptp(ground.z) / 20, (levels[0] - levels[-1]).max() / 2))


def _is_skin(found: Found, deeper: float) -> bool:
    if found.depth >= deeper / 2:
        return False
    slices = found.family.slices(found.point, found.floor, 12)
    return not (slices.cohesion * slices.width).any()


def _unsolved_below(
    section: Section, reach: Span, solve: Callable[[Slices], Solution], count: int, fs: float
) -> float | None:
    """Bishop's FS on his own critical circles, if one is clearly lower than `fs` and `solve` fails on it."""
    by_bishop = Scores(*[lambda slices: methods.bishop(slices).fs] * 2)
    for found in search(section, reach, by_bishop, count, "circular").minima:
        if found.value < 0.98 * fs and np.isnan(solve(found.family.slices(found.point, found.floor, count)).fs[0]):
            return found.value
    return None


def _slip(found: Found, count: int) -> Slip:
    family = found.family
    return describe(family.slices(found.point, found.floor, count), family.strips.section.ground, found.mirrored)


def _near(candidates: list[Found], fs: float, count: int) -> list[tuple[float, Array]]:
    near = []
    for found in spread_out(candidates, 50, 0.97, 1.03):
        value = float(found.family.score(found.point[None], np.array([found.floor]), count)[0][0])
        if value <= 1.3 * fs:
            near.append((value, _slip(found, count).points))
    return near
