"""A path in the making: poses, called knots, with an exact curve from each to the next."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.backends.ops import wrap
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose, drive, pose_of
from rs_planner.obstacles.space.motions import Stroke, set_stroke, stroke_of
from rs_planner.obstacles.space.pricing import penalty_of
from rs_planner.obstacles.space.steering import PIECES, Driving, curve_cost, end_of, piece, single

if TYPE_CHECKING:
    from numpy.typing import NDArray

NUMBA_OPTIONS = WITHOUT_ALLOCATION

KNOT = np.dtype(
    [(name, "f8") for name in ("x", "y", "yaw", *Curve._fields[1:], "cost", "penalty", "stroke")]
    + [("motion", "i8"), ("previous", "i4"), ("pinned", "i4")]
)
"""A pose, the curve that arrives there, that curve's penalty, and the cost of and the last stroke
on the way to it.

The position of a pinned knot must stay: it is the start, a waypoint or the goal.
"""

_USUAL_KNOTS = 256
"""Room for this many holds most paths, and is quick to get."""
_ARC_PART, _STRAIGHT_PART, _MOST_STRAIGHT_PARTS = 0.4, 1.5, 3
"""Segments are cut into parts of up to this many radii, but a long straight into only a few."""


def curve_of(knot: np.void) -> Curve:
    return Curve(
        0.0,
        knot["first_turn"],
        knot["last_turn"],
        knot["first"],
        knot["second"],
        knot["straight"],
        knot["fourth"],
        knot["last"],
    )


def tie(knot: np.void, pose: Pose, curve: Curve) -> None:
    """Put a knot at a pose, where it arrives by a curve."""
    knot["x"], knot["y"], knot["yaw"] = pose.x, pose.y, wrap(pose.yaw)
    knot["first_turn"], knot["last_turn"] = curve.first_turn, curve.last_turn
    knot["first"], knot["second"], knot["straight"] = curve.first, curve.second, curve.straight
    knot["fourth"], knot["last"] = curve.fourth, curve.last


def price_knot(knots: NDArray[np.void], checker: Checker, driving: Driving, k: int) -> None:
    """Work out a knot's penalty, cost and stroke from those of the knot before it."""
    knot, earlier = knots[k], knots[k - 1]
    cost, stroke = curve_cost(driving, curve_of(knot), stroke_of(earlier))
    knot["penalty"] = penalty_of(checker, driving, pose_of(earlier), curve_of(knot), math.inf)
    knot["cost"] = earlier["cost"] + cost + knot["penalty"]
    set_stroke(knot, stroke)


def price_knots(
    knots: NDArray[np.void], checker: Checker, driving: Driving, before: Stroke
) -> None:
    knots[0]["cost"], knots[0]["penalty"] = 0.0, 0.0
    set_stroke(knots[0], before)
    for k in range(1, len(knots)):
        price_knot(knots, checker, driving, k)


def subdivide(
    knots: NDArray[np.void], radius: float, fineness: float, parts: NDArray[np.void]
) -> int:
    """Cut a path into short single segments, write as many as fit, and return their number.

    `fineness` multiplies the usual number of cuts.
    """
    count = 0
    for k in range(len(knots)):
        curve, pose = curve_of(knots[k]), pose_of(knots[max(k - 1, 0)])
        begun = count
        for i in range(PIECES if k else 0):
            turn, length = piece(curve, i)
            usual = min(abs(length) / _STRAIGHT_PART, _MOST_STRAIGHT_PARTS)
            cuts = math.ceil(fineness * (abs(length) / _ARC_PART if turn else usual))
            for cut in range(cuts):
                if count < len(parts):
                    end = drive(pose, turn / radius, length * radius * (cut + 1) / cuts)
                    tie(parts[count], end, single(turn, length / cuts))
                count += 1
            pose = drive(pose, turn / radius, length * radius)
        if count == begun:
            if not knots[k]["pinned"]:
                continue
            count += 1
        if count <= len(parts):
            tie(parts[count - 1], pose_of(knots[k]), curve_of(parts[count - 1]))
            parts[count - 1]["pinned"] = knots[k]["pinned"]
    return count


def written(write: Callable[..., int], *arguments: object) -> NDArray[np.void]:
    """Return the knots that a function writes. It tells their number even if they do not fit."""
    knots = np.zeros(_USUAL_KNOTS, KNOT)
    count = native(write)(*arguments, knots)
    if count > len(knots):
        knots = np.zeros(count, KNOT)
        native(write)(*arguments, knots)
    return knots[:count]


def split_straights(
    knots: NDArray[np.void], radius: float, near: float, parts: NDArray[np.void]
) -> int:
    """Add knots on long straights, `near` radii from their ends. Write and count as `subdivide`."""
    count = 0
    for k in range(len(knots)):
        curve, pose = curve_of(knots[k]), pose_of(knots[max(k - 1, 0)])
        cuts = min(int(abs(curve.straight) / (1.5 * near)), 2)
        for cut in range(cuts):
            kind, out, back, first, second, straight, fourth, last = curve
            length = (
                straight - math.copysign(near, straight) if cut else math.copysign(near, straight)
            )
            length = 0.5 * straight if cuts == 1 else length
            part = Curve(kind, out, back, first, second, length, 0.0, 0.0)
            curve = Curve(kind, out, back, 0.0, 0.0, straight - length, fourth, last)
            pose = end_of(pose, radius, part)
            if count < len(parts):
                tie(parts[count], pose, part)
            count += 1
        if count < len(parts):
            tie(parts[count], pose_of(knots[k]), curve)
            parts[count]["pinned"] = knots[k]["pinned"]
        count += 1
    return count
