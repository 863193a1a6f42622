"""Between a `Path` in metres and knots in cells, and what either costs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.obstacles.collision.checker import gap
from rs_planner.obstacles.collision.penalties import Wishes, between_ends
from rs_planner.obstacles.collision.poses import Pose, drive
from rs_planner.obstacles.space.ends import Ends, miss_of
from rs_planner.obstacles.space.knots import KNOT, price_knots, tie
from rs_planner.obstacles.space.motions import AT_REST, Stroke, stroke_of
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.steering import Driving, closing_cost, single
from rs_planner.path import Path, Segment, make_path
from rs_planner.preferences.options import Costs

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_CUSP, _CHANGE = 1.0, 0.05
"""Radii that a cusp and any change of steering cost, on top of the caller's costs."""
_DEAREST = 1e4
"""Finite costs are held within this ratio of the cheapest, so that length always counts."""
_SHORT_STROKE = 1e3
"""Cusps that a stroke under `min_stroke` costs: more than any way of avoiding it."""
_ROUNDING = 1e-10
"""Of `min_stroke` or `approach`. A part of just that length stays long enough when rounded."""
_SUMMING = 1e-13
"""Of a path's length: what rounding leaves when its segments are added up."""


class Price(NamedTuple):
    """A path's whole cost and the penalty within it, in cells, with its priced knots."""

    cost: float
    penalty: float
    knots: NDArray[np.void]


def driving_for(space: Space, costs: Costs, min_stroke: float) -> Driving:
    finite = [cost for cost in (costs.forward, costs.reverse) if cost < math.inf]
    unit = max(min(finite), max(finite) / _DEAREST) or min(costs.cusp / _DEAREST, 1.0) or 1.0
    cusp = min(costs.cusp / unit / space.turning_radius, _DEAREST) + _CUSP
    forward, reverse = max(costs.forward / unit, 1.0), max(costs.reverse / unit, 1.0)
    radius, least = space.radius, min_stroke / space.grid.resolution * (1.0 - _ROUNDING)
    dearest = max(rate for rate in (forward, reverse) if rate < math.inf)
    short = _SHORT_STROKE * dearest * (cusp * radius + least)
    return Driving(
        radius, forward, reverse, cusp * radius, _CHANGE * radius, least, short, space.wishes
    )


def before_approach(segments: Sequence[Segment], approach: float) -> list[Segment] | None:
    """Return the segments up to a final straight of so many metres, or None if they lack it."""
    if not approach:
        return list(segments)
    if not segments or segments[-1].curvature or segments[-1].length / approach < 1.0 - _ROUNDING:
        return None
    spare = segments[-1].length - approach
    return [*segments[:-1], *([Segment(0.0, spare)] if spare / approach > _ROUNDING else [])]


def wishes_between(space: Space, start: Pose, goals: list[Pose]) -> Wishes:
    """Return the wishes for a path from a pose to any of some others."""
    wishes = space.wishes
    if not wishes.clearance:
        return wishes
    roomiest = max(native(gap)(space.checker, goal, wishes.clearance) for goal in goals)
    return between_ends(wishes, native(gap)(space.checker, start, roomiest))


def split_at_waypoints(path: Path) -> list[Path]:
    """Return the legs of a path through waypoints."""
    legs, start, segments, driven = [], path.start, list(path.segments[::-1]), 0.0
    for distance in path.waypoint_distances:
        taken, slack = [], _SUMMING * path.length
        while segments and distance - driven > slack:
            curvature, length = segments.pop()
            if driven + abs(length) > distance + slack:
                part = math.copysign(distance - driven, length)
                segments.append(Segment(curvature, length - part))
                length = part
            taken.append(Segment(curvature, length))
            driven += abs(length)
        end = Path(start, taken).end if segments else path.end
        legs.append(make_path(start, end, taken))
        start = end
    return legs


def knots_of(space: Space, start: Pose, segments: Sequence[Segment]) -> NDArray[np.void]:
    """Return a knot for the start, and one for each straight or arc of the turning radius."""
    numbers = np.fromiter(itertools.chain.from_iterable(segments), float)
    knots = np.zeros(len(segments) + 1, KNOT)
    native(_tie_all)(start, numbers, space.turning_radius, space.radius, knots)
    return knots


def price_of(
    space: Space, driving: Driving, start: Pose, before: Stroke, segments: Sequence[Segment]
) -> Price:
    knots = knots_of(space, start, segments)
    native(price_knots)(knots, space.checker, driving, before)
    cost, last = float(knots[-1]["cost"]), stroke_of(knots[-1])
    # Only in a path with cusps must the last stroke be long.
    if driving.min_stroke and any(
        last.motion * length < 0.0 for _, length in [(0.0, before.motion), *segments]
    ):
        cost += closing_cost(driving, last, AT_REST)
    return Price(cost, float(knots["penalty"].sum()), knots)


def legs_of(space: Space, knots: NDArray[np.void]) -> Iterator[tuple[list[Segment], Pose]]:
    """Yield the segments in metres up to each pinned knot, and its pose."""
    radius, segments = space.turning_radius, []
    for x, y, yaw, out, back, *lengths, _, _, _, _, _, pinned in knots[1:].tolist():
        for turn, length in zip((out, -out, 0.0, -back, back), lengths, strict=True):
            if length:
                segments.append(Segment(turn / radius, length * radius))
        if pinned:
            yield segments, Pose(x, y, yaw)
            segments = []


def end_in_metres(
    space: Space, given: tuple[float, ...], ends: Ends, last: Pose
) -> tuple[float, ...]:
    """Return where a path with this last knot ends. What it meets of its goal is as given."""
    x, y, yaw = space.to_metres(drive(last, 0.0, ends.approach))
    if not ends.position_tolerance or miss_of(ends, last) <= space.noise:
        x, y = given[:2]
    return x, y, given[2] if ends.heading_tolerance == 0.0 and ends.period == math.tau else yaw


def _tie_all(
    pose: Pose,
    segments: NDArray[np.float64],
    turning_radius: float,
    radius: float,
    knots: NDArray[np.void],
) -> None:
    tie(knots[0], pose, single(0.0, 0.0))
    for k in range(1, len(knots)):
        curvature, length = segments[2 * k - 2], segments[2 * k - 1] / turning_radius
        turn = 0.0 if curvature == 0.0 else math.copysign(1.0, curvature)
        pose = drive(pose, turn / radius, length * radius)
        tie(knots[k], pose, single(turn, length))
    knots[0]["pinned"], knots[len(knots) - 1]["pinned"] = 1, 1
