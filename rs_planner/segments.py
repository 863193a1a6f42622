"""`Segment`: the arcs, straights and clothoids that a path is made of."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.tables import labelled

LONGEST_TURN = 1e5  # Radians, for one segment. The kernel's sine is exact up to ten times this.


class _Pair(NamedTuple):
    curvature: float
    length: float


class Segment(_Pair):
    """An arc, a straight or a clothoid. It is the pair (curvature, length) in any case."""

    __slots__ = ()
    curvature: float = vars(_Pair)["curvature"]
    """In 1/m: positive to the left, negative to the right. For a clothoid, that in its middle."""
    length: float = vars(_Pair)["length"]
    """In metres: negative in reverse."""
    sharpness = 0.0
    """What the curvature gains with each metre driven, in 1/m². Zero but for a clothoid."""

    def __new__(cls, curvature: float, length: float, sharpness: float = 0.0) -> "Segment":
        if not sharpness:
            return tuple.__new__(cls, (curvature, length))
        clothoid = tuple.__new__(Clothoid, (curvature, length))
        vars(clothoid)["sharpness"] = sharpness
        return clothoid


class Clothoid(Segment):
    """A segment with a sharpness, which counts when it is compared and goes with its copies."""

    def _replace(self, /, **changes: float) -> Segment:  # type: ignore[override]
        return Segment(**{**self._asdict(), "sharpness": self.sharpness, **changes})

    __replace__ = _replace

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"can't set attribute {name!r}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Clothoid) and (*self, self.sharpness) == (*other, other.sharpness)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((*self, self.sharpness))

    def __repr__(self) -> str:
        curvature, length = self
        return f"Segment({curvature=}, {length=}, sharpness={self.sharpness!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Segment, (*self, self.sharpness)


def curvature_at(segment: Segment, metres: float) -> float:
    """The curvature after so many metres of a segment."""
    return segment.curvature + segment.sharpness * (metres - 0.5 * abs(segment.length))


def end_curvatures(segment: Segment) -> tuple[float, float]:
    return curvature_at(segment, 0.0), curvature_at(segment, abs(segment.length))


def sharpest_curvature(segment: Segment) -> float:
    """Without its sign."""
    return abs(segment.curvature) + 0.5 * abs(segment.sharpness * segment.length)


def part_of(segment: Segment, near: float, far: float) -> Segment:
    """What lies between two distances along a segment."""
    length = math.copysign(far - near, segment.length)
    return Segment(curvature_at(segment, 0.5 * (near + far)), length, segment.sharpness)


def segments_after(segments: Sequence[Segment], metres: float, slack: float) -> list[Segment]:
    """What lies beyond a distance along them, without a first segment of at most `slack`."""
    for index, segment in enumerate(segments):
        if abs(segment.length) - metres > slack:
            return [part_of(segment, max(metres, 0.0), abs(segment.length)), *segments[index + 1 :]]
        metres -= abs(segment.length)
    return []


def segments_before(segments: Sequence[Segment], metres: float) -> list[Segment]:
    """What lies up to a distance along them."""
    found = []
    for segment in segments:
        if metres > 0.0:
            found.append(part_of(segment, 0.0, min(metres, abs(segment.length))))
        metres -= abs(segment.length)
    return found


def clothoids_between(begin: float, end: float, length: float, sharpness: float) -> list[Segment]:
    """From one curvature to another, cut where it is zero, so that each segment turns one way."""
    if begin * end >= 0.0:
        return [Segment(0.5 * (begin + end), length, sharpness)]
    first = length * begin / (begin - end)
    return [Segment(0.5 * begin, first, sharpness), Segment(0.5 * end, length - first, sharpness)]


def merged(pieces: Iterable[Sequence[float]]) -> list[Segment]:
    """Segments or pairs, without the empty ones and with each arc or straight in one piece."""
    found: list[Segment] = []
    for piece in pieces:
        curvature, length = piece
        if length == 0.0:
            continue
        if type(piece) is Clothoid:
            found.append(piece)
            continue
        goes_on = found and found[-1][0] == curvature and (found[-1][1] > 0.0) == (length > 0.0)
        if goes_on and type(found[-1]) is Segment:
            length += found.pop()[1]
        found.append(Segment(float(curvature) + 0.0, float(length)))
    return found


def checked_segments(value: Any) -> list[Segment]:
    """A user's rows of (curvature, length). Rows with names may have a sharpness as well."""
    is_list = isinstance(value, list | tuple)
    pairs = checks.table("segments", labelled.in_order("segments", value, Segment._fields))
    if pairs.shape != (0,) and pairs.shape[1:] != (2,):
        raise InvalidInputError(
            f"segments must be rows of (curvature, length), got {checks.shown(pairs)}"
        )
    rows = np.zeros((len(pairs), 3))
    rows[:, :2] = pairs.reshape(-1, 2)
    rows[:, 2] = list(map(_sharpness_of, value)) if is_list else _sharpness_of(value)
    segments, driven = [Segment(*row) for row in rows.tolist()], 0.0
    for index, segment in enumerate(segments):
        driven += abs(segment.length)
        turn = sharpest_curvature(segment) * abs(segment.length)
        if not (turn < LONGEST_TURN and driven < math.inf):
            raise InvalidInputError(
                f"segments in row {index} must be finite and turn less than {LONGEST_TURN:g} rad,"
                f" got {segment}"
            )
    return segments


def _sharpness_of(value: Any) -> Any:
    """Of a row, or the column of a table. Zero where there is none."""
    if isinstance(value, Segment):
        return value.sharpness
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        return 0.0
    found = labelled.in_order("segments", value, ("sharpness",))
    return 0.0 if found is value else found[..., 0]
