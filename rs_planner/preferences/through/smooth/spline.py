"""The spline of gentle legs that steers least, pressed into the vehicle's limits.

Close waypoints leave so little play in heading and curvature that no grid of knots would hold a
way through them. Here each waypoint has three unknowns: an offset to the left, a yaw and a turn.
Gauss and Newton's method makes a weighted sum of squares least, of each leg's sharpnesses and
curvatures and of the offsets. As in Lawson's method, a weight grows while its limit is broken.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.ops import PI, TWO_PI
from rs_planner.preferences.pacing import Check
from rs_planner.preferences.smooth.wheels import ROUNDING
from rs_planner.preferences.through.smooth.gentle import (
    BY_ANGLES,
    BY_BENDS,
    Floats,
    Gentle,
    gentle_legs,
)

Flags = NDArray[np.bool_]

OFFSET, YAW, TURN = range(3)
ATTEMPTS = 3  # Each but the first leaves out the legs at which the one before failed
LEAST_ROUNDS, MOST_ROUNDS = 3, 40
AIM = 0.97  # Of each limit. Weights that aimed at the limit itself would near it from outside.
FASTEST = 4.0  # The factor by which a weight may change in a round
HEAVIEST = 1e6  # Times a weight's first value
SLIGHT = 1e-6  # The least weight of a curvature or an offset. That of a sharpness is 1.
DAMPING = 1e-13  # Of each unknown's own stiffness, for those that nothing else decides
WIDEST_STEP = 0.3  # Radians, for a yaw in one round


class Frame(NamedTuple):
    """What a spline is fitted to, in radii. The start counts as the first waypoint.

    Attributes:
        places: As complex numbers.
        sideways: For each, the direction of its offset.
        reach: For each, the greatest offset.
        is_free: For each, which of its unknowns may change.
        gears: For each leg. It is 0 for those that the spline leaves out.
    """

    places: NDArray[np.complex128]
    sideways: NDArray[np.complex128]
    reach: Floats
    is_free: Flags
    gears: Floats
    sharpness: float


class Spline(NamedTuple):
    """The unknowns of each waypoint, the legs, and which of those keep the limits."""

    states: Floats
    legs: Gentle
    is_good: Flags


def splines(frame: Frame, states: Floats, check: Check) -> Iterator[Spline]:
    """From a first guess: a spline, and as long as it breaks a limit, others with gaps."""
    for _ in range(ATTEMPTS):
        with np.errstate(all="ignore"):
            spline, strain = _pressed(frame, states.copy(), check)
        yield spline
        is_bad = ~spline.is_good & (frame.gears != 0.0)
        if not is_bad.any():
            return
        gears = frame.gears.copy()
        for run in np.split(at := np.flatnonzero(is_bad), np.flatnonzero(np.diff(at) > 2) + 1):
            gears[run[np.argmax(strain[run])]] = 0.0
        frame = frame._replace(gears=gears)


def _pressed(frame: Frame, states: Floats, check: Check) -> tuple[Spline, Floats]:
    """The spline, and how far each leg was beyond the limits before any weight grew."""
    count, reach = len(frame.gears), np.where(frame.reach > 0.0, frame.reach, 1.0)
    least = np.array([1.0] * 3 + [SLIGHT] * 4)
    weights, holds = np.tile(least, (count, 1)), np.ones(count + 1)
    for done in range(MOST_ROUNDS + 1):
        check()
        legs, shares, slopes = _linearised(frame, states)
        worst, offsets = abs(shares).max(axis=1), states[:, OFFSET] / reach
        if done <= LEAST_ROUNDS:
            strain = np.where(legs.is_closed, worst, np.inf)
        is_within = max(worst.max(), abs(offsets).max()) <= 1.0 + 0.25 * ROUNDING
        if done == MOST_ROUNDS or (done >= LEAST_ROUNDS and is_within):
            break
        if done >= LEAST_ROUNDS:
            weights = _reweighted(weights, shares, least)
            holds = _reweighted(holds, offsets, SLIGHT)
        spans = np.where(legs.is_closed, legs.third, 0.0)
        hold = holds * (np.append(spans, 0.0) + np.append(0.0, spans)) / reach**2
        step = _step(frame, slopes, weights * spans[:, None], shares, hold, states[:, OFFSET])
        states += step / np.maximum(abs(step[:, YAW, None]) / WIDEST_STEP, 1.0)
    is_near = abs(offsets) <= 1.0
    is_good = legs.is_closed & (worst <= 1.0 + 0.25 * ROUNDING) & is_near[1:] & is_near[:-1]
    return Spline(states, legs, is_good), strain


def _reweighted(weights: Floats, shares: Floats, least: Floats | float) -> Floats:
    factors = np.clip((shares / AIM) ** 4, 1.0 / FASTEST, FASTEST)
    is_raised = (abs(shares) > 1.0) & (weights < 1e-2)
    return np.clip(np.where(is_raised, 1e-2, weights * factors), least, HEAVIEST)


def _linearised(frame: Frame, states: Floats) -> tuple[Gentle, Floats, Floats]:
    """The legs, their three sharpnesses and four bends as shares of the limits, and how those
    change with the six unknowns at a leg's ends."""
    gears = frame.gears[:, None]
    chords = np.diff(frame.places + frame.sideways * states[:, OFFSET])
    angles = _pairs(states[:, YAW]) - np.angle(gears * chords[:, None])
    angles = np.where(gears != 0.0, (angles + PI) % TWO_PI - PI, PI)
    legs = gentle_legs(np.abs(chords), angles, gears * _pairs(states[:, TURN]))

    third = legs.third[:, None, None]
    swings = (_pairs(frame.sideways) / chords[:, None]).imag * [1.0, -1.0]
    slopes = np.empty((len(chords), 4, 6))
    slopes[:, :, OFFSET::3] = BY_ANGLES.sum(axis=1)[:, None] * swings[:, None] / third
    slopes[:, :, YAW::3] = BY_ANGLES / third
    slopes[:, :, TURN::3] = BY_BENDS * gears[:, None]
    both = np.concatenate([legs.bends[:, :, None], slopes], axis=2)
    both = np.concatenate([np.diff(both, axis=1) / (third * frame.sharpness), both], axis=1)
    both[~legs.is_closed] = 0.0
    return legs, both[:, :, 0], both[:, :, 1:]


