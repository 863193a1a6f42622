"""Arrays of queries that broadcast: feeds them to a loop of the kernel, and names a bad row."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.backends.blocks import Index, block_rows, pieces, spread
from rs_planner.backends.compiler import compiled, on_numpy
from rs_planner.backends.selection import before_compiling, chosen_once, if_numba_works
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.kernel.queries.loops import pose_curves, pose_lengths
from rs_planner.kernel.queries.tiles import tiled_pose_curves, tiled_pose_lengths

Solve = Callable[..., bool]
"""Answers a block of rows, with the arguments and the result of the kernel's `loops`."""

MAX_RESULT_BYTES = 16 * 2**30
# From this many goals to a start on, a block for each start beats copying the start to every row.
SHARED_START_ROWS = 2_048

INPUT = "Array(f8, 1, 'C', readonly=True)"
TILED = {pose_lengths: tiled_pose_lengths, pose_curves: tiled_pose_curves}
NOTHING_SHARED = (0.0, 0.0, 0.0, 0.0)


class Queries:
    """Starts, goals and radii with checked shapes. The kernel checks their values as it goes."""

    def __init__(
        self, names: tuple[str, str], starts: Any, goals: Any, radii: Any, sizes: tuple[int, ...]
    ) -> None:
        self.names = names
        self.starts = checks.table(names[0], starts, (3,))
        self.goals = checks.table(names[1], goals, sizes)
        self.radii = checks.table("turning_radius", radii)
        self.free = self.goals.shape[-1] == 2
        shapes = self.starts.shape[:-1], self.goals.shape[:-1], self.radii.shape
        try:
            self.shape = np.broadcast_shapes(*shapes) if shapes[0] or shapes[2] else shapes[1]
        except ValueError:
            raise InvalidInputError(
                f"{names[0]} of shape {self.starts.shape}, {names[1]} of shape {self.goals.shape}"
                f" and turning_radius of shape {self.radii.shape} do not broadcast"
            ) from None
        self.count = math.prod(self.shape)
        # Checked here as well, since no row of an empty batch would.
        if self.radii.ndim == 0:
            checks.positive("turning_radius", radii)
        if self.starts.ndim == 1 and not self.count:
            checks.pose(names[0], starts)

    def refuse_above_limit(self, bytes_each: int) -> None:
        if self.count * bytes_each > MAX_RESULT_BYTES:
            raise LimitError(
                f"{self.names[0]} and {self.names[1]} broadcast to {self.count:,} queries;"
                f" the limit is {MAX_RESULT_BYTES // bytes_each:,} in one call"
            )

    def run(self, solve: Solve, out: Sequence[NDArray[Any]], workers: int) -> None:
        """Fill the C-ordered arrays `out`, each of the broadcast shape."""
        size = block_rows()
        sharing = self._rows_sharing_a_start()
        shared = sharing >= min(self.count, SHARED_START_ROWS)
        size = min(size, sharing) if shared else size
        threads = 1 if workers == 1 else checks.threads(workers)
        if not self.count:
            return
        starts = _stretched(self.starts, (*self.shape, 3), self.starts.ndim == 1 and shared)
        radii = _stretched(self.radii, self.shape, self.radii.ndim == 0 and shared)
        goals = _stretched(self.goals, (*self.shape, self.goals.shape[-1]), False)

        def work(index: Index) -> None:
            columns = tuple(array[index].reshape(-1) for array in out)
            ends = _flat(goals[index])
            beginnings: tuple[Any, ...]
            if shared:
                start = starts if starts.ndim == 1 else starts[index]
                radius = radii[index] if radii.ndim else radii
                beginnings = (*map(float, start.flat[:3]), float(radius.flat[0])), None, None
            else:
                beginnings = NOTHING_SHARED, _flat(starts[index]), _flat(radii[index])
            with before_compiling(self.check_values):
                trouble = solve(*beginnings, ends, columns)
            if trouble:
                self._retry(solve, index, columns, shared)

        spread(work, list(pieces(self.shape, size)), threads)

    def check_values(self) -> None:
        """Name the first row with a number that is not finite, or a radius that is not positive."""
        rows, radii = [], self.radii[..., np.newaxis]
        for table, floor in (self.starts, -math.inf), (self.goals, -math.inf), (radii, 0.0):
            if not floor < table.min() <= table.max() < math.inf:
                is_good = ((floor < table) & (table < math.inf)).all(axis=-1)
                own = np.unravel_index(is_good.argmin(), is_good.shape)
                index = (0,) * (len(self.shape) - len(own)) + tuple(map(int, own))
                rows.append(int(np.ravel_multi_index(index, self.shape)) if index else 0)
        if rows:
            self.checked_row(min(rows))

    def _rows_sharing_a_start(self) -> int:
        """How many consecutive rows have the same start and radius, by the shapes alone."""
        rows = 1
        for axis in range(1, len(self.shape) + 1):
            for shape in self.starts.shape[:-1], self.radii.shape:
                if axis <= len(shape) and shape[-axis] != 1:
                    return rows
            rows *= self.shape[-axis]
        return rows

    def _retry(self, solve: Solve, index: Index, columns: Any, shared: bool) -> None:
        """Name the first bad row of a block. If there is none, its yaws were merely huge."""
        width = self.goals.shape[-1]
        starts = np.broadcast_to(self.starts, (*self.shape, 3))[index]
        goals = np.broadcast_to(self.goals, (*self.shape, width))[index]
        with np.errstate(all="ignore"):
            starts, goals = (np.array(a, np.float64, order="C") for a in (starts, goals))
            starts, goals = starts.reshape(-1, 3), goals.reshape(-1, width)
            radii = _flat(np.broadcast_to(self.radii, self.shape)[index])
            for table in starts, goals:
                table[:, 2:] = checks.wrapped_array(table[:, 2:])

        def fails(low: int, high: int) -> Any:
            rest = goals[low:high].reshape(-1), tuple(column[low:high] for column in columns)
            if shared:
                return solve((*starts[0].tolist(), float(radii[0])), None, None, *rest)
            return solve(NOTHING_SHARED, starts[low:high].reshape(-1), radii[low:high], *rest)

        low, high = 0, len(goals)
        if not fails(low, high):
            return
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if fails(low, middle) else (middle, high)
        corner = [part.start if isinstance(part, slice) else part for part in index if part != ...]
        corner += [0] * (len(self.shape) - len(corner))
        offset = int(np.ravel_multi_index(corner, self.shape)) if corner else 0
        start, name, goal, radius_name, radius = self.checked_row(offset + low)
        raise checks.overflow(name, start, goal, radius_name, radius)

    def checked_row(self, row: int) -> tuple[checks.Pose, str, tuple[float, ...], str, float]:
        """One query's start, goal and radius, the last two after their names; or their error."""
        where = np.unravel_index(row, self.shape) if self.shape else ()

        def own(name: str, array: NDArray[Any], axes: int) -> tuple[str, Any]:
            """The row of one argument that broadcasting put there."""
            pairs = zip(where[len(where) - axes :], array.shape, strict=False)
            index = tuple(int(at) if length > 1 else 0 for at, length in pairs)
            return checks.row_name(name, index), array[index]

        start = checks.pose(*own(self.names[0], self.starts, self.starts.ndim - 1))
        name, end = own(self.names[1], self.goals, self.goals.ndim - 1)
        goal = checks.goal(name, end)
        radius_name, radius = own("turning_radius", self.radii, self.radii.ndim)
        return start, name, goal, radius_name, checks.positive(radius_name, radius)


