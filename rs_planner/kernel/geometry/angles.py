"""Angles kept as vectors of any length, so that adding and comparing them needs no trigonometry."""

from rs_planner.backends.ops import atan2, where

Vector = tuple[float, float]


def plus(first: Vector, second: Vector) -> Vector:
    return first[0] * second[0] - first[1] * second[1], first[0] * second[1] + first[1] * second[0]


def lead(first: Vector, second: Vector) -> float:
    """Positive where the first angle exceeds the second, by less than a half turn."""
    return second[0] * first[1] - second[1] * first[0]


def pick(condition: bool, if_true: Vector, if_false: Vector) -> Vector:
    return where(condition, if_true[0], if_false[0]), where(condition, if_true[1], if_false[1])


def radians(angle: Vector) -> float:
    return atan2(angle[1], angle[0])
