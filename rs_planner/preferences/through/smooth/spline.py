"""The spline of gentle legs that steers least, pressed into the vehicle's limits.

Close waypoints leave so little play in heading and curvature that no grid of knots would hold a
way through them. Here each node has as unknowns an offset in x and y, a yaw and a turn, and at a
cusp a new turn to leave with.

Gauss and Newton's method makes a sum of squares least, mainly of the sharpnesses and the offsets.
If that breaks a limit, an interior-point method goes on until all hold, or few are left broken.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.ops import PI, TWO_PI
from rs_planner.preferences.pacing import Check
from rs_planner.preferences.smooth.wheels import ROUNDING
from rs_planner.preferences.through.smooth.barrier import Barrier, centred
from rs_planner.preferences.through.smooth.gentle import (
    BY_ANGLES,
    BY_BENDS,
    Floats,
    Gentle,
    gentle_legs,
)

Flags = NDArray[np.bool_]

X, Y, YAW, TURN, NEW_TURN = range(UNKNOWNS := 5)
ATTEMPTS = 3  # Each but the first leaves out the legs at which the one before failed
FREE_ROUNDS, MOST_ROUNDS = 12, 60  # At most, before the limits count and after
SETTLED = 1e-6  # A round that changes no yaw or turn by more is the last of the first kind.
# A leg has eight shares, each limited to ±1: three of the sharpness, four of the full curvature,
# and the logarithm of its chord's stretch. These are the weights of their squares.
SHARES = 8
WEIGHTS = np.array([1.0] * 3 + [1e-9] * 4 + [10.0])
MOST_STRETCH = 8.0  # Either way, so that waypoints which slide keep their order
# For each leg, of breaking its upper limits, its lower ones, and the reach at its end.
PRICES = np.array([1e4] * 2 * SHARES + [1e7])
FIRST_GAP, LAST_GAP, NARROWING = 1e3, 1e-7, 0.2
DAMPING = 1e-14  # Of each unknown's own stiffness, for those that nothing else decides
# A sharpness is far from linear in the stretch. So while one is high, the chords are stiffened by
# this times its square, as in Levenberg's method.
STEADYING = 10.0
WIDEST_STEP = 0.5  # Radians for a yaw, and of its length for a chord
LIMIT = 1.0 + 0.25 * ROUNDING


class Frame(NamedTuple):
    """What a spline is fitted to, in radii. Its nodes are the start, waypoints and cusps.

    Attributes:
        places: As complex numbers.
        reach: For each, the greatest offset.
        guess: For each, the first values of its unknowns.
        is_free: Which of those may change.
        gears: For each leg. It is 0 for those that the spline leaves out.
    """

    places: NDArray[np.complex128]
    reach: Floats
    guess: Floats
    is_free: Flags
    gears: Floats
    sharpness: float
    check: Check


class Spline(NamedTuple):
    """The unknowns of each node, and the legs.

    Attributes:
        shares, slopes: Each leg's, and how they change with the unknowns at its two ends.
        misses: The offset at each leg's end, as a share of the reach.
    """

    states: Floats
    gears: Floats
    legs: Gentle
    shares: Floats
    slopes: Floats
    misses: Floats

    def excess(self) -> Floats:
        beside = (self.misses**2).sum(axis=1, keepdims=True)
        return np.hstack([self.shares, -self.shares, beside]) - 1.0

    def is_good(self) -> Flags:
        """Whether each leg keeps the limits."""
        is_near = np.append(True, np.hypot(*self.misses.T) <= 1.0)
        is_within = abs(self.shares[:, :-1]).max(axis=1) <= LIMIT
        return np.logical_and(self.legs.is_closed & is_within, is_near[1:] & is_near[:-1])


def splines(frame: Frame) -> Iterator[Spline]:
    """A spline, and as long as it breaks a limit, others with gaps."""
    for _ in range(ATTEMPTS):
        with np.errstate(all="ignore"):
            spline = _pressed(frame)
        yield spline
        bad = np.flatnonzero(~spline.is_good() & (frame.gears != 0.0))
        if not len(bad):
            return
        gears, strain = frame.gears * spline.legs.is_closed, spline.excess().max(axis=1)
        for run in np.split(bad, np.flatnonzero(np.diff(bad) > 1) + 1):
            frame.check()
            gears[run[np.argmax(strain[run])]] = 0.0
        frame = frame._replace(gears=gears)


def chords_of(frame: Frame, states: Floats) -> NDArray[Any]:
    return np.diff(frame.places + states[:, X] + 1j * states[:, Y])


def _pressed(frame: Frame) -> Spline:
    spline, none = _spline(frame, frame.guess), np.zeros((len(frame.gears), len(PRICES)))
    for _ in range(FREE_ROUNDS):
        step = _step(frame, spline, none, none)
        spline = _spline(frame, spline.states + _safe_share(frame, spline, step) * step)
        if abs(step[:, YAW:]).max() < SETTLED:
            break
    barrier = centred(spline.excess(), PRICES, FIRST_GAP)
    for _ in range(MOST_ROUNDS):
        gap = NARROWING * float(barrier.gap().mean())
        if (spline.is_good() == spline.legs.is_closed).all() or not gap > LAST_GAP:
            break
        spline, barrier = _inward(frame, spline, barrier, gap)
    return spline


def _inward(frame: Frame, spline: Spline, barrier: Barrier, gap: float) -> tuple[Spline, Barrier]:
    forces, stiffness = barrier.model(spline.excess(), gap)
    step = _step(frame, spline, forces, stiffness, barrier.force[:, -1:])
    shares = (spline.slopes @ np.hstack([step[:-1], step[1:]])[:, :, None])[:, :, 0]
    beside = 2.0 * (spline.misses * _of_reach(frame, step)).sum(axis=1, keepdims=True)
    change = barrier.step(forces + stiffness * np.hstack([shares, -shares, beside]), gap)
    share = min(barrier.longest(change), _safe_share(frame, spline, step))
    return _spline(frame, spline.states + share * step), barrier.after(change, share)


def _safe_share(frame: Frame, spline: Spline, step: Floats) -> float:
    moves = abs(np.diff(step[:, X] + 1j * step[:, Y]) / chords_of(frame, spline.states))
    widest = max(abs(step[:, YAW]).max(), moves[spline.legs.is_closed].max(initial=0.0))
    return WIDEST_STEP / max(float(widest), WIDEST_STEP)


def _of_reach(frame: Frame, states: Floats) -> Floats:
    return states[1:, :YAW] / np.where(frame.reach > 0.0, frame.reach, math.inf)[1:, None]


def _spline(frame: Frame, states: Floats) -> Spline:
    frame.check()
    gears, chords = frame.gears[:, None], chords_of(frame, states)
    angles = _pairs(states[:, YAW]) - np.angle(gears * chords[:, None])
    angles = np.where(gears != 0.0, (angles + PI) % TWO_PI - PI, PI)
    is_cusp = np.append(False, frame.gears[1:] * frame.gears[:-1] < 0.0)
    outer = _pairs(states[:, TURN])
    outer[is_cusp, 0] = states[:-1][is_cusp, NEW_TURN]
    outer *= gears
    legs = gentle_legs(np.abs(chords), angles, outer)
    frame.check()

    # The slopes are those for small angles. An offset stretches the chord, and swings it.
    moves, third = np.array([-1.0, -1j, 1.0, 1j]) / chords[:, None], legs.third[:, None, None]
    stretch, swing = np.zeros((2, len(chords), 1, 2 * UNKNOWNS))
    offsets = [X, Y, UNKNOWNS + X, UNKNOWNS + Y]
    stretch[:, 0, offsets], swing[:, 0, offsets] = moves.real, moves.imag
    bends = (outer @ BY_BENDS.T - legs.bends)[:, :, None] * stretch
    bends -= BY_ANGLES.sum(axis=1)[:, None] * swing / third
    bends[:, :, YAW::UNKNOWNS] = BY_ANGLES / third
    bends[:, :, TURN::UNKNOWNS] = BY_BENDS * gears[:, None]
    bends[is_cusp, :, NEW_TURN], bends[is_cusp, :, TURN] = bends[is_cusp, :, TURN], 0.0
    rates = np.diff(legs.bends) / (legs.third[:, None] * frame.sharpness)
    by_rates = np.diff(bends, axis=1) / (third * frame.sharpness) - rates[:, :, None] * stretch

    scale = 1.0 / math.log(MOST_STRETCH)
    stretched = scale * np.log(np.abs(chords / chords_of(frame, frame.guess)))
    shares = np.hstack([rates, legs.bends, stretched[:, None]])
    slopes = np.concatenate([by_rates, bends, scale * stretch], axis=1)
    slopes *= np.hstack([frame.is_free[:-1], frame.is_free[1:]])[:, None]
    shares[~legs.is_closed], slopes[~legs.is_closed] = 0.0, 0.0
    return Spline(states, frame.gears, legs, shares, slopes, _of_reach(frame, states))


def _pairs(values: Floats) -> Floats:
    return np.stack([values[:-1], values[1:]], axis=1)


def _step(
    frame: Frame, spline: Spline, forces: Floats, stiffness: Floats, rim: Floats | float = 0.0
) -> Floats:
    """Newton's step, with the limits as these springs. `rim` is the present force of each reach."""
    frame.check()
    size, misses = UNKNOWNS, spline.misses
    spans = np.abs(chords_of(frame, frame.guess))[:, None]
    spans = np.maximum(spans, frame.reach[1:, None])
    weights = spans * (WEIGHTS + stiffness[:, :SHARES] + stiffness[:, SHARES:-1])
    weights[:, -1:] += spans * STEADYING * np.square(spline.shares[:, :3]).sum(axis=1).max()
    pulls = spans * (WEIGHTS * spline.shares + forces[:, :SHARES] - forces[:, SHARES:-1])
    across = spline.slopes.transpose(0, 2, 1)
    blocks, pushes = (across * weights[:, None]) @ spline.slopes, -across @ pulls[:, :, None]
    own, right = np.zeros((len(spans) + 1, size, size)), np.zeros((len(spans) + 1, size, 1))
    own[:-1], right[:-1] = blocks[:, :size, :size], pushes[:, :size]
    own[1:] += blocks[:, size:, size:]
    right[1:] += pushes[:, size:]

    per_reach = _of_reach(frame, np.ones_like(frame.guess))[:, :1]
    disc = 4.0 * stiffness[:, -1:, None] * misses[:, :, None] * misses[:, None]
    disc += (np.ones_like(spans) + 2.0 * rim)[:, :, None] * np.eye(2)
    own[1:, :YAW, :YAW] += (spans * per_reach**2)[:, :, None] * disc
    right[1:, :YAW, 0] -= spans * per_reach * (1.0 + 2.0 * forces[:, -1:]) * misses

    diagonal = np.einsum("nii->ni", own)
    diagonal[:] = np.where(diagonal > 0.0, diagonal * (1.0 + DAMPING), 1.0)
    try:
        step = _solved(own, blocks[:, :size, size:], right, frame.check)[:, :, 0]
    except np.linalg.LinAlgError:
        return np.zeros_like(frame.guess)
    return np.where(np.isfinite(step) & frame.is_free, step, 0.0)


