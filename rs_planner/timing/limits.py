"""`Limits`: how fast a vehicle may drive, speed up, corner and steer."""

import dataclasses
import math
import numbers
from dataclasses import dataclass

from rs_planner import checks
from rs_planner.errors import InvalidInputError

# In each limit's own unit. Between these, no product of a few limits overflows or vanishes.
# A larger limit is as good as none.
SMALLEST, LARGEST = 1e-30, 1e30


@dataclass(frozen=True)
class Limits:
    """What a trajectory keeps to. A limit that is None or `math.inf` does not bind.

    Attributes:
        speed: In m/s. It holds in reverse too, unless `reverse_speed` is given.
        reverse_speed: In m/s, as a positive number.
        acceleration: In m/s², for speeding up and for braking.
        lateral_acceleration: In m/s²: the speed squared, times the curvature.
        curvature_rate: How fast the steering changes the curvature, in 1/m per second.
    """

    speed: float | None = None
    reverse_speed: float | None = None
    acceleration: float | None = None
    lateral_acceleration: float | None = None
    curvature_rate: float | None = None

    def __post_init__(self) -> None:
        for name in LIMIT_NAMES:
            if (limit := getattr(self, name)) is not None:
                object.__setattr__(self, name, _checked(f"limits.{name}", limit))


LIMIT_NAMES = tuple(field.name for field in dataclasses.fields(Limits))


def _checked(name: str, limit: object) -> float:
    is_infinite = isinstance(limit, numbers.Real) and limit == math.inf
    real = math.inf if is_infinite else checks.positive(name, limit)
    if real < SMALLEST:
        raise InvalidInputError(f"{name} must be at least {SMALLEST:g}, got {real!r}")
    return real if real <= LARGEST else math.inf
