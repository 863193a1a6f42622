"""OMPL's sampling planners in its Reeds-Shepp space, on this package's collision check."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from ompl import base, geometric, util

import rs_planner as rs
from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.paper.fixed_heading import shortest_path
from rs_planner.obstacles.collision.checker import gap
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import from_curve, is_free

util.setLogLevel(util.LOG_ERROR)
util.RNG.setSeed(1)

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_TURNS = 50


class Outcome(NamedTuple):
    """A length in metres, or None, and the seconds taken in all and inside calls into Python."""

    length: float | None
    seconds: float
    in_python: float


def _pose_is_free(checker: Any, x: float, y: float, yaw: float) -> bool:
    return gap(checker, Pose(x, y, yaw), 2.0 * checker.margin) > checker.margin


def _motion_is_free(
    checker: Any, radius: float, x: float, y: float, yaw: float, u: float, v: float, heading: float
) -> bool:
    ahead, left, turn, noise = to_local(x, y, yaw, u, v, heading, radius)
    start, curve = Pose(x, y, yaw), from_curve(shortest_path(ahead, left, turn, noise))
    return _pose_is_free(checker, x, y, yaw) and is_free(checker, radius, start, curve)


class _Continuous(base.MotionValidator):  # type: ignore[misc]
    def __init__(self, information: Any, check: Callable[[Any, Any], bool]) -> None:
        super().__init__(information)
        self._check = check

    def checkMotion(self, start: Any, end: Any) -> bool:
        return self._check(start, end)


class Peer:
    """Plans on a `Planner`'s map, in its cells.

    OMPL checks a motion either its own way, as poses one cell apart, or `continuously`, with a
    single call of the check that the `Planner` itself uses.
    """

    def __init__(self, planner: rs.Planner, continuously: bool) -> None:
        self._space, self._continuously, self._in_python = planner._space, continuously, 0.0
        self._pose_is_free, self._motion_is_free = native(_pose_is_free), native(_motion_is_free)
        self._pose_is_free(self._space.checker, 0.0, 0.0, 0.0)
        self._motion_is_free(self._space.checker, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0)
        # Samples are drawn only from the box around the free cells.
        free = self._space.checker.obstacles.distances > 0
        self._bounds = base.RealVectorBounds(2)
        for axis in (0, 1):
            (used,) = free.any(axis=axis).nonzero()
            self._bounds.setLow(axis, float(used[0]))
            self._bounds.setHigh(axis, float(used[-1] + 1))

    def connect(self, start: tuple[float, ...], goal: tuple[float, ...]) -> Outcome:
        """RRTConnect, and then OMPL's own simplification."""
        return self._solve(geometric.RRTConnect, start, goal, 10.0, simplify=True)

    def star(self, start: tuple[float, ...], goal: tuple[float, ...], seconds: float) -> Outcome:
        return self._solve(geometric.RRTstar, start, goal, seconds, simplify=False)

    def improvements(
        self, start: tuple[float, ...], goal: tuple[float, ...], seconds: float
    ) -> list[tuple[float, float]]:
        """RRT* in short turns: the processor's seconds and the length, after each that gained."""
        setup, _validator = self._set_up(geometric.RRTstar, start, goal)
        found, taken = [(0.0, math.inf)], 0.0
        while taken < seconds:
            setup.getProblemDefinition().clearSolutionPaths()
            began = time.process_time()
            setup.solve(seconds / _TURNS)
            taken += time.process_time() - began
            if setup.haveExactSolutionPath() and self._length(setup) < found[-1][1]:
                found.append((taken, self._length(setup)))
        return found[1:]

    def _solve(
        self,
        algorithm: Any,
        start: tuple[float, ...],
        goal: tuple[float, ...],
        seconds: float,
        simplify: bool,
    ) -> Outcome:
        setup, _validator = self._set_up(algorithm, start, goal)
        self._in_python, began = 0.0, time.perf_counter()
        setup.solve(seconds)
        solved = setup.haveExactSolutionPath()
        if solved and simplify:
            setup.simplifySolution()
        taken = time.perf_counter() - began
        length = self._length(setup) if solved else None
        return Outcome(length, taken, self._in_python)

    def _length(self, setup: Any) -> float:
        return setup.getSolutionPath().length() * self._space.grid.resolution

    def _set_up(
        self, algorithm: Any, start: tuple[float, ...], goal: tuple[float, ...]
    ) -> tuple[Any, Any]:
        """The problem, and its validator, which must be kept alive beside it."""
        space = base.ReedsSheppStateSpace(self._space.radius)
        space.setBounds(self._bounds)
        setup = geometric.SimpleSetup(space)
        information = setup.getSpaceInformation()
        setup.setStateValidityChecker(self._check_pose)
        information.setStateValidityCheckingResolution(1.0 / space.getMaximumExtent())
        validator = _Continuous(information, self._check_motion)
        if self._continuously:
            information.setMotionValidator(validator)
        setup.setStartAndGoalStates(self._state(space, start), self._state(space, goal))
        setup.setPlanner(algorithm(information))
        setup.setup()
        return setup, validator

    def _state(self, space: Any, given: tuple[float, ...]) -> Any:
        state, pose = space.allocState(), self._space.locate("pose", given)
        state.setXY(pose.x, pose.y)
        state.setYaw(pose.yaw)
        space.enforceBounds(state)
        return state

    def _check_pose(self, state: Any) -> bool:
        began = time.perf_counter()
        free = self._pose_is_free(self._space.checker, state.getX(), state.getY(), state.getYaw())
        self._in_python += time.perf_counter() - began
        return free

    def _check_motion(self, a: Any, b: Any) -> bool:
        began, space = time.perf_counter(), self._space
        free = self._motion_is_free(
            space.checker,
            space.radius,
            a.getX(),
            a.getY(),
            a.getYaw(),
            b.getX(),
            b.getY(),
            b.getYaw(),
        )
        self._in_python += time.perf_counter() - began
        return free
