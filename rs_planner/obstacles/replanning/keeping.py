"""Turns a previous path into one from where the vehicle is now, if it still suits the query."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rs_planner.backends.native import native
from rs_planner.backends.ops import wrap
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.poses import Pose, frame_at, to_body
from rs_planner.obstacles.courses.course import PLAIN
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import OPEN_ENDED
from rs_planner.obstacles.replanning.rejoining import BESIDE, MOST_KNOTS, Rejoining, rejoin
from rs_planner.obstacles.shortening.rounds import with_best_ending
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.ends import Ends, allowed_heading
from rs_planner.obstacles.space.knots import KNOT
from rs_planner.obstacles.space.paths import (
    SUMMING,
    before_approach,
    end_in_metres,
    knots_of,
    legs_of,
    piece_of,
    split_at_waypoints,
    under_way,
)
from rs_planner.obstacles.space.space import Space
from rs_planner.path import Path, Segment, join, make_path
from rs_planner.preferences.smooth.wheels import is_smooth
from rs_planner.segments import clothoids_between, end_curvatures, part_of

_LITTLE = 0.1
"""Metres by which controllers stray from a path, or change gear early, as a matter of course."""
_SAME = 1e-9
"""Radians, and shares of a curvature or a length, that rounding may account for."""
_ON_APPROACH, _ALIGNED = 2.0, 0.2
"""A path that is at most so many radii longer than the approach, and keeps a little off its line
and within so many radians of it, was itself a way back onto the approach."""
_RAMPS_ONTO_IT = 4.0
"""A smooth way back is longer by this many ramps that each turn half a radian."""
_LED_ASIDE = 0.15
"""Radians by which a ramp from the vehicle's own curvature may turn a start that lies beside it."""
_PASSING = 1.0
"""Metres, beyond a turning radius, before a waypoint at which callers may take it to be passed."""

_Vehicle = tuple[tuple[float, ...], float]
"""Its pose and its turn."""


class Kept(NamedTuple):
    """A path to each waypoint, or none if nothing could be kept, and the vehicle's gear, or 0."""

    legs: list[Path]
    gear: float


def keep(
    space: Space,
    start: tuple[float, ...],
    turn: float,
    goals: list[tuple[tuple[float, ...], Ends]],
    previous: Path,
    driving: Driving,
    deadline: Deadline,
) -> Kept:
    """Return what is left of a path that ends at the same goals, each as given and in cells.

    `turn` is that of the vehicle's wheels, or FREE if they are as on the path.
    """
    parts = _parts(previous, len(goals))
    if not parts or not _suits(previous, space.turning_radius, driving):
        return Kept([], 0.0)
    ends_of_parts = [space.to_cells(*part.end) for part in parts]
    if not all(
        _meets(space, end, ends) for end, (_, ends) in zip(ends_of_parts, goals, strict=True)
    ):
        return Kept([], 0.0)
    if not _has_approach(space, driving, previous, goals[-1][1].approach * space.grid.resolution):
        return Kept([], 0.0)

    legs, begin, gears = list[Path](), start, []
    for part, (given, ends) in zip(parts, goals, strict=True):
        deadline.check()
        rejoined = _rejoined_to_approach if ends.approach else _rejoined
        leg, gear = rejoined(space, (begin, turn), part, given, ends, driving)
        gears.append(gear)
        if leg is None or (legs and leg.start != begin):
            return Kept([], gears[0])
        legs.append(leg)
        begin, turn = leg.end, FREE
    passed = previous.waypoint_distances[: -len(parts)]
    if passed:
        own = previous.waypoint_distances[len(passed)] - passed[-1]
        if legs[0].length - own > space.turning_radius + _PASSING:
            return Kept([], gears[0])  # It leads to a waypoint that is no longer asked for.
    return Kept([*legs[:-1], _ending_nearer(space, legs[-1], *goals[-1], driving)], gears[0])


def _suits(previous: Path, radius: float, driving: Driving) -> bool:
    """Return whether a path is of the kind that the query asks for."""
    if driving.sharpness != PLAIN:
        return is_smooth(previous.segments, radius, driving.sharpness / radius**2)
    turns = [abs(segment.curvature) * radius for segment in previous.segments]
    has_clothoids = any(segment.sharpness for segment in previous.segments)
    return not has_clothoids and all(not turn or abs(turn - 1.0) <= _SAME for turn in turns)


def _parts(previous: Path, count: int) -> list[Path]:
    """Cut a path into its last `count` legs, the first of which takes all that lies before it."""
    if count == 1:
        return [previous]
    legs = split_at_waypoints(previous)
    return [join(legs[: 1 - count]), *legs[1 - count :]] if len(legs) >= count else []


def _meets(space: Space, end: Pose, ends: Ends) -> bool:
    miss = math.hypot(end.x - ends.goal_x, end.y - ends.goal_y)
    turned = abs(wrap(allowed_heading(ends, end.yaw) - end.yaw))
    return miss <= max(ends.position_tolerance, space.noise) and turned <= _SAME


def _has_approach(space: Space, driving: Driving, previous: Path, approach: float) -> bool:
    if before_approach(previous.segments, approach) is not None:
        return True
    begins = max(previous.length - abs(approach), 0.0)
    x, y, yaw = previous.pose_at(begins)
    aside = to_body(frame_at(Pose(*previous.end)), x, y)[1]
    is_aligned = abs(aside) <= _LITTLE and abs(wrap(yaw - previous.end[2])) <= _ALIGNED
    in_gear = all(length * approach > 0.0 for _, length in _after(previous.segments, begins, _SAME))
    radii = _ON_APPROACH + _RAMPS_ONTO_IT / math.sqrt(driving.sharpness)
    return is_aligned and in_gear and begins <= radii * space.turning_radius


