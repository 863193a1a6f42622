"""The planner that keeps a robot's whole body clear of a map's obstacles."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from rs_planner import checks
from rs_planner.backends.native import require_numba
from rs_planner.errors import InvalidInputError, NoMapError, NoRouteError
from rs_planner.obstacles.collision.footprint import checked_outline
from rs_planner.obstacles.collision.obstacles import make_obstacles
from rs_planner.obstacles.detour import find_detour
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.waypoints import find_waypoint
from rs_planner.occupancy.cells import OCCUPIED, warn_if_marks_are_idle
from rs_planner.occupancy.occupancy_map import OccupancyMap
from rs_planner.path import Path, join
from rs_planner.preferences.goal import plan_preferred
from rs_planner.preferences.options import Costs, Preferences
from rs_planner.preferences.solvers import warm_up
from rs_planner.preferences.waypoints import plan_preferred_through, plan_through
from rs_planner.tables import labelled

if TYPE_CHECKING:
    import threading

    from numpy.typing import ArrayLike

_Places = dict[str, tuple[float, ...]]
_NO_PREFERENCES = Preferences()


class Planner:
    """Plans short paths on which a robot touches nothing, for one map and one robot.

    It never changes, and may be used from several threads at once. Make another for a new map.
    """

    def __init__(
        self,
        world: OccupancyMap,
        footprint: ArrayLike,
        turning_radius: float,
        *,
        padding: float = 0.0,
        occupied_threshold: int = OCCUPIED,
        allow_unknown: bool = False,
    ) -> None:
        """Prepare the map, and compile the planner if this is the first.

        Args:
            world: The map. All beyond it is blocked.
            footprint: The (x, y) vertices of a simple polygon, in metres from the middle of the
                rear axle, or the radius of a circle about that point.
            turning_radius: The tightest turn of the rear axle's middle, in metres.
            padding: Metres that the footprint is grown by, on all sides.
            occupied_threshold: Cells at or above this value, from 1 to 100, are blocked.
            allow_unknown: Whether the robot may drive over unknown cells.

        Raises:
            MissingDependencyError: Numba is not available.
        """
        if world is None:
            raise NoMapError("there is no map yet: world is None")
        if not isinstance(world, OccupancyMap):
            raise InvalidInputError(f"world must be an OccupancyMap, got {type(world).__name__}")
        vertices, rounding = checked_outline(footprint)
        turning_radius = checks.positive("turning_radius", turning_radius)
        padding = checks.number("padding", padding)
        if padding < 0.0:
            raise InvalidInputError(f"padding must be zero or more, got {padding}")
        threshold = checks.number("occupied_threshold", occupied_threshold)
        if not (threshold.is_integer() and 1 <= threshold <= OCCUPIED):
            raise InvalidInputError(
                f"occupied_threshold must be a whole number from 1 to {OCCUPIED}, "
                f"got {occupied_threshold}"
            )
        allow_unknown = checks.switch("allow_unknown", allow_unknown)
        require_numba()
        warn_if_marks_are_idle(world.cells, int(threshold), 0.0)
        obstacles = make_obstacles(world.cells, int(threshold), allow_unknown)
        self._space = Space(obstacles, world.grid, vertices, rounding + padding, turning_radius)
        _compile()

    def plan(
        self,
        start: ArrayLike,
        goal: ArrayLike,
        *,
        timeout: float = 5.0,
        cancel: threading.Event | None = None,
        heading_tolerance: float = 0.0,
        either_heading: bool = False,
        approach: float = 0.0,
        costs: Costs | None = None,
    ) -> Path:
        """Return a free path from a pose to a pose (x, y, yaw) or a position (x, y).

        It is the path of `rs_planner.plan`, whose preferences it shares, whenever that is free.

        Args:
            timeout: Seconds after which the search gives up.
            cancel: An event that another thread may set to end the search as a time-out does.

        Raises:
            OutsideMapError, StartBlockedError, GoalBlockedError, NoRouteError,
            PlanningTimeoutError
        """
        deadline = Deadline(timeout, cancel)
        preferences = Preferences(heading_tolerance, either_heading, approach, costs)
        start, goal = checks.pose("start", start), checks.goal("goal", goal)
        places = {"start": start, "goal": goal}
        _check_on_map(self._space, places)
        direct = plan_preferred(start, goal, self._space.turning_radius, preferences)
        return _free_path(self._space, places, direct, preferences, deadline)

    def plan_through(
        self,
        start: ArrayLike,
        waypoints: Iterable[ArrayLike],
        *,
        timeout: float = 5.0,
        cancel: threading.Event | None = None,
        heading_tolerance: float = 0.0,
        either_heading: bool = False,
        approach: float = 0.0,
        costs: Costs | None = None,
    ) -> Path:
        """Return one free path through poses and positions in order. The last is the goal.

        It is the path of `rs_planner.plan_through` whenever that is free. The rest is as in
        `plan`, with one `timeout` for the whole.
        """
        deadline = Deadline(timeout, cancel)
        preferences = Preferences(heading_tolerance, either_heading, approach, costs)
        waypoints = labelled.waypoints("waypoints", waypoints)
        if isinstance(waypoints, Iterator):
            waypoints = list(waypoints)
        radius = self._space.turning_radius
        direct = plan_preferred_through(start, waypoints, radius, preferences, deadline.check)
        places: _Places = {"start": direct.start}
        for index, waypoint in enumerate(waypoints):
            places[f"waypoints[{index}]"] = checks.goal(f"waypoints[{index}]", waypoint)
        _check_on_map(self._space, places)
        return _free_path(self._space, places, direct, preferences, deadline)


def _check_on_map(space: Space, places: _Places) -> None:
    for name, place in places.items():
        space.locate(name, place)


def _free_path(
    space: Space, places: _Places, direct: Path, preferences: Preferences, deadline: Deadline
) -> Path:
    """Return the direct path through named places if it is free, and else search for one."""
    first, *between, last = places.items()
    located = [find_waypoint(space, *first, _NO_PREFERENCES, deadline)]
    start = located[0].poses[0].pose
    if space.is_free(start, direct):
        return direct
    for place in between:
        deadline.check()
        located.append(find_waypoint(space, *place, _NO_PREFERENCES, deadline))
    located.append(find_waypoint(space, *last, preferences, deadline))

    reverse_first = direct.segments[0].length < 0.0
    legs = find_detour(space, located, preferences.costs, reverse_first, deadline)
    path = join(legs, waypoints=True) if direct.waypoint_distances else legs[0]
    # The very segments that the caller gets are checked, whatever was done to find them.
    if not space.is_free(start, path):
        raise NoRouteError(f"the only route found to {located[-1].name} grazes an obstacle")
    return path


@functools.cache
def _compile() -> None:
    """Run every compiled function once, so that no query has to wait for the compiler."""
    warm_up()
    cells = np.zeros((40, 40), np.int8)
    cells[10:30, 20] = OCCUPIED
    grid = OccupancyMap(cells, 1.0).grid
    space = Space(make_obstacles(cells, OCCUPIED, False), grid, np.zeros((1, 2)), 1.0, 2.0)
    start, waypoint, goal = (5.0, 20.0, 0.0), (10.0, 20.0), (35.0, 20.0, 0.0)
    places: _Places = {"start": start, "waypoint": waypoint, "goal": goal}
    direct = plan_through(start, [waypoint, goal], 2.0)
    _free_path(space, places, direct, _NO_PREFERENCES, Deadline(math.inf, None))
