"""Finding the value of one input at which FS meets a target, where each FS may take a search."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from scipy.optimize import brentq


class NoFs(Exception):
    """There is no FS at some value. The message says why."""


@dataclass(frozen=True)
class Root:
    """`value` is None if FS never crosses the target. `tried` holds FS by value, in the order tried."""

    value: float | None
    tried: dict[float, float]


def crossing(fs_at: Callable[[float], float], target: float, values: Iterable[float], closeness: float = 1e-4) -> Root:
    """The first crossing along `values`, to within `closeness` of the target and never below it."""
    tried: dict[float, float] = {}

    def excess(value: float) -> float:
        if value not in tried:
            tried[value] = fs_at(value)
        gap = tried[value] / target - 1
        return 0.0 if 0 <= gap <= closeness else gap - closeness / 2

    before = None
    for value in map(float, values):
        if excess(value) == 0:
            return Root(value, tried)
        if before is not None and excess(before) * excess(value) < 0:
            found = brentq(excess, before, value, xtol=1e-6 * abs(value - before), maxiter=60, disp=False)
            return Root(min((v for v, fs in tried.items() if fs >= target), key=lambda v: abs(v - found)), tried)
        before = value
    return Root(None, tried)
