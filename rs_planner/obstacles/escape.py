"""Finds ways out for a start that overlaps obstacles.

A way out is at most two segments in one gear, free for a body that is shrunk by the overlap that
it is allowed. It ends as soon as the whole body is clear.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.errors import (
    StartBlockedError,
)
from rs_planner.obstacles.collision.checker import Checker, gap, reach
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.space.blocked import describe, is_clear, overlap, shrunk_checker
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.motions import (
    Stroke,
    motion_of,
)
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.steering import (
    Driving,
    travel_cost,
)
from rs_planner.obstacles.space.waypoints import (
    Departure,
    free_pose_at,
)
from rs_planner.path import Path

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_CLEAR = 0.05
"""Cells of gap at which a way out ends: enough for a search to set out with a margin."""
_FIRST_DEEPER = 0.02
"""Cells by which a way out may first overlap more than the start. Each later try doubles this."""
_DEEPER = 200.0
"""Lengths in overlap that are worth avoiding one more of depth: two metres for a centimetre."""
_STEPS_PER_BODY, _SHORTEST_STEP = 100.0, 0.1
"""The gap is measured after each such share of the body's radius, or so many cells."""
_FIRST_PARTS = 7
"""Lengths of the first segment that are tried, each half the one before, from a quarter turn."""


class Escape(NamedTuple):
    """A way out in metres, where it leads, and its cost in cells, with that of its depth."""

    path: Path
    departure: Departure
    cost: float


def find_escapes(
    space: Space, given: tuple[float, ...], tolerance: float, driving: Driving, deadline: Deadline
) -> list[Escape]:
    """Return the best way out in each gear that has one, or raise StartBlockedError."""
    start, skin = space.locate("start", given), 4.0 * space.checker.margin
    blocked = f"start {given} is blocked"
    depth = overlap(space, start) + skin if tolerance else math.inf
    limit = tolerance / space.grid.resolution + 2.0 * skin
    if not is_clear(
        shrunk_checker(space, depth := min(depth, limit)) if tolerance else None, start
    ):
        raise StartBlockedError(f"{blocked}: {describe(space, start, 'start_tolerance')}")
    if is_clear(space.bare, start):
        limit = min(limit, space.robot.padding / space.grid.resolution)
    escapes = []
    for gear in (1.0, -1.0):
        if travel_cost(driving, gear) < math.inf:
            found = _best_escape(space, given, gear, depth, limit, driving, deadline)
            escapes += [found] if found else []
    if not escapes:
        raise StartBlockedError(
            f"{blocked}, and no way out keeps within start_tolerance={tolerance:g}: "
            f"{describe(space, start, 'start_tolerance')}"
        )
    return sorted(escapes, key=lambda escape: escape.cost)


def _best_escape(
    space: Space,
    given: tuple[float, ...],
    gear: float,
    depth: float,
    limit: float,
    driving: Driving,
    deadline: Deadline,
) -> Escape | None:
    start, body, best = space.to_cells(*given), space.checker.body, None
    soon = 2.0 * (body.outer_radius + body.padding) + math.pi * space.radius
    least, allowed, deeper = math.inf, -math.inf, _FIRST_DEEPER
    while allowed < limit and _DEEPER * (min(depth + deeper, limit) - depth) < least:
        allowed, deeper = min(depth + deeper, limit), 2.0 * deeper
        lenient, charge = shrunk_checker(space, allowed), _DEEPER * max(allowed - depth, 0.0)
        if lenient is None:
            break
        for turn, length, then in _openings(min(0.5 * math.pi * space.radius, soon)):
            deadline.check()
            longest = min(least - charge, soon) - length
            first = turn / space.radius, gear * length
            more = (
                native(_drive_clear)(
                    space.checker, lenient, start, *first, then / space.radius, gear * longest
                )
                if longest > 0.0
                else math.inf
            )
            if more < math.inf:
                least, best = charge + length + more, [(turn, gear * length), (then, gear * more)]
    if best is None:
        return None
    radius, resolution = space.turning_radius, space.grid.resolution
    path = Path(given, [(turn / radius, length * resolution) for turn, length in best])
    free = free_pose_at(space, space.to_cells(*path.end))
    stroke = Stroke(motion_of(*best[1]), path.length / resolution)
    cost = least + travel_cost(driving, gear * stroke.length)
    return free and Escape(path, Departure(path.end, free, stroke), cost)


def _openings(longest: float) -> Iterator[tuple[float, float, float]]:
    """Yield a first segment's turn and length, and the second's turn. Plain ones first."""
    turns = 0.0, 1.0, -1.0
    yield from ((turn, 0.0, turn) for turn in turns)
    for halvings in reversed(range(_FIRST_PARTS)):
        for turn, then in itertools.permutations(turns, 2):
            yield turn, longest / 2**halvings, then


def _drive_clear(
    checker: Checker,
    lenient: Checker,
    start: Pose,
    curvature: float,
    length: float,
    then: float,
    longest: float,
) -> float:
    """Return how far a second segment must go for the body to be clear, or infinity."""
    step = max((checker.body.outer_radius + checker.body.padding) / _STEPS_PER_BODY, _SHORTEST_STEP)
    if reach(lenient, start, curvature, length) < abs(length):
        return math.inf
    clear, start = _CLEAR + 4.0 * checker.margin, drive(start, curvature, length)
    free, done = reach(lenient, start, then, longest), step
    while done < free:
        if gap(checker, drive(start, then, math.copysign(done, longest)), 2.0 * clear) > clear:
            return done
        done += step
    return math.inf
