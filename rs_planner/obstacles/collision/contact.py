"""When a point that moves on a line or a circle first enters a segment or a disc.

The answer is a distance on a line, and the tangent of the angle turned on a circle, which spares
an arc tangent for each test. It is infinite if there is no contact within a quarter turn.
"""

from __future__ import annotations

import math
from typing import NamedTuple

_SLACK = 1e-9
"""Cells or radians. A contact that rounding puts just out of range is still a contact."""


class Movement(NamedTuple):
    """A turn about (x, y), counter-clockwise if `spin` is 1, or with no spin a unit velocity."""

    spin: float
    x: float
    y: float


class Edge(NamedTuple):
    """A segment from (x, y) along a unit vector, with free space on its right."""

    x: float
    y: float
    along_x: float
    along_y: float
    length: float


def offsets(edge: Edge, x: float, y: float) -> tuple[float, float]:
    """Return how far a point lies out on an edge's free side, and how far along it."""
    dx, dy = x - edge.x, y - edge.y
    return dx * edge.along_y - dy * edge.along_x, dx * edge.along_x + dy * edge.along_y


def squared_distance(edge: Edge, x: float, y: float) -> float:
    out, along = offsets(edge, x, y)
    beyond = along - min(max(along, 0.0), edge.length)
    return out * out + beyond * beyond


def enter_edge(movement: Movement, x: float, y: float, edge: Edge, padding: float) -> float:
    """Return when a point enters an edge that has been moved outward by `padding`."""
    out, along = offsets(edge, x, y)
    out -= padding
    if movement.spin == 0.0:
        closing = movement.y * edge.along_x - movement.x * edge.along_y
        if closing <= 0.0 or out < -_SLACK:
            return math.inf
        distance = max(out, 0.0) / closing
        along += distance * (movement.x * edge.along_x + movement.y * edge.along_y)
        return distance if -_SLACK <= along <= edge.length + _SLACK else math.inf

    centre_out, centre_along = offsets(edge, movement.x, movement.y)
    centre_out -= padding
    along -= centre_along
    half_chord_squared = along * along + out * (out - 2.0 * centre_out)
    if half_chord_squared < 0.0:
        return math.inf
    # Of the circle's two crossings, the direction of the turn tells which one leads inward.
    entry = movement.spin * math.sqrt(half_chord_squared)
    if not -_SLACK <= centre_along + entry <= edge.length + _SLACK:
        return math.inf
    return _turn(movement.spin, out - centre_out, along, -centre_out, entry)


def enter_disc(
    movement: Movement, x: float, y: float, disc_x: float, disc_y: float, radius: float
) -> float:
    """Return when a point enters a disc."""
    if movement.spin == 0.0:
        ahead = (disc_x - x) * movement.x + (disc_y - y) * movement.y
        aside = (disc_y - y) * movement.x - (disc_x - x) * movement.y
        if ahead <= 0.0 or abs(aside) > radius:
            return math.inf
        return max(ahead - math.sqrt(radius * radius - aside * aside), 0.0)

    x, y, disc_x, disc_y = x - movement.x, y - movement.y, disc_x - movement.x, disc_y - movement.y
    span_squared = disc_x * disc_x + disc_y * disc_y
    excess = span_squared - (x * x + y * y) + radius * radius
    if excess * excess >= 4.0 * span_squared * radius * radius:
        return math.inf
    # The two circles' common chord lies `inset` from the disc's centre.
    span = math.sqrt(span_squared)
    inset = excess / (2.0 * span)
    entry = -movement.spin * math.sqrt(max(radius * radius - inset * inset, 0.0))
    toward, across = (x * disc_x + y * disc_y) / span, (y * disc_x - x * disc_y) / span
    return _turn(movement.spin, toward, across, span - inset, entry)


def _turn(spin: float, from_x: float, from_y: float, to_x: float, to_y: float) -> float:
    """Return the tangent of the turn from one vector to another."""
    sine = spin * (from_x * to_y - from_y * to_x)
    cosine = from_x * to_x + from_y * to_y
    if cosine <= 0.0 or sine < -_SLACK * cosine:
        return math.inf
    return max(sine, 0.0) / cosine
