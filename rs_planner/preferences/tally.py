"""What a path costs, which strokes it has, and whether another is worth missing a place for."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

from rs_planner.backends.ops import HALF_PI
from rs_planner.kernel.geometry.sampling import SEGMENTS
from rs_planner.kernel.objective import EVEN, Weights, toll
from rs_planner.path import Path

# Radii. A path that is this much shorter has saved a loop. That is seldom a whole circle, since the
# loop also does some of the turning that the path needs.
LOOP = HALF_PI
SAME_COST = 1e-12  # Of a cost. Paths that only turn, with any number of cusps, differ by rounding.


class Tally(NamedTuple):
    """Of a path or a part of one, in radii."""

    cost: float
    length: float
    cusps: int

    def saves(self, other: "Tally", miss: float = 0.0) -> bool:
        """Whether it spares a cusp or a loop of the other's, at no higher cost."""
        is_simpler = self.cusps < other.cusps or self.length + miss <= other.length - LOOP
        return is_simpler and self.cost <= other.cost * (1.0 + SAME_COST)


def tally_of(
    lengths: Iterable[float],
    radius: float,
    weights: Weights | None,
    before: float = 0.0,
    after: float = 0.0,
) -> Tally:
    """Of signed lengths, with the cusps towards the gears before and after them."""
    forward, reverse, cusp = weights or EVEN
    cost, driven, cusps = 0.0, 0.0, 0
    for length in filter(None, lengths):
        cost += length * forward if length > 0.0 else -length * reverse
        driven += abs(length)
        cusps += before * length < 0.0
        before = length
    cusps += before * after < 0.0
    return Tally(cost / radius + (cusps * cusp if cusps else 0.0), driven / radius, cusps)


def cost_of(path: Path, radius: float, weights: Weights | None, before: float = 0.0) -> float:
    """In metres of the cheaper direction."""
    if weights is None:
        return path.length
    extra, gear = 0.0, before  # On top of the length, so that no extra is exactly that.
    for length in filter(None, path._record[SEGMENTS + 1 :: 2]):
        price, next_gear = (weights.forward, 1.0) if length > 0.0 else (weights.reverse, -1.0)
        extra += (price - 1.0) * abs(length) + toll(gear, next_gear, weights) * radius
        gear = next_gear
    return path.length + extra


def lengths_of(paths: Iterable[Path]) -> list[float]:
    """The signed lengths that paths drive one after the other. None is zero."""
    return [length for path in paths for length in path._record[SEGMENTS + 1 :: 2] if length]


def strokes_of(lengths: Iterable[float]) -> list[float]:
    """The signed length of each stroke."""
    return [sum(run) for _, run in itertools.groupby(filter(None, lengths), (0.0).__lt__)]


def gear_of(length: float) -> float:
    return 1.0 if length > 0.0 else -1.0 if length < 0.0 else 0.0
