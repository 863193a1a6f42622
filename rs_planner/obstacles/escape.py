"""Finds ways out for a start that overlaps obstacles.

A way out is a few segments in one gear, free for a body that is shrunk by the overlap that
it is allowed. It ends as soon as the whole body is clear.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.errors import StartBlockedError
from rs_planner.obstacles.collision.checker import Checker, gap, reach
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.space.blocked import describe, is_clear, overlap, shrunk_checker
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.motions import Stroke, motion_of
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.steering import Driving, travel_cost
from rs_planner.obstacles.space.waypoints import Departure, free_pose_at
from rs_planner.path import Path, Segment

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_CLEAR = 0.05
"""Cells of gap at which a way out ends: enough for a search to set out with a margin."""
_FIRST_DEEPER = 0.02
"""Cells by which a way out may first overlap more than the start. Each later try doubles this."""
_DEEPER = 200.0
"""Lengths in overlap that are worth avoiding one more of depth: two metres for a centimetre."""
_HARDLY, _HARDLY_LONGER = 0.2, 2.0
"""A path that gets out by itself may overlap by so many cells more, and so many times as far."""
_SOON = 3.0
"""The longest way out, in radii of the body and of its turns together: a whole manoeuvre."""
_STEPS_PER_BODY, _SHORTEST_STEP = 100.0, 0.1
"""The gap is measured after each such share of the body's radius, or so many cells."""
_FIRST_PARTS = 7
"""Lengths of the first segment that are tried, each half the one before, from a quarter turn."""
_STAIRS, _STAIR, _OF_FREE = 10, 0.5, 0.95
"""A long tail beside a wall gets away in stairs: so many at most, each of nearly all the turn that
is free and then a straight of this share of the body's radius."""
_DEAD_END = 6.0
"""The cost of each length by which an obstacle straight on is nearer than the body's radius. A way
out that only swings the tail clear leaves the nose pointing at the wall."""
_TURNS = 0.0, 1.0, -1.0

Opening = list[tuple[float, float]]


class Escape(NamedTuple):
    """A way out in metres, where it leads, and its cost in cells, with that of its depth.

    `lenient` checks for an overlap that is hardly deeper.
    """

    path: Path
    departure: Departure
    cost: float
    lenient: Checker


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
            f"{describe(space, start, None)}"
        )
    return sorted(escapes, key=lambda escape: escape.cost)


def gets_out(space: Space, path: Path, escape: Escape) -> bool:
    """Return whether a path is about as good a way out as one that was found, and then free."""
    pose, resolution, body = space.to_cells(*path.start), space.grid.resolution, space.checker.body
    left = _HARDLY_LONGER * escape.departure.before.length + body.outer_radius + body.padding
    for index, (curvature, metres) in enumerate(path.segments):
        bend, length = curvature * resolution, metres / resolution
        clear = native(_drive_clear)(space.checker, escape.lenient, pose, bend, length)
        if clear <= left:
            driven = math.copysign(clear, length)
            rest = [Segment(curvature, metres - driven * resolution), *path.segments[index + 1 :]]
            return space.is_free(drive(pose, bend, driven), rest)
        left -= abs(length)
        if left < 0.0 or native(reach)(escape.lenient, pose, bend, length) < abs(length):
            break
        pose = drive(pose, bend, length)
    return False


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
    size = body.outer_radius + body.padding
    soon = _SOON * (size + space.radius)
    least, allowed, deeper = math.inf, -math.inf, _FIRST_DEEPER
    while allowed < limit and _DEEPER * (min(depth + deeper, limit) - depth) < least:
        allowed, deeper = min(depth + deeper, limit), 2.0 * deeper
        lenient, charge = shrunk_checker(space, allowed), _DEEPER * max(allowed - depth, 0.0)
        if lenient is None or not is_clear(lenient, start):
            break
        for opening, pose in _openings(space.checker, lenient, start, space.radius, gear, size):
            deadline.check()
            spent = sum(abs(length) for _, length in opening)
            for turn in _TURNS:
                longest = min(least - charge, soon) - spent
                if longest <= 0.0:
                    break
                last = turn / space.radius, gear * longest
                more = native(_drive_clear)(space.checker, lenient, pose, *last)
                if more == math.inf:
                    continue
                cost, end = charge + spent + more, drive(pose, last[0], gear * more)
                cost += _DEAD_END * (size - native(reach)(space.checker, end, 0.0, gear * size))
                if cost < least:
                    least, best = cost, [*opening, (turn, gear * more)]
                    hardly_deeper = shrunk_checker(space, min(allowed + _HARDLY, limit)) or lenient
    if best is None:
        return None
    radius, resolution = space.turning_radius, space.grid.resolution
    path = Path(given, [(turn / radius, length * resolution) for turn, length in best])
    free = free_pose_at(space, space.to_cells(*path.end))
    stroke = Stroke(motion_of(*best[-1]), path.length / resolution)
    cost = least + travel_cost(driving, gear * stroke.length)
    return free and Escape(path, Departure(path.end, free, stroke), cost, hardly_deeper)


def _openings(
    checker: Checker, lenient: Checker, start: Pose, radius: float, gear: float, size: float
) -> Iterator[tuple[Opening, Pose]]:
    """Yield free beginnings of a way out, as turns and lengths, and their ends, plain first."""
    yield [], start
    quarter = 0.5 * math.pi * radius
    free = {turn: native(reach)(lenient, start, turn / radius, gear * quarter) for turn in _TURNS}
    for turn in _TURNS:  # Once it is clear, it is out.
        free[turn] = min(
            free[turn], native(_drive_clear)(checker, lenient, start, turn / radius, gear * quarter)
        )
    for halvings, turn in itertools.product(reversed(range(_FIRST_PARTS)), _TURNS):
        if (length := _OF_FREE * quarter / 2**halvings) < free[turn]:
            yield [(turn, gear * length)], drive(start, turn / radius, gear * length)
    for side in _TURNS[1:]:
        stairs: Opening = []
        pose = start
        for turn, most in [(side, quarter), (0.0, _STAIR * size)] * _STAIRS:
            length = gear * _OF_FREE * native(reach)(lenient, pose, turn / radius, gear * most)
            stairs, pose = [*stairs, (turn, length)], drive(pose, turn / radius, length)
            if gear * length <= 0.0 or native(gap)(checker, pose, 1.0) > 0.0:
                break
            yield stairs, pose


def _drive_clear(
    checker: Checker, lenient: Checker, start: Pose, curvature: float, longest: float
) -> float:
    """Return how far a segment must go for the body to be clear, or infinity."""
    step = max((checker.body.outer_radius + checker.body.padding) / _STEPS_PER_BODY, _SHORTEST_STEP)
    clear, free, done = (
        _CLEAR + 4.0 * checker.margin,
        reach(lenient, start, curvature, longest),
        step,
    )
    while done < free:
        pose = drive(start, curvature, math.copysign(done, longest))
        if gap(checker, pose, 2.0 * clear) > clear:
            return done
        done += step
    return math.inf
