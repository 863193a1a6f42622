"""The fastest speed at every point of a path, in closed form.

The work is done on the speed squared, here *square*, which a steady acceleration a changes by 2·a
in each metre. The other limits put a ceiling on it. The path is cut into spans whose ceiling is
no steeper than 2·a, so that a vehicle which has reached it can stay on it. A pass each way then
settles the speeds between the spans, and on each span the vehicle speeds up, follows the ceiling
and brakes.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rs_planner.errors import InvalidInputError
from rs_planner.segments import Segment, curvature_at, end_curvatures
from rs_planner.timing.limits import Limits

# Of the path's sharpest curvature. A smaller jump is rounding, and no reason to stop.
NEGLIGIBLE_JUMP = 1e-7
# Of the speed. A start speed that was read off an earlier trajectory may be too high by rounding.
START_SLACK = 1e-6

_GEARS = {1.0: "forward", -1.0: "in reverse"}


class Phase(NamedTuple):
    """A part of the drive that follows one law. A wait is a phase of no length.

    Along a phase the square changes evenly or, if it is `cornering`, its reciprocal does.
    Speeds are without a sign.
    """

    distance: float
    length: float
    duration: float
    first_speed: float
    last_speed: float
    cornering: bool
    first_curvature: float
    last_curvature: float
    direction: float


class Joint(NamedTuple):
    """Where two spans meet, or an end. The vehicle leaves it when `phases` phases are over."""

    distance: float
    speed: float
    wait: float
    phases: int


class _Span(NamedTuple):
    """A part of a segment. Its ceiling is `level` or, if `cornering`, the lateral one below."""

    distance: float
    length: float
    first_curvature: float
    last_curvature: float
    direction: float
    level: float
    cornering: bool


def fastest(
    segments: Sequence[tuple[float, Segment]], limits: Limits, start_speed: float | None
) -> tuple[list[Phase], list[Joint]]:
    """The drive along segments, each with the distance at which it begins.

    Without a `start_speed` it begins as fast as the limits allow.
    """
    slope = 2.0 * (limits.acceleration or math.inf)
    lateral = limits.lateral_acceleration or math.inf
    spans = [span for placed in segments for span in _spans(*placed, limits, slope, lateral)]
    squares, waits = _at_joints(spans, lateral, limits.curvature_rate or math.inf)
    for i in reversed(range(len(spans))):
        squares[i] = min(squares[i], squares[i + 1] + slope * spans[i].length)
    if start_speed is not None:
        squares[0] = _start_square(start_speed, squares[0], spans)
    phases: list[Phase] = []
    joints = []
    for i, span in enumerate(spans):
        squares[i + 1] = min(squares[i + 1], squares[i] + slope * span.length)
        if waits[i]:
            turn = spans[i - 1].last_curvature, span.first_curvature
            phases.append(
                Phase(span.distance, 0.0, waits[i], 0.0, 0.0, False, *turn, span.direction)
            )
        joints.append(Joint(span.distance, math.sqrt(squares[i]), waits[i], len(phases)))
        phases += _phases(span, squares[i], squares[i + 1], slope, lateral)
    return phases, joints


def _spans(
    distance: float, segment: Segment, limits: Limits, slope: float, lateral: float
) -> Iterator[_Span]:
    length, sharpness = abs(segment.length), abs(segment.sharpness)
    direction = math.copysign(1.0, segment.length)
    top = (limits.reverse_speed if direction < 0.0 else None) or limits.speed or math.inf
    if not sharpness:
        level = min(top * top, _ceiling(lateral, segment.curvature))
        yield _Span(distance, length, *end_curvatures(segment), direction, level, False)
        return
    top = min(top, (limits.curvature_rate or math.inf) / sharpness)
    # Under this curvature the lateral ceiling lies above the level one, or is too steep to follow.
    # Being convex, it then holds wherever it holds at the ends of the span.
    least = math.inf
    if lateral < math.inf and top * top > 0.0:
        least = max(lateral / (top * top), math.sqrt(lateral * sharpness / slope))
    first = end_curvatures(segment)[0]
    crossings = sorted((curvature - first) / segment.sharpness for curvature in {-least, least})
    cuts = [0.0, *(cut for cut in crossings if 0.0 < cut < length), length]
    for near, far in itertools.pairwise(cuts):
        if far > near:
            ends = curvature_at(segment, near), curvature_at(segment, far)
            cornering = abs(curvature_at(segment, 0.5 * (near + far))) > least
            # With no limit but the lateral one, nothing bounds the speed at straight wheels.
            has_pole = not least and min(map(abs, ends)) <= NEGLIGIBLE_JUMP * max(map(abs, ends))
            span = distance + near, far - near, *ends, direction
            yield _Span(*span, top * top, cornering and not has_pole)


def _ceiling(lateral: float, curvature: float) -> float:
    return lateral / abs(curvature) if curvature else math.inf


def _at_joints(spans: list[_Span], lateral: float, rate: float) -> tuple[list[float], list[float]]:
    """The highest square and the wait before each span, and after the last."""
    squares, waits = [math.inf] * len(spans) + [0.0], [0.0] * len(spans)
    sharpest = 0.0
    for i, span in enumerate(spans):
        for joint, curvature in ((i, span.first_curvature), (i + 1, span.last_curvature)):
            squares[joint] = min(squares[joint], span.level, _ceiling(lateral, curvature))
            sharpest = max(sharpest, abs(curvature))
    for i, (before, after) in enumerate(itertools.pairwise(spans), start=1):
        jump = abs(after.first_curvature - before.last_curvature)
        if jump > NEGLIGIBLE_JUMP * sharpest:
            waits[i] = jump / rate
        if waits[i] or before.direction != after.direction:
            squares[i] = 0.0
    return squares, waits


def _start_square(start_speed: float, highest: float, spans: list[_Span]) -> float:
    if spans and start_speed * spans[0].direction < 0.0:
        gear = _GEARS[spans[0].direction]
        raise InvalidInputError(
            f"start_speed={start_speed!r} is against the path, which begins {gear}: stop first"
        )
    if abs(start_speed) > (1.0 + START_SLACK) * math.sqrt(highest):
        raise InvalidInputError(
            f"start_speed={start_speed!r} is too fast: on this path the limits can be kept from"
            f" at most {math.sqrt(highest):.6g} m/s"
        )
    return min(start_speed * start_speed, highest)


def _phases(
    span: _Span, first: float, last: float, slope: float, lateral: float
) -> Iterator[Phase]:
    """Speed up from the square `first`, follow the ceiling, and brake to the square `last`."""
    length, begin, end = span.length, span.first_curvature, span.last_curvature

    def curvature(metres: float) -> float:
        return begin + (end - begin) * (metres / length) if metres < length else end

    def ceiling(metres: float) -> float:
        return min(span.level, _ceiling(lateral, curvature(metres) if span.cornering else 0.0))

    if slope == math.inf:
        rising = falling = 0.0
    elif span.cornering:
        gain = (abs(end) - abs(begin)) / length
        rising = _metres_to_ceiling(first, abs(begin), gain, slope, lateral)
        falling = _metres_to_ceiling(last, abs(end), -gain, slope, lateral)
    else:
        rising, falling = (span.level - first) / slope, (span.level - last) / slope
    if rising + falling < length:
        in_reach = first + slope * length  # Rounding may put a steep ceiling far above this.
        reached, left = min(ceiling(rising), in_reach), min(ceiling(length - falling), in_reach)
    else:
        rising = min(max(0.5 * (length + (last - first) / slope), 0.0), length)
        falling = length - rising
        reached = left = first + slope * rising
    if max(reached, left) == math.inf:
        raise InvalidInputError(
            f"nothing limits the speed {_GEARS[span.direction]}, {span.distance:.6g} m along the"
            " path: give limits.speed or limits.acceleration"
        )
    if min(reached, left) == 0.0:
        raise InvalidInputError(f"the limits allow no speed {span.distance:.6g} m along the path")

    parts = (
        (0.0, rising, first, reached, False),
        (rising, length - falling - rising, reached, left, span.cornering),
        (length - falling, falling, left, last, False),
    )
    for near, metres, *squares, cornering in parts:
        if metres > 0.0:
            speeds = math.sqrt(squares[0]), math.sqrt(squares[1])
            seconds = metres * (cornering_pace if cornering else steady_pace)(*speeds)
            turn = curvature(near), curvature(near + metres)
            yield Phase(
                span.distance + near, metres, seconds, *speeds, cornering, *turn, span.direction
            )


def _metres_to_ceiling(
    square: float, curvature: float, gain: float, slope: float, lateral: float
) -> float:
    """The first s at which (square + slope·s)·(curvature + gain·s) = lateral."""
    room, rise = lateral - square * curvature, slope * curvature + square * gain
    if room <= 0.0:
        return 0.0
    discriminant = rise * rise + 4.0 * slope * gain * room
    divisor = rise + math.sqrt(discriminant) if discriminant >= 0.0 else 0.0
    return 2.0 * room / divisor if divisor > 0.0 else math.inf


def steady_pace(first_speed: Any, last_speed: Any) -> Any:
    """Mean seconds a metre, under a steady acceleration."""
    return 2.0 / (first_speed + last_speed)


def cornering_pace(first_speed: Any, last_speed: Any) -> Any:
    """Mean seconds a metre where the pace squared changes evenly, as the curvature does."""
    p, q = 1.0 / first_speed, 1.0 / last_speed
    return (p * p + p * q + q * q) / (1.5 * (p + q))
