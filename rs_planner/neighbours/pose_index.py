"""The index as Python sees it: checks, shapes and the choice of backend."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rs_planner import checks
from rs_planner.backends.entries import numba_type_in
from rs_planner.backends.locks import fork_safe_lock
from rs_planner.backends.selection import chosen_once, if_numba_works
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.kernel.geometry.tolerances import SMALLEST_RADIUS
from rs_planner.neighbours import forest, operations
from rs_planner.shortest.queries import MAX_RESULT_BYTES

FORMAT_VERSION = 1  # Of pickles
QUERIES_AT_ONCE = 4_096  # Between two such blocks, Ctrl-C gets through.
MOST_NEIGHBOURS = MAX_RESULT_BYTES // 16  # In one call. Each is a distance and a number.


class _Backend(NamedTuple):
    new_forest: Callable[..., Any]
    count_of: Callable[..., int]
    poses_of: Callable[..., NDArray[np.float64]]
    add_rows: Callable[..., int]
    fill_nearest: Callable[..., bool]
    fill_rows: Callable[..., int]
    within: Callable[..., NDArray[np.int64]]


def _new_forest(radius: float) -> forest.Forest:
    empty = forest.Forest()
    forest.clear(empty, radius)
    return empty


_PLAIN = _Backend(
    _new_forest,
    forest.count_of,
    forest.poses_of,
    operations.add_rows,
    operations.fill_nearest,
    operations.fill_rows,
    operations.within,
)


@functools.cache
def _compiled_backend() -> _Backend:
    from rs_planner.neighbours.compiled_forest import entry, new_forest

    backend = _Backend(*map(entry, (new_forest, *_PLAIN[1:])))
    # Building and searching are compiled when they are first reached. Let that be now.
    trial = backend.new_forest(1.0)
    backend.add_rows(trial, np.zeros((forest.LEAF, 3)))
    backend.within(trial, (0.0, 0.0, 0.0), 0.0)
    return backend


@chosen_once
def _backend() -> _Backend:
    return if_numba_works(_compiled_backend) or _PLAIN


class PoseIndex:
    """Finds the poses nearest to a query, exactly, under the Reeds-Shepp distance.

    Poses are numbered from 0 in the order of adding. An index may be passed into a function
    compiled by `numba.njit`, and may grow there. Python's threads may share one.

    Args:
        turning_radius: In metres.
    """

    _numba_type_ = numba_type_in("rs_planner.jit.pose_index")

    def __init__(self, turning_radius: float) -> None:
        radius = checks.positive("turning_radius", turning_radius)
        if not SMALLEST_RADIUS <= radius <= operations.LARGEST:
            raise LimitError(
                f"turning_radius must lie between {SMALLEST_RADIUS:g} and {operations.LARGEST:g},"
                f" got {radius!r}"
            )
        backend = _backend()
        self._hold(backend, backend.new_forest(radius), radius)

    def _hold(self, backend: _Backend, contents: Any, radius: float) -> None:
        self._backend, self._forest, self._radius = backend, contents, radius
        self._lock = fork_safe_lock()

    @property
    def turning_radius(self) -> float:
        return self._radius

    def __len__(self) -> int:
        return self._backend.count_of(self._forest)

    def add(self, poses: ArrayLike) -> None:
        """Add a pose (x, y, yaw), or an array (..., 3) of them. If one is unusable, none is."""
        table = checks.table("poses", poses, (3,))
        with self._lock:
            bad = self._backend.add_rows(self._forest, _rows(table))
        if bad >= 0:
            self._refuse("poses", table, bad)

    def nearest(self, queries: ArrayLike, k: Any = 1) -> tuple[Any, Any]:
        """Return the distances and the numbers of the k poses nearest to each query.

        Both have the shape (..., k), nearest first. As in SciPy's `KDTree.query`, `k=1` leaves the
        last axis out, a list picks ranks counted from 1, and a missing neighbour has the distance
        infinity and the number `len(index)`.
        """
        table = checks.table("queries", queries, (3,))
        if type(k) is not int or k < 1:
            if np.iterable(k):
                ranks = _checked_ranks(k)
                distances, numbers = self._nearest(table, max(ranks) + 1)
                return distances[..., ranks], numbers[..., ranks]
            k = checks.whole("k", k)
        distances, numbers = self._nearest(table, k)
        if k != 1:
            return distances, numbers
        if table.ndim == 1:
            return distances.item(), numbers.item()
        return distances[..., 0], numbers[..., 0]

    def _nearest(self, table: NDArray[Any], k: int) -> tuple[NDArray[Any], NDArray[Any]]:
        count = table.size // 3
        if (count or 1) * k > MOST_NEIGHBOURS:
            raise LimitError(
                f"k = {checks.shown(k)} for {count:,} queries is too many neighbours;"
                f" the limit is {MOST_NEIGHBOURS:,} in one call"
            )
        if table.ndim == 1:  # Making a table of one query would take as long as its search.
            distances, numbers, pose = np.empty(k), np.empty(k, np.int64), tuple(table.tolist())
            with self._lock:
                if not self._backend.fill_nearest(self._forest, pose, math.inf, distances, numbers):
                    self._refuse("queries", table, 0)
            return distances, numbers
        rows, distances, numbers = (
            _rows(table),
            np.empty((count, k)),
            np.empty((count, k), np.int64),
        )
        with self._lock:
            for first in range(0, count, QUERIES_AT_ONCE):
                block = slice(first, first + QUERIES_AT_ONCE)
                bad = self._backend.fill_rows(
                    self._forest, rows[block], distances[block], numbers[block]
                )
                if bad >= 0:
                    self._refuse("queries", table, first + bad)
        return distances.reshape(*table.shape[:-1], k), numbers.reshape(*table.shape[:-1], k)

    def within(self, query: ArrayLike, distance: ArrayLike) -> NDArray[Any]:
        """Return the numbers of the poses at most `distance` metres from a pose, nearest first.

        Queries (..., 3) and distances (...) broadcast, and give an array (...) of such arrays.
        """
        table, distances = checks.table("query", query, (3,)), checks.table("distance", distance)
        if table.ndim == 1 and not distances.ndim:
            return self._within(table, distances, ())
        try:
            shape = np.broadcast_shapes(table.shape[:-1], distances.shape)
        except ValueError:
            raise InvalidInputError(
                f"query of shape {table.shape} and distance of shape {distances.shape}"
                " do not broadcast"
            ) from None
        table, distances = np.broadcast_to(table, (*shape, 3)), np.broadcast_to(distances, shape)
        found = np.empty(shape, object)
        for index in np.ndindex(shape):
            found[index] = self._within(table[index], distances[index], index)
        return found

    def _within(self, query: Any, distance: Any, index: tuple[int, ...]) -> NDArray[np.int64]:
        pose = operations.pose_in(query[np.newaxis], 0)
        if not operations.is_usable(pose, self._radius):
            self._refuse(checks.row_name("query", index), query, 0)
        farthest = checks.not_negative(checks.row_name("distance", index), distance)
        with self._lock:
            return self._backend.within(self._forest, pose, farthest)

    def _refuse(self, name: str, table: NDArray[Any], row: int) -> NoReturn:
        index = tuple(map(int, np.unravel_index(row, table.shape[:-1]))) if table.ndim > 1 else ()
        name = checks.row_name(name, index)
        raise LimitError(
            f"{name} must lie within {operations.farthest_coordinate(self._radius):g} m of the"
            f" origin, got {checks.pose(name, table[index])}"
        )

    def __repr__(self) -> str:
        return f"<PoseIndex of {len(self):,} poses, turning radius {self._radius:g} m>"

    def __getstate__(self) -> dict[str, Any]:
        """Only the poses travel, in the order of their numbers."""
        with self._lock:
            rows = self._backend.poses_of(self._forest).T[: len(self)]
            poses = rows[rows[:, forest.NUMBER].argsort(), : forest.NUMBER]
        return {"version": FORMAT_VERSION, "turning_radius": self._radius, "poses": poses}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.get("version") != FORMAT_VERSION:
            raise InvalidInputError(
                f"this PoseIndex was stored in format version {state.get('version')!r}, and this"
                f" release reads version {FORMAT_VERSION}"
            )
        PoseIndex.__init__(self, state["turning_radius"])
        self.add(state["poses"])


def from_compiled(contents: Any, radius: float) -> PoseIndex:
    """The index around a forest and its radius, as compiled code returns them."""
    index = object.__new__(PoseIndex)
    index._hold(_compiled_backend(), contents, radius)
    return index


def _rows(table: NDArray[Any]) -> NDArray[np.float64]:
    """A copy, of exactly the type that compiled code expects."""
    return np.array(table, np.float64, order="C").reshape(-1, 3)


def _checked_ranks(k: Any) -> list[int]:
    ranks = [checks.whole("each rank in k", rank) - 1 for rank in k]
    if not ranks:
        raise InvalidInputError("k must name at least one rank, got none")
    return ranks