def _pairs(values: NDArray[Any]) -> NDArray[Any]:
    return np.stack([values[:-1], values[1:]], axis=1)


def _step(
    frame: Frame, slopes: Floats, weights: Floats, shares: Floats, hold: Floats, offsets: Floats
) -> Floats:
    """Solve the normal equations. `hold` is the weight of each offset."""
    slopes = slopes * np.concatenate([frame.is_free[:-1], frame.is_free[1:]], axis=1)[:, None]
    weighted = (slopes * weights[:, :, None]).transpose(0, 2, 1)
    blocks, pulls = weighted @ slopes, -weighted @ shares[:, :, None]
    own, right = np.zeros((len(hold), 3, 3)), np.zeros((len(hold), 3, 1))
    own[:-1], right[:-1] = blocks[:, :3, :3], pulls[:, :3]
    own[1:] += blocks[:, 3:, 3:]
    right[1:] += pulls[:, 3:]
    own[:, OFFSET, OFFSET] += hold
    right[:, OFFSET, 0] -= hold * offsets
    diagonal = np.einsum("nii->ni", own)
    diagonal[:] = np.where(diagonal > 0.0, diagonal * (1.0 + DAMPING), 1.0)
    try:
        step = _solved(own, blocks[:, :3, 3:], right)[:, :, 0]
    except np.linalg.LinAlgError:
        return np.zeros((len(hold), 3))
    return np.where(np.isfinite(step) & frame.is_free, step, 0.0)


def _solved(own: Floats, onward: Floats, right: Floats) -> NDArray[Any]:
    """A symmetric system of three diagonals of blocks, by cyclic reduction."""
    if len(own) == 1:
        return np.linalg.solve(own, right)
    odd, beyond = len(own) // 2, (len(own) - 1) // 2
    into, out = onward[::2], np.zeros((odd, 3, 3))
    out[:beyond] = onward[1::2]
    sides = np.concatenate([into.transpose(0, 2, 1), out, right[1::2]], axis=2)
    parts = np.linalg.solve(own[1::2], sides)
    back, forth = into @ parts, (out.transpose(0, 2, 1) @ parts)[:beyond]
    even, rest = own[::2].copy(), right[::2].copy()
    even[:odd] -= back[:, :, :3]
    rest[:odd] -= back[:, :, 6:]
    even[1:] -= forth[:, :, 3:6]
    rest[1:] -= forth[:, :, 6:]
    found = np.empty_like(right)
    found[::2] = _solved(even, -back[:beyond, :, 3:6], rest)
    found[1::2] = parts[:, :, 6:] - parts[:, :, :3] @ found[: 2 * odd : 2]
    found[1 : 2 * beyond : 2] -= parts[:beyond, :, 3:6] @ found[2::2]
    return found
