"""The free poses in which a start, a waypoint or a goal can be met."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.errors import GoalBlockedError, NoRouteError
from rs_planner.kernel.goal_region import GoalRegion, nearest_heading
from rs_planner.obstacles.collision.checker import Checker, gap, reach
from rs_planner.obstacles.collision.poses import Pose, body_point, drive
from rs_planner.obstacles.courses.motions import AT_REST, STANDING, Stroke, motion_of
from rs_planner.obstacles.regions.graph import Regions, region_at
from rs_planner.obstacles.space.beside import INSIDE
from rs_planner.obstacles.space.blocked import describe
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.ends import Ends, aimed_at, has_one_heading
from rs_planner.obstacles.space.space import Space
from rs_planner.preferences.options import Preferences

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_AMPLE = 2.0
"""Cells. A gap is measured up to this."""
_SECTORS = 16
"""A loose heading is searched from the roomiest heading in each of this many sectors."""
_DEGREE = math.pi / 180.0
_REFINEMENTS = 20
"""Where no whole degree is free, each is divided into this many parts."""
_ROOMY = 0.2
"""Cells. A pose beside a blocked goal keeps this gap if it can, so that it can be driven into."""
_FIRST_RING, _RING_GROWTH, _RING_POINTS = 0.1, 0.1, 64
"""Poses beside a goal lie on rings, the first cells apart and the rest a share of their radius, and
about as far apart along each ring."""
_FINER_RINGS, _RING_HEADINGS = 8, 32
"""The step to the first ring with a free pose is divided again. A ring tries so many headings."""
_SURVEY_SLICE = 64
"""Poses that take well under a millisecond, with which the slices begin."""
_X, _Y, _YAW, _GAP, _ISLAND = range(5)


class FreePose(NamedTuple):
    """A free pose, its gap, and the island of regions on which it lies.

    At a waypoint, `onward` is how much more the rest of the way costs from it than from the best,
    and `leaving` the motion with which that begins.
    """

    pose: Pose
    gap: float
    island: int
    onward: float = 0.0
    leaving: int = STANDING

    def stroke_after(self, ends: Ends) -> Stroke:
        return ends.after._replace(motion=self.leaving) if self.leaving else ends.after


class Departure(NamedTuple):
    """Where a path sets out, in metres and in cells, and the stroke in which the vehicle is."""

    given: tuple[float, ...]
    free: FreePose
    before: Stroke


class Waypoint(NamedTuple):
    """A place that the path must meet. With an approach, the free poses are where that begins."""

    name: str
    given: tuple[float, ...]
    approach: float
    ends: Ends
    poses: list[FreePose]


def ends_at(space: Space, name: str, given: tuple[float, ...], preferences: Preferences) -> Ends:
    """Return what a pose or position asks of a path that starts at rest."""
    pose, resolution = space.locate(name, given), space.grid.resolution
    tolerance = min(preferences.heading_tolerance if len(given) > 2 else math.pi, math.pi)
    approach = preferences.approach / resolution
    after = Stroke(motion_of(0.0, approach), abs(approach), 0.0) if approach else AT_REST
    slack = min(preferences.position_tolerance / resolution, space.grid.width + space.grid.height)
    goal = GoalRegion(*pose, tolerance, float(preferences.either_heading), approach, float(slack))
    return Ends(AT_REST, after, goal, goal)


def exactly(waypoint: Waypoint) -> Waypoint:
    """Return the waypoint without its tolerance, so that only its own poses will do."""
    goal = waypoint.ends.goal._replace(position_tolerance=0.0)
    return waypoint._replace(ends=waypoint.ends._replace(goal=goal))


def free_pose_at(space: Space, pose: Pose) -> FreePose | None:
    rows = np.array([(*pose, 0.0, 0.0)])
    native(_survey)(space.checker, space.regions, 0.0, rows)
    return next(iter(_free_poses(rows)), None)


def find_waypoint(
    space: Space,
    name: str,
    given: tuple[float, ...],
    ends: Ends,
    approach: float,
    island: int,
    deadline: Deadline,
) -> Waypoint:
    """Return the waypoint with its free poses on an island, or raise an error that says why."""
    poses = _at_position(space, ends, deadline)
    reachable = [pose for pose in poses if pose.island == island]
    if not reachable and ends.goal.position_tolerance:
        beside = _nearest_beside(space, ends, island, deadline)
        if beside is not None:
            x, y, _ = drive(beside.pose, 0.0, ends.goal.approach)
            ends = aimed_at(ends, x, y)
            others = _at_position(space, ends, deadline)
            reachable = [pose for pose in others if pose.island == island] or [beside]
    if reachable:
        return Waypoint(name, given, approach, ends, reachable)
    if poses:
        raise NoRouteError(
            f"there is no route to {name} {given}: it is walled off from the start, "
            f"or every gap is too narrow for the footprint"
        )
    raise GoalBlockedError(f"{name} {given} is blocked{_why_blocked(space, ends, approach)}")


def _why_blocked(space: Space, ends: Ends, approach: float) -> str:
    pose, where = Pose(ends.aim.x, ends.aim.y, ends.goal.yaw), ""
    if not has_one_heading(ends.goal):
        where += " at every heading allowed"
    if ends.goal.position_tolerance:
        where += f", and within {ends.goal.position_tolerance * space.grid.resolution:g} m"
    if approach and free_pose_at(space, pose):
        where += f" on the approach of {approach:g} m"
        back = math.copysign(
            min(abs(ends.goal.approach), space.grid.width + space.grid.height), -approach
        )
        free = native(reach)(space.checker, pose, 0.0, back)
        pose = drive(pose, 0.0, math.copysign(min(free + _ROOMY, abs(back)), back))
    tolerance = "waypoint_tolerance" if ends.after.length == math.inf else "position_tolerance"
    return f"{where}: {describe(space, pose, tolerance)}"


def _headings(ends: Ends) -> Iterator[NDArray[np.float64]]:
    """Yield sets of allowed headings: the obvious ones first, then ever more between them."""
    middles = np.array(
        [ends.goal.yaw, ends.goal.yaw + math.pi] if ends.goal.either_heading else [ends.goal.yaw]
    )
    period = math.tau / len(middles)
    if ends.goal.heading_tolerance == 0.0:
        yield middles
        return
    limits = np.concatenate(
        [middles, middles - ends.goal.heading_tolerance, middles + ends.goal.heading_tolerance]
    )
    for part in range(_REFINEMENTS):
        degrees = (np.arange(-180, 180) + part / _REFINEMENTS) * _DEGREE
        off = np.abs((degrees - ends.goal.yaw + period / 2) % period - period / 2)
        yield np.concatenate([limits, degrees[off <= ends.goal.heading_tolerance]])


def _at_position(space: Space, ends: Ends, deadline: Deadline) -> list[FreePose]:
    """Return the free poses at the very position. Of many, the roomiest in each sector."""
    for headings in _headings(ends):
        rows = np.zeros((len(headings), 5))
        rows[:, _X], rows[:, _Y], rows[:, _YAW] = ends.aim.x, ends.aim.y, headings
        _survey_all(space, ends, rows, deadline)
        if len(rows) > 2:
            rows = rows[rows[:, _GAP] > 0.0]
            sectors = (rows[:, _YAW] - ends.goal.yaw) * (_SECTORS / math.tau)
            nearest = sectors.round()
            order = np.lexsort((np.abs(sectors - nearest), -rows[:, _GAP]))
            kinds = rows[:, _ISLAND] * _SECTORS + nearest % _SECTORS
            rows = rows[order[np.unique(kinds[order], return_index=True)[1]]]
        if poses := _free_poses(rows):
            return poses
    return []


def poses_around(
    space: Space,
    ends: Ends,
    distance: float,
    counts: tuple[int, int],
    island: int,
    deadline: Deadline,
) -> list[FreePose]:
    """Return the free poses on an island, of so many points and headings round the goal."""
    goal, (places, turns) = ends.goal, (np.arange(count) * (math.tau / count) for count in counts)
    headings = np.unique([nearest_heading(goal, goal.yaw + turn) for turn in turns.tolist()])
    points = complex(goal.x, goal.y) + distance * np.exp(1j * (goal.yaw + places[:, None]))
    rows = np.zeros((len(places), len(headings), 5))
    rows[..., _X], rows[..., _Y], rows[..., _YAW] = points.real, points.imag, headings
    _survey_all(space, ends, rows.reshape(-1, 5), deadline)
    return _free_poses(rows[(rows[..., _ISLAND] == island) & (rows[..., _GAP] > 0.0)])


def _nearest_beside(space: Space, ends: Ends, island: int, deadline: Deadline) -> FreePose | None:
    """Return the free pose on an island that ends nearest the goal, within its tolerance."""

    def roomiest(distance: float) -> FreePose | None:
        poses = poses_around(
            space, ends, distance, (_RING_POINTS, _RING_HEADINGS), island, deadline
        )
        return max(poses, key=lambda pose: pose.gap, default=None)

    cramped, inner, limit = None, 0.0, INSIDE * ends.goal.position_tolerance
    while inner < limit:
        outer = min(inner + max(_FIRST_RING, _RING_GROWTH * inner), limit)
        if (pose := roomiest(outer)) and pose.gap >= _ROOMY:
            nearer = map(roomiest, np.linspace(inner, outer, _FINER_RINGS + 1)[1:-1].tolist())
            return next((other for other in nearer if other and other.gap >= _ROOMY), pose)
        cramped, inner = cramped or pose, outer
    return cramped


def _free_poses(rows: NDArray[np.float64]) -> list[FreePose]:
    return [
        FreePose(Pose(x, y, yaw), room, int(island))
        for x, y, yaw, room, island in rows.tolist()
        if room > 0.0
    ]


def _survey_all(space: Space, ends: Ends, rows: NDArray[np.float64], deadline: Deadline) -> None:
    for begin, end in deadline.ranges(len(rows), space.first_slice(_SURVEY_SLICE)):
        native(_survey)(space.checker, space.regions, ends.goal.approach, rows[begin:end])


def _survey(checker: Checker, regions: Regions, approach: float, rows: NDArray[np.float64]) -> None:
    """Where a row's pose is free with its approach, put in its beginning, gap and island."""
    height, width = checker.obstacles.distances.shape
    if abs(approach) > height + width:
        return
    for i in range(len(rows)):
        row = rows[i]
        pose = drive(Pose(row[_X], row[_Y], row[_YAW]), 0.0, -approach)
        room = gap(checker, pose, _AMPLE + 4.0 * checker.margin)
        # Twice the least margin, so that a search can keep more than the final check asks for.
        if room > 2.0 * checker.margin and reach(checker, pose, 0.0, approach) >= abs(approach):
            x, y = body_point(pose, checker.body.core_x, checker.body.core_y)
            row[_X], row[_Y], row[_GAP] = pose.x, pose.y, room
            row[_ISLAND] = regions.nodes[region_at(regions, int(x), int(y))]["island"]