def _stretched(array: NDArray[Any], shape: tuple[int, ...], keep: bool) -> NDArray[Any]:
    return array if keep or array.shape == shape else np.broadcast_to(array, shape)


def _flat(array: NDArray[Any]) -> NDArray[np.float64]:
    flat = np.ascontiguousarray(array, np.float64).reshape(-1)
    return flat if flat.flags.aligned else flat.copy()


def solver(loop: Callable[..., Any], *settings: float) -> Solve:
    """A loop of the kernel, with its last arguments, compiled when it meets its first block."""

    def solve(shared: Any, starts: Any, radii: Any, goals: Any, out: Any) -> bool:
        out_types = "".join([array.dtype.char for array in out])
        entry = machine_code(loop, starts is None, out_types, len(settings)) or on_numpy(loop)
        return bool(entry(shared, starts, radii, goals, out, *settings))

    return solve


@chosen_once
def machine_code(loop: Callable[..., Any], shared: bool, out_types: str, settings: int) -> Any:
    """The compiled loop, or None without Numba."""
    rows = "none" if shared else INPUT
    out = ", ".join("f8[::1]" if char == "d" else "i1[::1]" for char in out_types)
    signature = f"b1(UniTuple(f8, 4), {rows}, {rows}, {INPUT}, Tuple([{out}]){', f8' * settings})"
    return if_numba_works(lambda: compiled(TILED.get(loop, loop), signature))
