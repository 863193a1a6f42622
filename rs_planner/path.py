"""`Path`, the value that every planner returns."""

import bisect
import itertools
import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.backends.entries import numba_type_in
from rs_planner.checks import Pose
from rs_planner.costs import Costs, checked_costs, in_metres
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.kernel.geometry import sampling
from rs_planner.kernel.geometry.sampling import END, KIND, LENGTH, SEGMENTS, START
from rs_planner.kernel.objective import cost_of_segments
from rs_planner.samples import Samples, pose_on, poses_on, samples_of, table_of_parts
from rs_planner.segments import Clothoid, Segment, checked_segments, merged, part_of
from rs_planner.timing.limits import Limits
from rs_planner.timing.trajectory import Schedule, Trajectory

MAX_SAMPLES = 10_000_000  # 410 MB
OVERSHOOT = 1e-9  # Of the length. So far beyond either end, `pose_at` gives that end.
STORED_SLACK = 1e-6  # Of the length, and radians. So far may stored segments miss their end.

_SCALARS = (float, int)
KINDS = (None, *(f"P{number}" for number in range(1, 21)), "R1", "R2", "R3")


class Path:
    """An immutable sequence of arcs, straights and clothoids from a start pose to an end pose.

    The planners make paths. To rebuild one, for instance from a service's answer, pass its start
    (x, y, yaw) and its segments, each a `Segment` or a pair (curvature, length).
    """

    # Planning stores only the kernel's record. All else is derived when it is asked for.
    __slots__ = ("_record", "_sharpnesses", "_waypoints")
    _record: tuple[float, ...]
    _sharpnesses: tuple[float, ...]
    _waypoints: tuple[float, ...]
    _numba_type_ = numba_type_in("rs_planner.jit.path")

    def __init__(self, start: Sequence[float], segments: Sequence[Sequence[float]]) -> None:
        begin, pieces = checks.pose("start", start), checked_segments(segments)
        end = pose_on(*_path_of(begin, begin, pieces)._shape(), math.inf)
        self._record, self._sharpnesses = make_path(begin, end, pieces)._shape()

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
        """None has length zero, and neighbouring arcs differ in curvature or direction."""
        return tuple(merged(_pieces(self)))

    @property
    def word(self) -> str:
        """Left, Right or Straight and + or - for each segment, such as "L+S+R-"."""
        return "".join(
            ("L" if curvature > 0 else "R" if curvature < 0 else "S") + ("+" if length > 0 else "-")
            for curvature, length in merged(_pieces(self))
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

    def cost(self, costs: Costs | None = None) -> float:
        """What its metres and cusps cost. It is infinite if the costs forbid one of them."""
        return cost_of_segments(self._record[SEGMENTS + 1 :: 2], in_metres(checked_costs(costs)), 0)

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
        return pose_on(*self._shape(), left) if left < self.length else self.end

    def _poses_at(self, distances: NDArray[np.float64]) -> NDArray[np.float64]:
        margin = OVERSHOOT * self.length
        beyond = ~((-margin <= distances) & (distances <= self.length + margin))
        if beyond.any():
            self.pose_at(float(distances[beyond][0]))  # Raises the error
        along = np.clip(distances, 0.0, self.length).ravel()
        poses = poses_on(self._record, table_of_parts(*self._shape()), along)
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
        return samples_of(record, getattr(self, "_sharpnesses", ()), step)

    def trajectory(self, limits: Limits, step: float, *, start_speed: float = 0.0) -> Trajectory:
        """The samples, with the times and speeds of the fastest drive that keeps the limits.

        It begins at `start_speed`, with the wheels already turned, and ends at rest. It stops at
        each cusp and, with a `curvature_rate`, waits wherever the curvature jumps.
        """
        return Schedule(*self._shape(), limits, start_speed).trajectory(self.sample(step))

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Path) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<Path {self.word or 'empty'}, {self.length:.6g} m, {self.start} to {self.end}>"

    def __reduce__(self) -> tuple[Any, ...]:
        record, sharpnesses = self._shape()
        return from_record, (record, self.waypoint_distances, sharpnesses)[: 2 + bool(sharpnesses)]

    def _shape(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The record, and a sharpness for each segment in it, or none if it has no clothoid."""
        return self._record, getattr(self, "_sharpnesses", ())

    def _identity(self) -> tuple[object, ...]:
        return self.start, self.end, self.segments, self.waypoint_distances


def from_record(
    record: tuple[float, ...],
    waypoints: tuple[float, ...] = (),
    sharpnesses: tuple[float, ...] = (),
) -> Path:
    path = object.__new__(Path)
    path._record, path._waypoints, path._sharpnesses = record, waypoints, sharpnesses
    return path


def make_path(
    start: Sequence[float],
    end: Sequence[float],
    segments: Iterable[Sequence[float]],
    kind: str | None = None,
) -> Path:
    """A path from checked values. The caller vouches that the segments lead from start to end."""
    return _path_of(start, end, merged(segments), kind)


def join(legs: Sequence[Path], waypoints: bool = False) -> Path:
    """One path from legs that each begin where the last one ended."""
    start, end = legs[0].start, legs[-1].end
    if not waypoints:
        return make_path(start, end, [piece for leg in legs for piece in _pieces(leg)])
    pieces: list[Segment] = []
    driven, distances = 0.0, []
    for leg in legs:
        for piece in merged(_pieces(leg)):
            pieces.append(piece)
            driven += abs(piece[1])
        distances.append(driven)
    return _path_of(start, end, pieces, None, distances)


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
    for segment in path.segments:  # Cut at each waypoint, which makes it a sample.
        length = segment.length
        first = bisect.bisect_right(marks, driven + OVERSHOOT * path.length)
        last = bisect.bisect_left(marks, driven + abs(length) - OVERSHOOT * path.length)
        cuts = [0.0, *(mark - driven for mark in marks[first:last]), abs(length)]
        pieces += [part_of(segment, a, b) for a, b in itertools.pairwise(cuts) if b > a]
        driven += abs(length)
    return _path_of(path.start, end, pieces, None, waypoint_distances)


def _path_of(
    start: Sequence[float],
    end: Sequence[float],
    pieces: list[Segment],
    kind: str | None = None,
    waypoints: Sequence[float] = (),
) -> Path:
    driven = 0.0
    for _, length in pieces:  # Not sum(), whose rounding differs from that of the samples.
        driven += abs(length)
    head = map(float, (KINDS.index(kind), *start, *end))
    record = (driven, *head, *itertools.chain.from_iterable(pieces))
    has_clothoids = Clothoid in map(type, pieces)
    sharpnesses = tuple(piece.sharpness for piece in pieces) if has_clothoids else ()
    return from_record(record, tuple(waypoints), sharpnesses)


def _pieces(path: Path) -> Iterable[Sequence[float]]:
    record, sharpnesses = path._shape()
    if sharpnesses:
        return map(Segment, record[SEGMENTS::2], record[SEGMENTS + 1 :: 2], sharpnesses)
    return zip(record[SEGMENTS::2], record[SEGMENTS + 1 :: 2], strict=True)
