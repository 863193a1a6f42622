"""`Path`, the value that every planner returns."""

import bisect
import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.backends.compiler import compiled, on_numpy
from rs_planner.backends.selection import if_numba_works
from rs_planner.checks import Pose
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.kernel.geometry import sampling
from rs_planner.kernel.geometry.sampling import END, KIND, LENGTH, SEGMENTS, START
from rs_planner.tables import labelled

MAX_SAMPLES = 10_000_000  # 410 MB
LONGEST_TURN = 1e5  # Radians, for one segment. The kernel's sine is exact up to ten times this.
OVERSHOOT = 1e-9  # Of the length. So far beyond either end, `pose_at` gives that end.
STORED_SLACK = 1e-6  # Of the length, and radians. So far may stored segments miss their end.

_SCALARS = (float, int)
KINDS = (None, *(f"P{number}" for number in range(1, 21)), "R1", "R2", "R3")


class Segment(NamedTuple):
    """An arc or a straight."""

    curvature: float
    """In 1/m: positive to the left, negative to the right, zero for a straight."""
    length: float
    """In metres: negative in reverse."""


class Samples(NamedTuple):
    """Poses along a path. Curvature and direction are those of the motion that leaves each pose;
    the last pose repeats those of the one before."""

    poses: NDArray[np.float64]
    """(N, 3): x, y and the vehicle's yaw, also in reverse."""
    distance: NDArray[np.float64]
    """(N,): metres driven from the start."""
    curvature: NDArray[np.float64]
    """(N,): in 1/m, positive to the left."""
    direction: NDArray[np.int8]
    """(N,): +1 forward, −1 in reverse."""


