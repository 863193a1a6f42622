"""Every way to ask for a shortest path, each as a function of the same arrays.

The arrays have a line for each start, as in `constructed.Scenes`. Goals may lack their yaws.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.validation.goals import Array
from rs_planner import jit

FEW = 13  # Goals in a small array
COSTS = {0.0: None, 1.0: rs.Costs(reverse=math.inf), -1.0: rs.Costs(forward=math.inf)}


class Answers(NamedTuple):
    """What an entry gives of these, with a row for each goal."""

    lengths: Array | None = None
    headings: Array | None = None
    curvatures: Array | None = None
    segments: Array | None = None


def both_lengths(starts: Any, goals: Any, radii: Any) -> Array:
    """Along a first axis: by the solver of the path, and by that of the length."""
    return np.stack([rs.plan_many(starts, goals, radii).length, rs.distance(starts, goals, radii)])


def _rows(*arrays: Array) -> list[Array]:
    return [values.reshape(-1, *values.shape[2:]) for values in arrays]


def singly(function: Callable[..., Any], starts: Array, goals: Array, radii: Array) -> list[Any]:
    return list(map(function, *(values.tolist() for values in _rows(starts, goals, radii))))


def few(function: Callable[..., Any], starts: Array, goals: Array, radii: Array) -> list[Any]:
    """Small arrays from one start."""
    return [
        function(tuple(start[0].tolist()), ends[first : first + FEW], radius[0])
        for start, ends, radius in zip(starts, goals, radii, strict=True)
        for first in range(0, len(ends), FEW)
    ]


def few_starts(
    function: Callable[..., Any], starts: Array, goals: Array, radii: Array
) -> list[Any]:
    """Small arrays with a start in each row."""
    return [
        function(start[first : first + FEW], ends[first : first + FEW], radius[0])
        for start, ends, radius in zip(starts, goals, radii, strict=True)
        for first in range(0, len(ends), FEW)
    ]


def shared(function: Callable[..., Any], starts: Array, goals: Array, radii: Array) -> list[Any]:
    """A batch for each start. Asking for workers keeps it off the short way of small arrays."""
    lines = zip(starts[:, 0], goals, radii[:, 0], strict=True)
    return [function(*line, workers=2) for line in lines]


def per_row(function: Callable[..., Any], starts: Array, goals: Array, radii: Array) -> list[Any]:
    """One batch, with a start and a radius in each row."""
    return [function(*_rows(starts, goals, radii))]


def distance(form: Callable[..., list[Any]], gear: float, *queries: Array) -> Answers:
    return Answers(np.hstack(form(functools.partial(rs.distance, costs=COSTS[gear]), *queries)))


def best_heading(form: Callable[..., list[Any]], *queries: Array) -> Answers:
    return Answers(headings=np.hstack(form(rs.best_heading, *queries)))


def plan(gear: float, *queries: Array) -> Answers:
    paths = singly(functools.partial(rs.plan, costs=COSTS[gear]) if gear else rs.plan, *queries)
    segments = np.array([[*path.segments, *[(0, 0)] * 5][:5] for path in paths], float)
    lengths, headings = np.array([(path.length, path.end[2]) for path in paths]).T
    return Answers(lengths, headings, segments[..., 0], segments[..., 1])


def plan_many(form: Callable[..., list[Any]], gear: float, *queries: Array) -> Answers:
    batches = form(functools.partial(rs.plan_many, costs=COSTS[gear]), *queries)
    parts = [(b.length, b.end[:, 2], b.segment_curvatures, b.segment_lengths) for b in batches]
    return Answers(*map(np.concatenate, zip(*parts, strict=True)))


def _ask_jit(starts: Array, goals: Array, radii: Array, out: Array) -> None:
    for row in range(len(radii)):
        start, goal, radius = starts[row], goals[row], radii[row]
        path = jit.plan(start, goal, radius)
        out[0, row], out[1, row] = path.length, path.end[2]
        out[2, row] = jit.distance(start, goal, radius)
        out[3, row] = jit.best_heading(start, goal, radius) if len(goal) == 2 else goal[2]


@functools.cache
def _compiled_ask_jit() -> Callable[..., None]:
    import numba

    return numba.njit(_ask_jit)


def through_jit(numbers_only: bool, *queries: Array) -> Answers:
    """`jit.plan`, or `jit.distance` and `jit.best_heading`. With Numba, from compiled code."""
    out = np.empty((4, queries[2].size))
    (_compiled_ask_jit() if rs.backend() == "numba" else _ask_jit)(*_rows(*queries), out)
    return Answers(*out[2:] if numbers_only else out[:2])


def pose_index(starts: Array, goals: Array, radii: Array) -> Answers:
    """The distances to all poses. NaN where a search that prunes contradicts them."""
    lengths = np.empty(radii.shape)
    for start, poses, radius, found in zip(starts[:, 0], goals, radii[:, 0], lengths, strict=True):
        index = rs.PoseIndex(radius)
        index.add(poses)
        distances, numbers = index.nearest(start, len(poses))
        found[numbers] = distances
        for count in len(poses) // 10, len(poses) // 2:
            nearest = index.nearest(start, count)[0]
            found[numbers[:count][abs(nearest - distances[:count]) > 1e-9 * radius]] = math.nan
            within = index.within(start, distances[count] + 1e-9 * radius)
            found[np.setdiff1d(numbers[: count + 1], within)] = math.nan
    return Answers(lengths.ravel())
