"""The planner that keeps a robot's whole body clear of a map's obstacles."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rs_planner import checks
from rs_planner.backends.entries import numba_type_in
from rs_planner.backends.native import require_numba
from rs_planner.backends.waiting import announced_as
from rs_planner.costs import Costs, checked_costs
from rs_planner.errors import InvalidInputError, NoMapError, warn
from rs_planner.obstacles import inspection
from rs_planner.obstacles.answers.answer import answer
from rs_planner.obstacles.answers.query import Query
from rs_planner.obstacles.collision.footprint import checked_outline
from rs_planner.obstacles.collision.penalties import has_wishes
from rs_planner.obstacles.reach.reach_map import ReachMap
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.space import Robot, Space
from rs_planner.obstacles.warming_up import warm_up_search
from rs_planner.occupancy.cells import OCCUPIED, warn_if_marks_are_idle
from rs_planner.occupancy.occupancy_map import OccupancyMap
from rs_planner.option_table import IGNORED_BY_REACH_MAPS
from rs_planner.option_values import checked_option, checked_options
from rs_planner.path import Path
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.waypoints import checked_waypoints

if TYPE_CHECKING:
    import threading

    from numpy.typing import ArrayLike


class Planner:
    """Plans short paths on which a robot touches nothing, for one map and one robot.

    It never changes, and may be used from several threads at once. `with_world` follows the map.
    """

    _numba_type_ = numba_type_in("rs_planner.jit.planner")

    def __init__(
        self,
        world: OccupancyMap,
        footprint: ArrayLike,
        turning_radius: float,
        *,
        padding: float = 0.0,
        occupied_threshold: int = OCCUPIED,
        allow_unknown: bool = False,
        clearance: float = 0.0,
        cell_cost: float = 0.0,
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
            clearance: Metres kept beyond `padding` wherever there is room, and elsewhere as many
                as there are.
            cell_cost: A metre over cells of value v costs 1 + cell_cost · v / 100 times as much.

        Raises:
            MissingDependencyError: Numba is not available.
        """
        _check_world(world)
        vertices, rounding = checked_outline(footprint)
        turning_radius = checks.positive("turning_radius", turning_radius)
        options = checked_options("Planner", locals())
        robot = Robot(vertices, rounding, turning_radius, **options)
        require_numba()
        warn_if_marks_are_idle(world.cells, robot.occupied_threshold, robot.cell_cost)
        self._space = _ready(world, robot)

    def with_world(self, world: OccupancyMap) -> Planner:
        """Return a planner for another map, which answers just as a new one would.

        If the map has as many rows and columns as before, only its changed cells take time.
        """
        _check_world(world)
        planner = object.__new__(type(self))
        vars(planner).update(vars(self), _space=Space(world, self._space.robot, self._space))
        return planner

    def __getstate__(self) -> dict[str, Any]:
        """Only the map and the robot travel. The other process prepares and compiles for itself."""
        space = self._space
        world = OccupancyMap(
            space.checker.obstacles.cells, space.grid.resolution, space.grid.origin
        )
        return {**vars(self), "_space": (world, space.robot)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _space=_ready(*state["_space"]))

    def is_free(self, subject: ArrayLike | Path, /) -> Any:
        """Return whether the padded footprint touches nothing at a pose, or anywhere on a `Path`.

        An (..., 3) array of poses gives an array of shape (...).
        """
        return inspection.is_free(self._space, subject)

    def gap(self, subject: ArrayLike | Path, /) -> Any:
        """Return the metres from the footprint, without its padding, to the nearest obstacle.

        It is 0 where they touch, and for a `Path` the least on its way. Arrays are as in `is_free`.
        """
        return inspection.least_gap(self._space, subject)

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
        position_tolerance: float = 0.0,
        min_stroke: float = 0.0,
        sharpness: float | None = None,
        start_curvature: float | None = None,
        start_tolerance: float = 0.0,
        previous: Path | None = None,
    ) -> Path:
        """Return a free path from a pose to a pose (x, y, yaw) or a position (x, y).

        It is the path of `rs_planner.plan`, whose preferences it shares, whenever that is free,
        keeps the clearance and crosses no cell that costs.

        Args:
            timeout: Seconds after which the search gives up. Compiling, at the first use of an
                option, does not count.
            cancel: An event that another thread may set to end the search as a time-out does.
            start_tolerance: Metres by which the padded footprint may overlap at the start.
            previous: An earlier answer, which is kept to for as long as it is good. With
                `sharpness` and no `start_curvature`, the path begins with its curvature.

        Raises:
            OutsideMapError, StartBlockedError, GoalBlockedError, NoRouteError,
            PlanningTimeoutError
        """
        deadline = Deadline(timeout, cancel)
        preferences = Preferences.among(locals(), self._space.robot.turning_radius)
        pose, places = checks.pose("start", start), {"goal": checks.goal("goal", goal)}
        query = Query(self._space, places, False, preferences, _checked_path(previous), deadline)
        return answer(query, pose, checked_option("start_tolerance", start_tolerance))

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
        position_tolerance: float = 0.0,
        min_stroke: float = 0.0,
        waypoint_tolerance: float = 0.0,
        sharpness: float | None = None,
        start_curvature: float | None = None,
        start_tolerance: float = 0.0,
        previous: Path | None = None,
    ) -> Path:
        """Return one free path through poses and positions in order. The last is the goal.

        It is to `rs_planner.plan_through` what `plan` is to `rs_planner.plan`, with one `timeout`
        for the whole.
        """
        deadline = Deadline(timeout, cancel)
        preferences = Preferences.among(locals(), self._space.robot.turning_radius)
        pose, rows = checks.pose("start", start), checked_waypoints(waypoints, deadline.check)
        places = {f"waypoints[{index}]": row for index, row in enumerate(rows)}
        query = Query(self._space, places, True, preferences, _checked_path(previous), deadline)
        return answer(query, pose, checked_option("start_tolerance", start_tolerance))

    def reach_map(
        self,
        start: ArrayLike,
        *,
        max_distance: float = math.inf,
        timeout: float = 60.0,
        cancel: threading.Event | None = None,
        costs: Costs | None = None,
    ) -> ReachMap:
        """Return the distance and the final heading to every cell, each of a path that is free.

        The paths keep `padding`. `clearance` and `cell_cost` do not apply, and a warning says so.

        Args:
            max_distance: Metres. Cells with a longer path are left out, and take no time.
            timeout, cancel: As in `plan`.
            costs: Each cell gets the cheapest path that is found, and its length as the distance.

        Raises:
            OutsideMapError, StartBlockedError, PlanningTimeoutError,
            LimitError: The map has more than 100 million cells.
        """
        deadline, robot = Deadline(timeout, cancel), self._space.robot
        pose, limit = checks.pose("start", start), checked_option("max_distance", max_distance)
        costs = checked_costs(costs)
        if ignored := [name for name in IGNORED_BY_REACH_MAPS if getattr(robot, name)]:
            names = " or ".join(ignored)
            warn(f"a reach map does not apply {names}: its paths keep only the padding")
        with announced_as("reach maps"):
            return ReachMap(self._space, pose, limit, costs, deadline)


def _ready(world: OccupancyMap, robot: Robot) -> Space:
    with announced_as("the obstacle planner"):
        space = Space(world, robot)
        warm_up_search(has_wishes(space.wishes))
    return space


def _check_world(world: object) -> None:
    if world is None:
        raise NoMapError("there is no map yet: world is None")
    if not isinstance(world, OccupancyMap):
        raise InvalidInputError(f"world must be an OccupancyMap, got {type(world).__name__}")


def _checked_path(previous: object) -> Path | None:
    if previous is None or isinstance(previous, Path):
        return previous
    raise InvalidInputError(f"previous must be a Path or None, got {checks.shown(previous)}")
