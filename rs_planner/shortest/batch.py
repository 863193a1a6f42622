"""Many paths at once, as arrays."""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.backends.compiler import on_numpy
from rs_planner.backends.locks import cached_property
from rs_planner.costs import Costs, checked_costs, in_metres
from rs_planner.kernel.objective import cost_of_segments
from rs_planner.path import KINDS, Path, from_record
from rs_planner.shortest.queries import Queries, Solve

Array = TypeVar("Array", bound=NDArray[Any])

# `loops.columns_of` packs 4 · kind, plus 2 if the first turn is left, plus 1 if the last is.
TURNS = np.array([(a, -a, 0.0, -b, b) for a in (-1.0, 1.0) for b in (-1.0, 1.0)])
KIND_NAMES = np.array([kind or "" for kind in KINDS])
BYTES_EACH = 57


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


class PathBatch:
    """What `plan_many` returns. Its arrays are read-only, and begin with the queries' shape.

    Each path has five places for segments, in driving order. Those that it does not use, which may
    lie between others, have length and curvature zero. Indexing one query gives its `Path`.
    A slice, a mask or any other index of NumPy's gives a `PathBatch`.
    """

    def __init__(self, queries: Queries, solve: Solve, workers: int) -> None:
        queries.refuse_above_limit(BYTES_EACH)
        shape = queries.shape
        self._length, self._code = np.empty(shape), np.empty(shape, np.int8)
        self._segments = np.empty((5, *shape))
        self._heading = np.empty(shape) if queries.free else None
        out: list[NDArray[Any]] = [self._length, self._code, *self._segments]
        queries.run(solve, out if self._heading is None else [*out, self._heading], workers)
        # Copies, before broadcasting: the caller may go on to change the arrays.
        self._starts, self._goals, self._radii = (
            np.array(array, np.float64) for array in (queries.starts, queries.goals, queries.radii)
        )

    @property
    def length(self) -> NDArray[np.float64]:
        """(...): metres driven."""
        return frozen(self._length)

    @property
    def segment_lengths(self) -> NDArray[np.float64]:
        """(..., 5): in metres, negative in reverse."""
        return frozen(np.moveaxis(self._segments, 0, -1))

    @property
    def segment_curvatures(self) -> NDArray[np.float64]:
        """(..., 5): in 1/m, positive to the left."""
        return self._curvatures

    @property
    def kind(self) -> NDArray[np.str_]:
        """(...): the paper's type or region, as in `Path.kind`; "" where that is None."""
        return self._kinds

    @property
    def start(self) -> NDArray[np.float64]:
        """(..., 3)"""
        return self._poses[0]

    @property
    def end(self) -> NDArray[np.float64]:
        """(..., 3): the goals, with Ω where the heading was free."""
        return self._poses[1]

    def cost(self, costs: Costs | None = None) -> NDArray[np.float64]:
        """(...): what each path costs, as in `Path.cost`."""
        weights = in_metres(checked_costs(costs))
        return np.asarray(on_numpy(cost_of_segments)(self._segments, weights, 0.0))

    @cached_property
    def _curvatures(self) -> NDArray[np.float64]:
        curvatures: NDArray[np.float64] = TURNS[self._code % 4] / self._radii[..., np.newaxis]
        curvatures[self.segment_lengths == 0.0] = 0.0
        return frozen(curvatures)

    @cached_property
    def _kinds(self) -> NDArray[np.str_]:
        return frozen(np.asarray(KIND_NAMES[self._code // 4]))

    @cached_property
    def _poses(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        shape = (*self._length.shape, 3)
        starts, ends = self._starts.copy(), np.empty(shape)
        starts[..., 2] = checks.wrapped_array(starts[..., 2])
        ends[..., :2] = self._goals[..., :2]
        free = self._heading is not None
        ends[..., 2] = self._heading if free else checks.wrapped_array(self._goals[..., 2])
        return np.broadcast_to(starts, shape), frozen(ends)

    def __len__(self) -> int:
        return len(self._length)

    def __iter__(self) -> Iterator[Path]:
        """Every path, the last axis running fastest."""
        return (self[index] for index in np.ndindex(*self._length.shape))

    def __getitem__(self, index: Any) -> Any:
        at = index if isinstance(index, tuple) else (index,)
        if self._length[at].ndim:
            return self._part(at)
        kind, turns = divmod(int(self._code[at]), 4)
        curvatures = TURNS[turns] / np.broadcast_to(self._radii, self._length.shape)[at]
        segments = np.column_stack([curvatures, self.segment_lengths[at]])
        head = [self._length[at], kind], self.start[at], self.end[at]
        return from_record(tuple(np.concatenate([*head, segments.ravel()]).tolist()))

    def _part(self, at: tuple[Any, ...]) -> "PathBatch":
        def picked(array: NDArray[Any]) -> NDArray[Any]:
            return np.broadcast_to(array, self._length.shape)[at]

        part = object.__new__(PathBatch)
        part._length, part._code = picked(self._length), picked(self._code)
        part._radii = picked(self._radii)
        part._heading = None if self._heading is None else picked(self._heading)
        part._segments = np.stack([picked(lengths) for lengths in self._segments])
        part._starts, part._goals = (
            np.stack([picked(column) for column in np.moveaxis(poses, -1, 0)], axis=-1)
            for poses in (self._starts, self._goals)
        )
        return part

    def __repr__(self) -> str:
        return f"<PathBatch of shape {self._length.shape}>"
