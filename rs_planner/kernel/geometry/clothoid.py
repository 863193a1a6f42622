"""Where a clothoid leads: a segment whose curvature changes evenly along it."""

from rs_planner.backends.ops import sincos

# Radians that a part could turn at its sharpest curvature. Up to here `short_clothoid` is good to
# 1e-14 of its length.
WIDEST_PART = 1.0

# Gauss and Legendre's rule of eight points: the four positive ones, and their weights.
POINTS = (0.1834346424956498, 0.525532409916329, 0.7966664774136267, 0.9602898564975363)
WEIGHTS = (0.362683783378362, 0.31370664587788727, 0.22238103445337448, 0.10122853629037626)


def parts_of(curvature: float, change: float, length: float) -> int:
    """Into how many equal parts a clothoid must be cut for `short_clothoid`."""
    return int((abs(curvature) + 0.5 * abs(change)) * abs(length) / WIDEST_PART) + 1


def short_clothoid(
    yaw: float, curvature: float, change: float, length: float
) -> tuple[float, float]:
    """How far a part moves a vehicle in x and y. `curvature` is that in its middle.

    Seen from the middle, the two halves turn opposite ways by the curvature, which thus only
    shortens the chord. They turn the same way by its change, which bends the chord.
    """
    turn, bend = 0.5 * curvature * length, 0.125 * change * length
    ahead, left = 0.0, 0.0
    for i in range(4):
        share = WEIGHTS[i] * sincos(turn * POINTS[i])[1]
        sin, cos = sincos(bend * POINTS[i] * POINTS[i])
        ahead, left = ahead + share * cos, left + share * sin
    sin, cos = sincos(yaw + turn - bend)
    return length * (ahead * cos - left * sin), length * (ahead * sin + left * cos)


def clothoid(yaw: float, begin: float, end: float, length: float) -> tuple[float, float]:
    """How far any clothoid moves a vehicle, given its curvatures at the beginning and the end."""
    parts = parts_of(0.5 * (begin + end), end - begin, length)
    change, step, x, y = (end - begin) / parts, length / parts, 0.0, 0.0
    for part in range(parts):
        turned = part * step * (begin + 0.5 * part * change)
        dx, dy = short_clothoid(yaw + turned, begin + (part + 0.5) * change, change, step)
        x, y = x + dx, y + dy
    return x, y
