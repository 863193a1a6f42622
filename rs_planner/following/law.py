"""The control law for one stroke: pure functions on plain numbers.

Along the distance driven, the offset e from the path obeys e'' = curvature − the path's curvature,
in both gears. The law feeds the path's curvature forward, and adds a damped correction that takes
effect over a *correction length*. That length is as short as the wheels and the delay allow.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

# The delay is not known. It may be none to two cycles, and steering late does more harm than early.
DELAY_CYCLES = 1.25
SHORTEST_CYCLE = 0.04  # Seconds. A quicker loop does not make the drive react sooner.
# A stride is the way driven in one cycle. On a ramp, a late command costs jump · stride of heading.
MAX_STRIDE_RADII, RAMP_STRIDE_RADII = 0.2, 0.06

DAMPING = 0.8
MIN_CORRECTION_RADII = 0.25
MIN_CORRECTION_STRIDES = 6.0  # Keeps the loop damped with a delay of two cycles
RATE_MARGIN = 2.0  # On the length in which the wheels could just make a correction
MAX_APPROACH = 0.6  # Radians between the vehicle and the path that it is returning to
# Near a stroke's end there is no room to straighten out, so the approach gets flatter.
LAST_APPROACH, APPROACH_PER_RADIUS = 0.015, 0.15  # Radians

TURNED = 0.1  # Of full lock. Wheels that are this near their aim have turned.
CATCH_UP_RADII = 0.15  # Wheels that lag must reach their aim within this distance.

BRAKING_SHARE = 0.9  # Of the acceleration. The rest is for errors of the pose.
REACTION_CYCLES = 3.0  # The distance of so many cycles is kept in hand when braking.
# Braking is so gentle that a late command overshoots by about the smaller of these.
STOP_ERROR_RADII, STOP_ERROR_METRES = 0.005, 0.01
CLOSE_RADII = 0.001  # Less than this is not worth driving.
METRES_PER_RADIAN = 0.5  # Weighs an error of heading against one of position, at a stroke's end
MAX_STOP_SHIFT = 0.02  # Metres by which that may move the stop


class Vehicle(NamedTuple):
    """Its tightest radius and its limits. One that does not bind is infinite."""

    radius: float
    acceleration: float
    lateral_acceleration: float
    curvature_rate: float


class Stroke(NamedTuple):
    """Two or more samples in one gear, `step` metres apart.

    `heading` and `curvature` are those to steer by: the path's, with its jumps spread into ramps.
    `speed_squared` is the highest from which the limits can be kept. `to_ramp` is the metres
    to the next sample where the wheels must move, or to the end.
    """

    gear: float
    step: float
    x: Sequence[float]
    y: Sequence[float]
    yaw: Sequence[float]
    heading: Sequence[float]
    curvature: Sequence[float]
    speed_squared: Sequence[float]
    to_ramp: Sequence[float]


class Place(NamedTuple):
    """Where a pose lies on a stroke: `along` metres from its start, with `left` to its stop."""

    sample: int
    along: float
    left: float
    offset: float  # Metres to the left of the path's pose
    heading_error: float


def locate(stroke: Stroke, sample: int, x: float, y: float, yaw: float) -> Place:
    """Walk from the last cycle's sample to the nearest, and so never jump where a path crosses."""
    last = len(stroke.x) - 1
    while sample < last and _seen_from(stroke, sample, x, y)[0] > 0.5 * stroke.step:
        sample += 1
    while sample > 0 and _seen_from(stroke, sample, x, y)[0] < -0.5 * stroke.step:
        sample -= 1
    ahead, offset = _seen_from(stroke, sample, x, y)
    along = sample * stroke.step + ahead
    error = math.remainder(yaw - _value_at(stroke.heading, along / stroke.step), math.tau)
    # On a last arc, stopping a little early or late mends the heading. This is the least squares.
    turn = stroke.gear * stroke.curvature[last]
    shift = _clamp(turn * error / (turn * turn + METRES_PER_RADIAN**-2), MAX_STOP_SHIFT)
    return Place(sample, along, last * stroke.step - along - shift, offset, error)


def is_at_end(vehicle: Vehicle, place: Place, speed: float, dt: float) -> bool:
    """Whether braking from this cycle on takes the vehicle to the stroke's end."""
    rolled = DELAY_CYCLES * abs(speed) * dt + speed * speed / (2.0 * vehicle.acceleration)
    return place.left <= min(max(rolled, CLOSE_RADII * vehicle.radius), _stop_error(vehicle))