class Path:
    """An immutable sequence of arcs and straights from a start pose to an end pose.

    The planners make paths. To rebuild one, for instance from a service's answer, pass its start
    (x, y, yaw) and its segments, each (curvature, length).
    """

    # Planning stores only the kernel's record. All else is derived when it is asked for.
    __slots__ = ("_record", "_waypoints")
    _record: tuple[float, ...]
    _waypoints: tuple[float, ...]

    def __init__(self, start: Sequence[float], segments: Sequence[Sequence[float]]) -> None:
        begin = checks.pose("start", start)
        ordered = labelled.in_order("segments", segments, Segment._fields)
        rows = checks.table("segments", ordered).astype(np.float64)
        if rows.shape != (0,) and rows.shape[1:] != (2,):
            raise InvalidInputError(
                f"segments must be rows of (curvature, length), got {checks.shown(rows)}"
            )
        state = (0.0, 0.0, begin[2], 0.0)
        for row, (curvature, length) in enumerate(rows.tolist()):
            if not (abs(curvature * length) < LONGEST_TURN and state[3] + abs(length) < math.inf):
                raise InvalidInputError(
                    f"segments in row {row} must be finite and turn less than {LONGEST_TURN:g} rad,"
                    f" got {(curvature, length)}"
                )
            state = sampling.next_stretch(state, curvature, length)
        end = begin[0] + state[0], begin[1] + state[1], state[2]
        self._record = make_path(begin, end, rows.tolist())._record

    @property
    def length(self) -> float:
        """Metres driven, forward and in reverse."""
        return self._record[LENGTH]

    @property
    def start(self) -> Pose:
        x, y, yaw = self._record[START:END]
        return x, y, yaw

    @property
    def end(self) -> Pose:
        """The goal. Where its heading was free, `end[2]` is the one that was chosen."""
        x, y, yaw = self._record[END:SEGMENTS]
        return x, y, yaw

    @property
    def segments(self) -> tuple[Segment, ...]:
        """None has length zero, and neighbours differ in curvature or direction."""
        return tuple(itertools.starmap(Segment, _merged(_pieces(self._record))))

    @property
    def word(self) -> str:
        """Left, Right or Straight and + or - for each segment, such as "L+S+R-"."""
        return "".join(
            ("L" if curvature > 0 else "R" if curvature < 0 else "S") + ("+" if length > 0 else "-")
            for curvature, length in _merged(_pieces(self._record))
        )

    @property
    def kind(self) -> str | None:
        """The paper's type, "P1" to "P20", or for a free heading its region, "R1" to "R3".

        None for a path that the partition did not choose.
        """
        return KINDS[int(self._record[KIND])]

    @property
    def waypoint_distances(self) -> tuple[float, ...]:
        """For a path through waypoints, the metres driven up to each. Each one is a sample."""
        return getattr(self, "_waypoints", ())

    @overload
    def pose_at(self, distance: float) -> Pose: ...
    @overload
    def pose_at(self, distance: Sequence[Any] | NDArray[Any]) -> NDArray[np.float64]: ...
    def pose_at(self, distance: Any) -> Any:
        """The pose after driving this many metres, from 0 to `length`; (..., 3) for an array."""
        if not isinstance(distance, _SCALARS) and np.iterable(distance):
            return self._poses_at(checks.table("distance", distance).astype(np.float64))
        left = checks.number("distance", distance)
        margin = OVERSHOOT * self.length
        if not -margin <= left <= self.length + margin:
            raise InvalidInputError(
                f"distance must lie between 0 and the path's length {self.length!r}, got {left!r}"
            )
        if left <= 0.0:
            return self.start
        state = (0.0, 0.0, self.start[2], 0.0)
        for curvature, length in _pieces(self._record) if left < self.length else ():
            if left < state[3] + abs(length):
                part = math.copysign(left - state[3], length)
                x, y, yaw, _ = sampling.sample_at(self._record, state, curvature, part)
                return x, y, yaw
            state = sampling.next_stretch(state, curvature, length)
        return self.end

    def _poses_at(self, distances: NDArray[np.float64]) -> NDArray[np.float64]:
        margin = OVERSHOOT * self.length
        beyond = ~((-margin <= distances) & (distances <= self.length + margin))
        if beyond.any():
            self.pose_at(float(distances[beyond][0]))  # Raises the error
        state, rows = (0.0, 0.0, self.start[2], 0.0), []
        for curvature, length in _pieces(self._record):
            rows.append((*state, curvature, length))
            state = sampling.next_stretch(state, curvature, length)
        table = np.array(rows or [(*state, 0.0, 0.0)])
        along = np.clip(distances, 0.0, self.length).ravel()
        *states, curvatures, lengths = table[np.searchsorted(table[:, 3], along, "right") - 1].T
        parts = np.copysign(along - states[3], lengths)
        found = on_numpy(sampling.sample_at)(self._record, states, curvatures, parts)
        poses = np.column_stack(found[:3])
        poses[along >= self.length], poses[along <= 0.0] = self.end, self.start
        return poses.reshape(*distances.shape, 3)

    def sample(self, step: float) -> Samples:
        """Poses from the start to the end, at most `step` metres apart along the path.

        Each segment is divided evenly, so every cusp is a sample, once. Raises LimitError for more
        than ten million samples.
        """
        record = self._record
        if not (type(step) is float and 0.0 < step < math.inf):
            step = checks.positive("step", step)
        if record[LENGTH] > step * MAX_SAMPLES:
            raise LimitError(
                f"step {step!r} gives {record[LENGTH] / step:.3g} samples on a path of"
                f" {record[LENGTH]:.6g} m; the limit is {MAX_SAMPLES:,}"
            )
        if step < 4.0 * sampling.resolution(record) and step < record[LENGTH]:
            raise InvalidInputError(f"step {step!r} is lost in the rounding of {self.start}")
        return _sampler()(record, step)

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Path) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<Path {self.word or 'empty'}, {self.length:.6g} m, {self.start} to {self.end}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return from_record, (self._record, self.waypoint_distances)

    def _identity(self) -> tuple[object, ...]:
        return self.start, self.end, self.segments, self.waypoint_distances


def from_record(record: tuple[float, ...], waypoints: tuple[float, ...] = ()) -> Path:
    path = object.__new__(Path)
    path._record, path._waypoints = record, waypoints
    return path


def make_path(
    start: Sequence[float],
    end: Sequence[float],
    segments: Iterable[Sequence[float]],
    kind: str | None = None,
) -> Path:
    """A path from checked values. The caller vouches that the segments lead from start to end."""
    return from_record(_record_of(start, end, _merged(segments), kind))


def join(legs: Sequence[Path], waypoints: bool = False) -> Path:
    """One path from legs that each begin where the last one ended."""
    start, end = legs[0].start, legs[-1].end
    if not waypoints:
        return make_path(start, end, [piece for leg in legs for piece in _pieces(leg._record)])
    pieces: list[tuple[float, float]] = []
    driven, distances = 0.0, []
    for leg in legs:
        for piece in _merged(_pieces(leg._record)):
            pieces.append(piece)
            driven += abs(piece[1])
        distances.append(driven)
    return from_record(_record_of(start, end, pieces, None), tuple(distances))


