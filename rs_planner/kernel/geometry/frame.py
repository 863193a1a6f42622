"""From the world to the start's frame, and into its first quadrant (the paper's Algorithm 1)."""

from rs_planner.backends.ops import PI, drop_turns, maximum, minimum, not_, sincos, where
from rs_planner.kernel.geometry.tolerances import (
    ANGLE_NOISE,
    ARITHMETIC_NOISE,
    COORDINATE_NOISE,
    EPSILON,
    SHAPE_SLACK,
)


def last_place(x: float, y: float) -> float:
    """The diagonal, or a little more, between neighbouring floats around a position.

    It looks an eighth further out, since a path may cross a power of two, where the gaps double.
    """
    x, y = 1.125 * minimum(abs(x), 1e308), 1.125 * minimum(abs(y), 1e308)
    far, near = maximum(x, y), minimum(x, y)
    nudge = 0.625 * EPSILON  # Adding this share of a float always rounds to the next one.
    return ((far + nudge * far) - far) + 0.42 * ((near + nudge * near) - near)


def to_local(
    x0: float, y0: float, yaw0: float, x1: float, y1: float, yaw1: float, radius: float
) -> tuple[float, float, float, float]:
    """The goal (x, y, φ) as seen from the start, in radii, and how far rounding may have moved it.

    Pass `yaw0` for `yaw1` where the goal has no heading.
    """
    scale = 1.0 / radius
    sin, cos = sincos(yaw0)
    dx, dy = (x1 - x0) * scale, (y1 - y0) * scale
    x, y = dx * cos + dy * sin, dy * cos - dx * sin
    per_radius = ARITHMETIC_NOISE + 2.0 * EPSILON * abs(yaw0)
    at_start = per_radius + COORDINATE_NOISE * last_place(x0, y0) * scale
    return x, y, drop_turns(yaw1 - yaw0), at_start + per_radius * (abs(x) + abs(y))


def slack_at(x: float, y: float, phi: float, noise: float) -> float:
    """How far a goal may be moved, in radii, to reach it with fewer segments or to break a tie."""
    return noise + SHAPE_SLACK * (abs(x) + abs(y) + abs(phi))


def mirror_position(x: float, y: float, slack: float) -> tuple[float, float, float, float]:
    """A position's image in x, y ≥ 0, and the signs that take a path back: (x, y, gear, side).

    `gear` is −1 where forward and reverse swap, `side` where left and right do. A position on an
    axis, as far as rounding can tell, has two equal answers. Forward and left win.
    """
    gear, side = where(x < -slack, -1.0, 1.0), where(y < -slack, -1.0, 1.0)
    return maximum(gear * x, 0.0), maximum(side * y, 0.0), gear, side


def mirror_pose(
    x: float, y: float, phi: float, slack: float
) -> tuple[float, float, float, float, float]:
    """As `mirror_position`, with the heading: (x, y, φ, gear, side).

    On the x axis the side is free, and is chosen to make φ positive. So is the sign of a half turn.
    """
    behind = x < -slack
    phi = where(behind, -phi, phi)
    half_turn = abs(phi) > PI - ANGLE_NOISE
    to_the_right = (y < -slack) | ((y <= slack) & (phi < 0.0) & not_(half_turn))
    phi = where(half_turn, abs(phi), where(to_the_right, -phi, phi))
    x, y = maximum(where(behind, -x, x), 0.0), maximum(where(to_the_right, -y, y), 0.0)
    return x, y, phi, where(behind, -1.0, 1.0), where(to_the_right, -1.0, 1.0)
