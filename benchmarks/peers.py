"""What ours is compared with: OMPL's wheel, and the classical solver compiled the same way."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.compiler import compiled, on_numpy
from rs_planner.backends.ops import each_row
from rs_planner.backends.selection import uses_numba
from rs_planner.kernel.queries.loops import pose_in
from rs_planner.kernel.words.classical import classical_length

Array = NDArray[np.float64]


def ompl_states(poses: Array, *, one_way: bool = False) -> tuple[Any, list[Any]]:
    """OMPL's Reeds-Shepp or Dubins space of radius 1, and a state in it for each pose."""
    from ompl import base

    space = base.DubinsStateSpace(1.0) if one_way else base.ReedsSheppStateSpace(1.0)
    states = [space.allocState() for _ in poses]
    for state, pose in zip(states, poses.tolist(), strict=True):
        place(state, pose)
    return space, states


def place(state: Any, pose: list[float]) -> None:
    state.setXY(pose[0], pose[1])
    state.setYaw(pose[2])


def ompl_loop(goals: Array, *, one_way: bool = False) -> Callable[[], None]:
    """OMPL's distance from the origin to each goal, on states that are already built."""
    space, (start, *states) = ompl_states(np.vstack([np.zeros(3), goals]), one_way=one_way)

    def work() -> None:
        distance = space.distance
        for state in states:
            distance(start, state)

    return work


def ompl_lengths(starts: Array, goals: Array, radii: Array) -> Array:
    from ompl import base

    _space, (start, goal) = ompl_states(np.zeros((2, 3)))
    lengths = np.empty(len(goals))
    for row, radius in enumerate(radii.tolist()):
        place(start, starts[row].tolist())
        place(goal, goals[row].tolist())
        lengths[row] = base.ReedsSheppStateSpace(radius).distance(start, goal)
    return lengths


def classical_loop(goals: Any, lengths: Any) -> None:
    for row in each_row(len(lengths)):
        x, y, phi = pose_in(goals, row)
        lengths[row] = classical_length(x, y, phi)


def classical_lengths(goals: Array) -> Array:
    """By trying every word, from the origin with radius 1."""
    signature = "void(f8[::1], f8[::1])"
    loop = compiled(classical_loop, signature) if uses_numba() else on_numpy(classical_loop)
    lengths = np.empty(len(goals))
    loop(np.ascontiguousarray(goals).reshape(-1), lengths)
    return lengths