def with_ends(path: Path, end: Pose, waypoint_distances: Sequence[float]) -> Path:
    """A rebuilt path with the end and the waypoints that were stored with its segments."""
    turn = math.remainder(end[2] - path.end[2], math.tau)
    slack = STORED_SLACK * max(path.length, 1.0) + 4.0 * sampling.resolution(path._record)
    if math.dist(end[:2], path.end[:2]) > slack or abs(turn) > STORED_SLACK:
        raise InvalidInputError(f"the segments lead to {path.end}, and not to the end {end}")
    marks = [0.0, *waypoint_distances, path.length + slack]
    if not all(itertools.starmap(operator.le, itertools.pairwise(marks))):
        raise InvalidInputError("waypoint_distances must rise from 0 to the path's length")
    pieces, driven = [], 0.0
    for curvature, length in path.segments:  # Cut at each waypoint, which makes it a sample.
        first = bisect.bisect_right(marks, driven + OVERSHOOT * path.length)
        last = bisect.bisect_left(marks, driven + abs(length) - OVERSHOOT * path.length)
        cuts = [0.0, *(mark - driven for mark in marks[first:last]), abs(length)]
        steps = [far - near for near, far in itertools.pairwise(cuts) if far > near]
        pieces += [(curvature, math.copysign(step, length)) for step in steps]
        driven += abs(length)
    return from_record(_record_of(path.start, end, pieces, None), tuple(waypoint_distances))


def _record_of(
    start: Sequence[float],
    end: Sequence[float],
    pieces: list[tuple[float, float]],
    kind: str | None,
) -> tuple[float, ...]:
    driven = 0.0
    for _, length in pieces:  # Not sum(), whose rounding differs from that of the samples.
        driven += abs(length)
    head = map(float, (KINDS.index(kind), *start, *end))
    return (driven, *head, *itertools.chain.from_iterable(pieces))


def _pieces(record: tuple[float, ...]) -> Iterable[tuple[float, float]]:
    return zip(record[SEGMENTS::2], record[SEGMENTS + 1 :: 2], strict=True)


def _merged(pieces: Iterable[Sequence[float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for curvature, length in pieces:
        if length == 0.0:
            continue
        if merged and merged[-1][0] == curvature and (merged[-1][1] > 0.0) == (length > 0.0):
            length += merged.pop()[1]
        merged.append((float(curvature) + 0.0, float(length)))
    return merged


@functools.cache
def _sampler() -> Callable[[tuple[float, ...], float], Samples]:
    return if_numba_works(_compiled_sampler) or _sample_with_numpy


def _compiled_sampler() -> Callable[[tuple[float, ...], float], Samples]:
    count = compiled(sampling.count_samples, "i8(f8[::1], f8)", brief=True)
    signature = "void(f8[::1], f8, f8[::1], f8[::1], f8[::1], i1[::1])"
    fill = compiled(sampling.fill_samples, signature, brief=True)

    def sample(record: tuple[float, ...], step: float) -> Samples:
        numbers = np.array(record)
        n = count(numbers, step)
        samples = Samples(np.empty((n, 3)), np.empty(n), np.empty(n), np.empty(n, np.int8))
        fill(numbers, step, samples[0].ravel(), samples[1], samples[2], samples[3])
        return samples

    return sample


def _sample_with_numpy(record: tuple[float, ...], step: float) -> Samples:
    """As `sampling.fill_samples`, but all segments in one pass: NumPy's cost is per call."""
    state, shortest = (0.0, 0.0, record[START + 2], 0.0), sampling.resolution(record)
    rows, counts, done = [], [], 0
    for curvature, length in _pieces(record):
        steps = sampling.steps_on(curvature, length, step, shortest)
        if steps:
            rows.append((*state, curvature, length / steps, done))
            counts.append(steps)
            done += steps
        if length:
            state = sampling.next_stretch(state, curvature, length)
    if not rows:
        rows, counts = [(*state, 0.0, 1.0, 0)], [0]
    counts[-1] += 1
    *states, curvatures, strides, firsts = np.array(rows).T.repeat(counts, axis=1)
    lengths = (np.arange(done + 1) - firsts) * strides
    poses = np.empty((done + 1, 3))
    poses[:, 0], poses[:, 1], poses[:, 2], distances = on_numpy(sampling.sample_at)(
        record, states, curvatures, lengths
    )
    poses[-1], distances[-1] = record[END:SEGMENTS], record[LENGTH]
    return Samples(poses, distances, curvatures.copy(), np.sign(strides).astype(np.int8))
