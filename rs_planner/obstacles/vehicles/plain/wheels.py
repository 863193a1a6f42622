"""What follows from wheels that turn at once: where they stand never matters."""

from __future__ import annotations

from rs_planner.backends.native import INLINED
from rs_planner.obstacles.courses.course import Course, single
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.path import Path

NUMBA_OPTIONS = INLINED

_ROUNDING = 1e-9
"""Of the full curvature."""


def step(driving: Driving, begin: float, turn: float, radii: float) -> Course:
    return single(turn, turn, radii)


def wheel_bin(driving: Driving, turn: float, radii: float) -> int:
    return 0


def search_steps(driving: Driving) -> tuple[float, float]:
    return 0.0, 1.0


def steers_at_once() -> bool:
    return True


def can_follow(driving: Driving, path: Path, radius: float, turn: float) -> bool:
    return all(
        not segment.sharpness
        and (not segment.curvature or abs(abs(segment.curvature) * radius - 1.0) <= _ROUNDING)
        for segment in path.segments
    )


def lead_in(driving: Driving, path: Path, radius: float, turn: float) -> Path:
    return path
