"""Gets past waypoints that lie close together, by aiming only for those that would be missed.

A swerve spans many of them, and a search from each to the next finds only shunts and loops. A path
that was planned without a waypoint, and yet passes within its tolerance, cannot gain from it.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.space.beside import INSIDE
from rs_planner.obstacles.space.paths import split_at
from rs_planner.path import Path

_CLOSE = 2.0
"""Radii. A waypoint that is farther from both neighbours is aimed for from the outset."""
_SAMPLES_PER_TOLERANCE, _MOST_SAMPLES = 16, 1 << 15
"""Along a leg, at which it is held against the waypoints that it was planned without."""


def legs_past(
    query: Query, direct: Sequence[Path], run: range, solve: Callable[[list[int]], list[Path]]
) -> list[Path]:
    """Return a leg to each place in a run. `solve` gives one to each of some of them.

    `direct` are the legs to all places that there would be without obstacles.
    """
    aims = [*(index for index in run[:-1] if not _may_wait(query, direct, index)), run[-1]]
    while True:
        legs, missed = list[Path](), list[int]()
        spans = itertools.pairwise([run.start - 1, *aims])
        for (before, aim), leg in zip(spans, solve(aims), strict=True):
            parts = _parts(query, leg, range(before + 1, aim))
            if isinstance(parts, int):
                missed.append(parts)
            else:
                legs += parts
        if not missed:
            return legs
        aims = sorted(aims + missed)


def _may_wait(query: Query, direct: Sequence[Path], index: int) -> bool:
    is_loose = query.preferences.waypoint_tolerance > 0.0 and len(query.named_places[index][1]) == 2
    nearest = min(direct[index].length, direct[index + 1].length)
    return is_loose and nearest < _CLOSE * query.space.turning_radius


def _parts(query: Query, leg: Path, passed: range) -> list[Path] | int:
    """Return the leg cut where it passes these waypoints in order, or else the one to aim for."""
    if not passed:
        return [leg]
    tolerance = INSIDE * query.preferences.waypoint_tolerance
    count = int(min(_SAMPLES_PER_TOLERANCE * leg.length / tolerance, _MOST_SAMPLES)) + 2
    distances = np.linspace(0.0, leg.length, count)
    x, y, _ = leg.pose_at(distances).T
    points = x + 1j * y

    def misses(index: int, begin: int, end: int) -> NDArray[np.float64]:
        query.deadline.check()
        return np.abs(points[begin:end] - complex(*query.named_places[index][1]))

    ends = [count]  # Each waypoint must be passed before its end, or the next ones cannot be.
    for index in passed[::-1]:
        within = np.flatnonzero(misses(index, 0, ends[-1]) <= tolerance)
        if not len(within):
            least = {one: misses(one, 0, count).min() for one in passed}
            worst = max(passed, key=least.__getitem__)
            return worst if least[worst] > tolerance else passed[len(passed) // 2]
        ends.append(int(within[-1]) + 1)
    cuts = [0]
    for index, end in zip(passed, ends[:0:-1], strict=True):
        cuts.append(cuts[-1] + int(misses(index, cuts[-1], end).argmin()))
    return split_at(leg, [*distances[cuts[1:]].tolist(), leg.length])