def control(
    vehicle: Vehicle, stroke: Stroke, place: Place, speed: float, curvature: float, dt: float
) -> tuple[float, float]:
    """The next speed and curvature, from the last ones. That speed is zero or in the gear."""
    speed = abs(speed)
    aim = _aim(vehicle, stroke, place, speed, dt)

    # Each limit holds from one command to the next. Steering may count on full braking.
    slowest = abs(braked(vehicle, speed, dt))
    grip = vehicle.lateral_acceleration / (slowest * slowest) if slowest > 0.0 else math.inf
    curvature += _clamp(_clamp(aim, grip) - curvature, vehicle.curvature_rate * dt)
    lag = abs(aim - curvature)
    if speed == 0.0 and lag > TURNED / vehicle.radius:
        return 0.0, curvature

    wanted = min(_path_speed(vehicle, stroke, place, speed, dt), speed + vehicle.acceleration * dt)
    if lag > 0.0:
        wanted = min(wanted, CATCH_UP_RADII * vehicle.radius * vehicle.curvature_rate / lag)
    if curvature != 0.0:
        wanted = min(wanted, math.sqrt(vehicle.lateral_acceleration / abs(curvature)))
    return stroke.gear * max(wanted, slowest), curvature


def braked(vehicle: Vehicle, speed: float, dt: float) -> float:
    """The speed after a cycle of full braking."""
    return speed - _clamp(speed, vehicle.acceleration * dt)


def _aim(vehicle: Vehicle, stroke: Stroke, place: Place, speed: float, dt: float) -> float:
    """The curvature that the wheels should have."""
    ahead = place.along + (DELAY_CYCLES + 0.5) * speed * dt  # Half-way through this command
    feedforward = _value_at(stroke.curvature, ahead / stroke.step)

    # A correction over a length l needs a sharpness of about offset / l³ and heading error / l².
    per_sharpness = speed / vehicle.curvature_rate
    length = max(
        MIN_CORRECTION_RADII * vehicle.radius,
        MIN_CORRECTION_STRIDES * speed * max(dt, SHORTEST_CYCLE),
        RATE_MARGIN * (abs(place.offset) * per_sharpness) ** (1.0 / 3.0),
        RATE_MARGIN * math.sqrt(abs(place.heading_error) * per_sharpness),
        math.sqrt(abs(place.offset) * vehicle.radius),  # Full lock bounds offset / l².
    )
    steepest = LAST_APPROACH + APPROACH_PER_RADIUS * max(place.left, 0.0) / vehicle.radius
    approach = _clamp(place.offset / (2.0 * DAMPING * length), min(steepest, MAX_APPROACH))
    correction = 2.0 * DAMPING / length * (approach + stroke.gear * place.heading_error)
    return _clamp(feedforward - correction, 1.0 / vehicle.radius)


def _path_speed(vehicle: Vehicle, stroke: Stroke, place: Place, speed: float, dt: float) -> float:
    """The highest speed for the path here and just ahead, the next ramp, and the stop."""
    ahead = place.along + DELAY_CYCLES * speed * dt
    square = min(
        _value_at(stroke.speed_squared, place.along / stroke.step),
        _value_at(stroke.speed_squared, ahead / stroke.step),
    )
    cycle = max(dt, SHORTEST_CYCLE)
    braking = min(BRAKING_SHARE * vehicle.acceleration, _stop_error(vehicle) / (cycle * cycle))
    # Solves left = speed · reaction time + speed² / (2 · braking).
    lost = braking * REACTION_CYCLES * cycle
    stopping = math.sqrt(lost * lost + 2.0 * braking * max(place.left, 0.0)) - lost
    creep = braking * cycle  # Without it the last millimetres would take for ever.
    to_ramp = max(stroke.to_ramp[place.sample] - REACTION_CYCLES * speed * dt, 0.0)
    on_ramp = RAMP_STRIDE_RADII * vehicle.radius / dt
    square = min(square, on_ramp * on_ramp + 2.0 * braking * to_ramp)
    return min(math.sqrt(square), max(stopping, creep), MAX_STRIDE_RADII * vehicle.radius / dt)


def _stop_error(vehicle: Vehicle) -> float:
    return min(STOP_ERROR_RADII * vehicle.radius, STOP_ERROR_METRES)


def _seen_from(stroke: Stroke, sample: int, x: float, y: float) -> tuple[float, float]:
    """Metres beyond a sample in the direction of travel, and to its left."""
    dx, dy = x - stroke.x[sample], y - stroke.y[sample]
    cos, sin = math.cos(stroke.yaw[sample]), math.sin(stroke.yaw[sample])
    return stroke.gear * (dx * cos + dy * sin), dy * cos - dx * sin


def _value_at(values: Sequence[float], index: float) -> float:
    """Linear between samples, and level beyond the ends."""
    index = min(max(index, 0.0), len(values) - 1.0)
    below = min(int(index), len(values) - 2)
    return values[below] + (index - below) * (values[below + 1] - values[below])


def _clamp(value: float, bound: float) -> float:
    return min(max(value, -bound), bound)