def _after(segments: Sequence[Segment], metres: float, slack: float = 0.0) -> list[Segment]:
    """Return the segments from a distance on, without a first one of at most `slack`."""
    for index, segment in enumerate(segments):
        if abs(segment.length) - metres > slack:
            return [part_of(segment, max(metres, 0.0), abs(segment.length)), *segments[index + 1 :]]
        metres -= abs(segment.length)
    return []


def _rejoined_to_approach(
    space: Space,
    vehicle: _Vehicle,
    part: Path,
    given: tuple[float, ...],
    ends: Ends,
    driving: Driving,
) -> tuple[Path | None, float]:
    """Keep the whole approach if that can be done, and else join it on the way."""
    start = vehicle[0]
    approach, bare = (
        ends.approach * space.grid.resolution,
        ends._replace(approach=0.0, after=OPEN_ENDED),
    )
    joined, gear = _rejoined(space, vehicle, part, given, bare, driving)
    segments = before_approach(part.segments, approach)
    is_on_it = joined is not None and joined.length <= abs(approach) + _LITTLE
    if segments and not is_on_it and not (joined and before_approach(joined.segments, approach)):
        before = make_path(
            part.start, part.pose_at(max(part.length - abs(approach), 0.0)), segments
        )
        leg, its_gear = _rejoined(space, vehicle, before, given, ends, driving)
        if leg and leg.start == start and leg.length > _LITTLE:
            end = part.end if leg.end == before.end else leg.end
            return make_path(start, end, [*leg.segments, Segment(0.0, approach)]), its_gear
    return joined, gear


def _rejoined(
    space: Space,
    vehicle: _Vehicle,
    part: Path,
    given: tuple[float, ...],
    ends: Ends,
    driving: Driving,
) -> tuple[Path | None, float]:
    """Return one leg from a start near it, if there is a way back, and the gear there."""
    start, turn = vehicle
    pose, segments = space.to_cells(*start), part.segments
    if not segments:
        return (make_path(start, start, []) if _meets(space, pose, ends) else None), 0.0
    knots, way = knots_of(space, space.to_cells(*part.start), segments), np.zeros(MOST_KNOTS, KNOT)
    count, joins, gear = native(rejoin)(
        Rejoining(knots, way, space.checker, driving, ends, _LITTLE / space.grid.resolution, turn),
        pose,
        space.noise,
    )
    if joins < 0.0:
        return None, gear
    slack = space.noise * space.grid.resolution
    if not count:
        metres = min(joins * space.turning_radius, part.length)
        beside = make_path(part.pose_at(metres), part.end, _after(segments, metres, slack))
        if turn == FREE or driving.sharpness == PLAIN:
            return beside, gear
        return _led_into(beside, turn, space.turning_radius, driving.sharpness), gear
    way[count - 1]["pinned"] = 1
    back, last = next(legs_of(space, driving, way[:count]), ([], pose))
    if joins == BESIDE:
        return make_path(start, end_in_metres(space, given, ends, last), back), gear
    rest = _after(segments, joins * space.turning_radius, slack)
    return make_path(start, part.end, back + rest), gear


def _led_into(path: Path, turn: float, radius: float, steep: float) -> Path | None:
    """Return a path with a ramp from a turn in place of its beginning, if its start moves little.

    The ramp ends on the path, where it has caught up with its curvature or where the stroke ends.
    """
    segments, begin = path.segments, turn / radius
    behind = end_curvatures(segments[0])[0] - begin if segments else 0.0
    if abs(behind) * radius <= _SAME:
        return path
    sharpness, metres = math.copysign(steep / radius**2, behind), 0.0
    for segment in itertools.takewhile(lambda s: s.length * segments[0].length > 0.0, segments):
        gained = (sharpness - segment.sharpness) * abs(segment.length)
        if gained / behind >= 1.0:
            metres += abs(segment.length) * behind / gained
            break
        metres, behind = metres + abs(segment.length), behind - gained
    end, length = begin + sharpness * metres, math.copysign(metres, segments[0].length)
    start = Path(path.pose_at(metres), clothoids_between(end, begin, -length, -sharpness)).end
    if math.dist(start[:2], path.start[:2]) > _LITTLE:
        return None
    if abs(wrap(start[2] - path.start[2])) > _LED_ASIDE:
        return None
    ramp = clothoids_between(begin, end, length, sharpness)
    return make_path(start, path.end, ramp + _after(segments, metres, SUMMING * path.length))


def _ending_nearer(
    space: Space, path: Path, given: tuple[float, ...], ends: Ends, driving: Driving
) -> Path:
    """Return a path that ends beside its goal with the best end that there is by now."""
    if path.end[:2] == given[:2]:
        return path
    approach = ends.approach * space.grid.resolution
    segments = before_approach(path.segments, approach)
    if not segments:
        return path
    knots = knots_of(space, space.to_cells(*path.start), segments)
    moving = ends._replace(
        before=under_way(driving, segments[0], piece_of(space, segments[0]).begin)
    )
    segments, last = next(
        legs_of(space, driving, with_best_ending(space.checker, driving, knots, moving))
    )
    end = end_in_metres(space, given, ends, last)
    return make_path(path.start, end, [*segments, Segment(0.0, approach)])