def _solved(own: Floats, onward: Floats, right: Floats, check: Check) -> NDArray[Any]:
    """A symmetric system of three diagonals of blocks, by cyclic reduction."""
    check()
    if len(own) == 1:
        return np.linalg.solve(own, right)
    odd, beyond = len(own) // 2, (len(own) - 1) // 2
    into, out = onward[::2], np.zeros_like(own[1::2])
    out[:beyond] = onward[1::2]
    sides = np.concatenate([into.transpose(0, 2, 1), out, right[1::2]], axis=2)
    parts = np.linalg.solve(own[1::2], sides)
    earlier, later, constant = (np.s_[:, :, i * UNKNOWNS : (i + 1) * UNKNOWNS] for i in range(3))
    back, forth = into @ parts, (out.transpose(0, 2, 1) @ parts)[:beyond]
    even, rest = own[::2].copy(), right[::2].copy()
    even[:odd] -= back[earlier]
    rest[:odd] -= back[constant]
    even[1:] -= forth[later]
    rest[1:] -= forth[constant]
    found = np.empty_like(right)
    found[::2] = _solved(even, -back[later][:beyond], rest, check)
    found[1::2] = parts[constant] - parts[earlier] @ found[: 2 * odd : 2]
    found[1 : 2 * beyond : 2] -= parts[later][:beyond] @ found[2::2]
    return found
