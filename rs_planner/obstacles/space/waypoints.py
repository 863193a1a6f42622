"""The free poses in which a start, a waypoint or a goal can be met."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.errors import GoalBlockedError, StartBlockedError
from rs_planner.obstacles.collision.checker import Checker, gap, reach
from rs_planner.obstacles.collision.poses import Pose, body_point, drive
from rs_planner.obstacles.space.ends import Ends
from rs_planner.obstacles.space.motions import STANDING, motion_of
from rs_planner.obstacles.space.regions import Regions, region_at

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rs_planner.obstacles.space.deadline import Deadline
    from rs_planner.obstacles.space.space import Space
    from rs_planner.preferences.options import Preferences

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_AMPLE = 2.0
"""Cells. Clearance is measured up to this."""
_SECTORS = 16
"""A loose heading is searched from the roomiest heading in each of this many sectors."""
_DEGREE = math.pi / 180.0
_REFINEMENTS = 20
"""Where no whole degree is free, each is divided into this many parts."""


class FreePose(NamedTuple):
    """A free pose, its clearance, and the island of regions on which it lies."""

    pose: Pose
    gap: float
    island: int


class Waypoint(NamedTuple):
    """A place that the path must meet. With an approach, the free poses are where that begins."""

    name: str
    given: tuple[float, ...]
    approach: float
    ends: Ends
    poses: list[FreePose]

    @property
    def is_fixed(self) -> bool:
        return self.ends.tolerance == 0.0 and self.ends.period == math.tau


def find_waypoint(
    space: Space, name: str, given: tuple[float, ...], preferences: Preferences, deadline: Deadline
) -> Waypoint:
    """Return the waypoint at a pose or position, or raise the error that says why there is none."""
    pose = space.locate(name, given)
    period = math.pi if preferences.either_heading else math.tau
    tolerance = min(preferences.heading_tolerance if len(given) > 2 else math.pi, period / 2)
    approach = preferences.approach / space.grid.resolution
    ends = Ends(
        STANDING,
        *pose,
        tolerance,
        period,
        approach,
        motion_of(0.0, approach) if approach else STANDING,
    )
    for headings in _headings(ends):
        if free_poses := _free_poses(space, ends, headings, deadline):
            return Waypoint(name, given, preferences.approach, ends, free_poses)

    where = " at every heading allowed" if tolerance or preferences.either_heading else ""
    if approach:
        where += f", there or on the approach of {preferences.approach:g} m"
    error = StartBlockedError if name == "start" else GoalBlockedError
    raise error(
        f"{name} {given} is blocked: the footprint touches an occupied or unknown cell, "
        f"or the edge of the map{where}"
    )


def _headings(ends: Ends) -> Iterator[NDArray[np.float64]]:
    """Yield sets of allowed headings: the obvious ones first, then ever more between them."""
    middles = np.array([ends.yaw] if ends.period == math.tau else [ends.yaw, ends.yaw + math.pi])
    if ends.tolerance == 0.0:
        yield middles
        return
    limits = np.concatenate([middles, middles - ends.tolerance, middles + ends.tolerance])
    for part in range(_REFINEMENTS):
        degrees = (np.arange(-180, 180) + part / _REFINEMENTS) * _DEGREE
        off = np.abs((degrees - ends.yaw + ends.period / 2) % ends.period - ends.period / 2)
        yield np.concatenate([limits, degrees[off <= ends.tolerance]])


def _free_poses(
    space: Space, ends: Ends, headings: NDArray[np.float64], deadline: Deadline
) -> list[FreePose]:
    findings = np.zeros((len(headings), 5))
    if len(headings) <= 2:
        native(_survey)(space.checker, space.regions, ends, headings, findings)
    else:
        for begin, end in deadline.ranges(len(headings), space.first_slice(64)):
            native(_survey)(
                space.checker, space.regions, ends, headings[begin:end], findings[begin:end]
            )
        findings = findings[findings[:, 3] > 0.0]
        _, _, yaws, clearances, islands = findings.T
        sectors = (yaws - ends.yaw) * (_SECTORS / math.tau)
        nearest = sectors.round()
        order = np.lexsort((np.abs(sectors - nearest), -clearances))
        kinds = islands * _SECTORS + nearest % _SECTORS
        findings = findings[order[np.unique(kinds[order], return_index=True)[1]]]
    return [
        FreePose(Pose(x, y, yaw), room, int(island))
        for x, y, yaw, room, island in findings.tolist()
        if room > 0.0
    ]


def _survey(
    checker: Checker,
    regions: Regions,
    ends: Ends,
    headings: NDArray[np.float64],
    findings: NDArray[np.float64],
) -> None:
    """Write (x, y, yaw, clearance, island) for each heading that is free, with its approach."""
    if (
        abs(ends.approach)
        > checker.obstacles.distances.shape[0] + checker.obstacles.distances.shape[1]
    ):
        return
    for i in range(len(headings)):
        pose = drive(Pose(ends.x, ends.y, headings[i]), 0.0, -ends.approach)
        room = gap(checker, pose, _AMPLE + 4.0 * checker.margin)
        # Twice the least margin, so that a search can keep more than the final check asks for.
        if room <= 2.0 * checker.margin or reach(checker, pose, 0.0, ends.approach) < abs(
            ends.approach
        ):
            continue
        x, y = body_point(pose, checker.body.core_x, checker.body.core_y)
        row = findings[i]
        row[0], row[1], row[2], row[3] = pose.x, pose.y, pose.yaw, room
        row[4] = regions.nodes[region_at(regions, int(x), int(y))]["island"]
