"""Fits the spline that steers least and keeps near its places, within the vehicle's limits.

Gauss-Newton steps without the limits come first. If the result breaks one, a primal-dual
interior-point method starts afresh. It always keeps the limits, and penalises the logarithm of each
defect. So where no spline can keep them, few pieces are left with a defect, and all others close.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rs_planner.preferences.through.route import Flags, Floats
from rs_planner.preferences.through.spline.banded import solved
from rs_planner.preferences.through.spline.model import (
    AHEAD,
    DEFECTS,
    LEFT,
    LENGTH,
    TURN_CHANGES,
    TURNS,
    UNKNOWNS,
    WIDEST_TURN,
    YAW,
    Defects,
    Nodes,
    defects_of,
    limits_of,
)

WINDOW = 512  # Pieces that are kept of one fit
LOOK_AHEAD = 8.0  # Radii beyond them, that it covers as well
FREE_STEPS, INTERIOR_STEPS, CLOSING_STEPS = 4, 36, 4  # At most
SETTLED = 1e-6  # A step that changes no unknown by more is the last.
CLOSED = 1e-13  # Radii or radians. A smaller defect is rounding.
OVER_LIMIT = 2.5e-10  # Of a limit, so that points on a curve that uses all of it give that curve

# Steering corrects an offset e over a length of about √e. A sharpness of this over √reach costs as
# much as a miss of the whole reach, unless the vehicle's own limit is lower.
BRISK = 10.0
DAMPING = 1e-2  # Of each unknown's natural stiffness
WIDEST_STEP = 0.5  # Radians
TO_BOUNDARY = 0.95  # Of the way to a limit, that one step may go

DEFECT_PRICE = 3.0  # Of its logarithm. It is more than the objective could gain by one.
UNEVEN = 0.2  # The share by which that price differs from piece to piece
# The barrier's weight, for each radius of spline: at first, and for as long as a defect pulls at it
FIRST_BARRIER, LEAST_BARRIER = 0.3, 0.03
# Defects below the softness are penalised as squares. It shrinks by this factor in each step.
HARDENING, LAST_SOFTNESS = 0.6, 0.01
OPEN_GAP = 1e-7  # A piece whose squared defect stays above this is given up.


class Spline(NamedTuple):
    """The unknowns of each node, and whether each piece keeps the limits and meets its node."""

    unknowns: Floats
    is_good: Flags


class Problem(NamedTuple):
    """The nodes, and all that follows from them alone.

    Attributes:
        objective: For each node, the Hessian of its share of the objective, which is quadratic.
        matrix, bounds: The limits, of which only those that `are_live` have a free unknown.
        scales: The natural size of each defect.
    """

    nodes: Nodes
    objective: Floats
    damping: Floats
    matrix: Floats
    bounds: Floats
    are_live: Flags
    spans: Floats
    scales: Floats


def fitted(nodes: Nodes) -> Iterator[Spline]:
    """The spline without limits, and if it breaks any, the one that keeps them."""
    may_miss = nodes.reach[nodes.weight > 0.0].any()
    for method in [_within_limits] if may_miss else [_without_limits, _within_limits]:
        with np.errstate(all="ignore"):
            spline = _in_windows(nodes, method)
        yield spline
        if np.array_equal(spline.is_good, nodes.gears[:-1] != 0.0):
            return


def _in_windows(nodes: Nodes, method: Callable[[Problem], Floats]) -> Spline:
    """With a receding horizon, which bounds the memory and the time between two checks.

    Each window holds its first piece fixed, where the window before has found a good one.
    """
    unknowns, is_good = nodes.guess.copy(), np.zeros(len(nodes.chords), bool)
    along, first = np.cumsum(nodes.guess[:, LENGTH]), 0
    while first < len(is_good):
        kept = min(first + WINDOW, len(is_good))
        ahead = int(np.searchsorted(along, along[kept] + LOOK_AHEAD)) - kept
        window = nodes.between(first, kept + min(max(ahead, WINDOW // 16), WINDOW) + 1)
        if first and is_good[first]:
            window.guess[0], window.is_free[0] = unknowns[first], False
        if window.gears[:-1].any():
            problem = _problem(window)
            found, end = _judged(problem, method(problem)), first + len(window.chords)
            unknowns[first : end + 1], is_good[first:end] = found
        first = kept if first + len(window.chords) < len(is_good) else len(is_good)
    return Spline(unknowns, is_good)


def _problem(nodes: Nodes) -> Problem:
    spans, reach = nodes.guess[:, LENGTH], nodes.reach[nodes.weight > 0.0].max(initial=0.0)
    sharpness = np.clip(min(nodes.sharpness, BRISK / np.sqrt(max(reach, 1e-4))), 1e-3, None)
    objective = (3.0 / (spans * sharpness**2))[:, None, None] * (TURN_CHANGES.T @ TURN_CHANGES)
    objective[:, AHEAD, AHEAD] = objective[:, LEFT, LEFT] = nodes.weight
    # No place holds a cusp, which would move ever farther out to make the steering gentler.
    is_cusp = nodes.gears[:-1] * nodes.gears[1:] < 0.0
    is_beside_cusp = np.append(is_cusp, False) | np.append(False, is_cusp)
    objective[:, LENGTH, LENGTH] = is_beside_cusp / spans

    # Over this length, the misses and the steering are in balance.
    stretch = np.maximum(spans, np.cbrt(nodes.reach.clip(0.0, reach) / sharpness))
    sizes = np.ones((len(spans), UNKNOWNS))
    sizes[:, YAW], sizes[:, TURNS] = sharpness * stretch**2, sharpness * stretch[:, None]
    sizes[:, YAW:] = sizes[:, YAW:].clip(None, 1.0)
    sizes[:, LENGTH] = np.maximum(spans, reach)
    damping = DAMPING * spans[:, None] / sizes**2

    matrix, bounds = limits_of(nodes)
    are_live = nodes.is_free @ (matrix != 0.0).T
    turn = np.minimum(nodes.sharpness * stretch[:-1], 1.0)
    heading = np.minimum(turn * stretch[:-1], 1.0)
    scales = np.stack([heading * stretch[:-1]] * 2 + [heading, turn], axis=1)
    return Problem(nodes, objective, damping, matrix, bounds, are_live, spans[:, None], scales)


def _judged(problem: Problem, unknowns: Floats) -> Spline:
    nodes, pieces = problem.nodes, unknowns[:-1]
    defects, lengths = defects_of(nodes, unknowns).values, pieces[:, LENGTH]
    sharpest = abs(pieces[:, TURNS]).max(axis=1)
    steepest = 3.0 * abs(pieces @ TURN_CHANGES.T).max(axis=1) / lengths
    is_drivable = np.maximum(sharpest, steepest / nodes.sharpness) <= 1.0 + OVER_LIMIT
    is_closed = abs(defects).max(axis=1) <= CLOSED * np.maximum(lengths, 1.0)
    is_piece = (nodes.gears[:-1] != 0.0) & (lengths > 0.0) & (sharpest * lengths <= WIDEST_TURN)
    is_allowed = np.hypot(unknowns[:, AHEAD], unknowns[:, LEFT]) <= 1.0
    is_allowed &= np.clip(unknowns[:, YAW], *nodes.yaw_range.T) == unknowns[:, YAW]
    return Spline(unknowns, is_piece & is_drivable & is_closed & is_allowed[:-1] & is_allowed[1:])


def _without_limits(problem: Problem) -> Floats:
    unknowns, rigid = problem.nodes.guess, np.zeros(len(problem.scales))
    for _ in range(FREE_STEPS):
        pull = _times(problem.objective, unknowns)
        defects = defects_of(problem.nodes, unknowns)
        step = _newton_step(problem, defects, problem.objective, pull, rigid)[0]
        unknowns = unknowns + _trusted(step) * step
        if abs(step).max() < SETTLED:
            break
    return _closed(problem, unknowns, problem.objective, rigid)


def _within_limits(problem: Problem) -> Floats:
    nodes, matrix, unknowns = problem.nodes, problem.matrix, problem.nodes.guess
    squares = (matrix[:, :, None] * matrix[:, None]).reshape(len(matrix), -1)
    weights, softness = problem.are_live * problem.spans, 1.0
    duals = FIRST_BARRIER * weights / _slacks(problem, unknowns)
    # `gaps` are the squared defects that the last step meant to leave.
    forces, gaps = np.zeros_like(problem.scales), np.zeros(len(problem.scales))
    # Among pieces that are all alike, equal prices would leave a defect spread over all of them.
    prices = DEFECT_PRICE * (1.0 + UNEVEN * np.sin(np.arange(len(gaps)) ** 2))
    for _ in range(INTERIOR_STEPS):
        slacks, defects = _slacks(problem, unknowns), defects_of(nodes, unknowns)
        least = LEAST_BARRIER if gaps.max() > softness**2 else 0.0
        barrier = max(FIRST_BARRIER * softness, least) * weights / slacks
        hessian = problem.objective + ((duals / slacks) @ squares).reshape(-1, UNKNOWNS, UNKNOWNS)
        hessian += _stiffening(unknowns, forces)
        pull = _times(problem.objective, unknowns) + barrier @ matrix
        compliance = (gaps + softness**2) / prices
        step, forces = _newton_step(problem, defects, hessian, pull, compliance)
        earlier, gaps = gaps, np.square(compliance[:, None] * problem.scales * forces).sum(axis=1)

        # Each node goes as far as its own limits allow, so that trouble in one place stays there.
        nearing = step @ matrix.T / slacks * problem.are_live
        share = np.minimum(_trusted(step), _share_before(nearing))
        unknowns = unknowns + share * step
        duals = np.maximum(barrier + duals * nearing, (1.0 - TO_BOUNDARY) * duals)
        softness *= HARDENING
        is_decided = (gaps < OPEN_GAP) | (gaps > np.maximum(100.0 * softness**2, 0.8 * earlier))
        if softness < LAST_SOFTNESS and share.min() == 1.0 and is_decided.all():
            break
    return _closed(problem, unknowns, hessian, np.where(gaps < OPEN_GAP, 0.0, np.inf))


def _closed(problem: Problem, unknowns: Floats, hessian: Floats, compliance: Floats) -> Floats:
    """After the least changes that remove the defects of the rigid pieces."""
    for _ in range(CLOSING_STEPS):
        defects = defects_of(problem.nodes, unknowns)
        if not abs(defects.values[compliance == 0.0]).max(initial=0.0) > 0.1 * CLOSED:
            break
        step = _newton_step(problem, defects, hessian, np.zeros_like(unknowns), compliance)[0]
        unknowns = unknowns + _trusted(step) * step
    return unknowns


def _slacks(problem: Problem, unknowns: Floats) -> Floats:
    return np.where(problem.are_live, problem.bounds - unknowns @ problem.matrix.T, 1.0)


def _stiffening(unknowns: Floats, forces: Floats) -> Floats:
    """A diagonal bound on the defects' second derivatives, times their multipliers."""
    lengths, diagonal = unknowns[:-1, LENGTH], np.zeros_like(unknowns)
    pull, torque = np.hypot(forces[:, 0], forces[:, 1]), abs(forces[:, 2])
    diagonal[:-1, YAW] = pull * lengths
    diagonal[:-1, TURNS] = (0.25 * lengths * (pull * lengths**2 + torque))[:, None]
    diagonal[:-1, LENGTH] = (pull + torque) / np.maximum(lengths, 0.1)
    return diagonal[:, :, None] * np.eye(UNKNOWNS)


def _trusted(step: Floats) -> Floats:
    """For each node, the share of its step over which the linear model holds."""
    return WIDEST_STEP / np.maximum(abs(step[:, YAW, None]), WIDEST_STEP)


def _share_before(closing: Floats) -> Floats:
    """For each node, the share of a step that stays inside its limits."""
    return TO_BOUNDARY / np.maximum(closing.max(axis=1, keepdims=True), TO_BOUNDARY)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def _newton_step(
    problem: Problem, defects: Defects, hessian: Floats, pull: Floats, compliance: Floats
) -> tuple[Floats, Floats]:
    """The step, and each defect's multiplier, from the Schur complement of the KKT system.

    A piece with a compliance of 0 is made to close, and one with infinity is left out.
    """
    nodes, unit = problem.nodes, np.eye(UNKNOWNS)
    nodes.check()
    are_free = nodes.is_free[:, :, None] & nodes.is_free[:, None]
    is_kept = (compliance < np.inf)[:, None, None]
    own, onward = defects.by_own * is_kept, defects.by_next * is_kept
    try:
        inverse = np.linalg.inv(np.where(are_free, hessian + problem.damping[:, None] * unit, unit))
        inverse *= are_free
        nodes.check()
        by_own, by_next = own @ inverse[:-1], onward @ inverse[1:]
        blocks = by_own @ own.transpose(0, 2, 1) + by_next @ onward.transpose(0, 2, 1)
        diagonal = np.einsum("nii->ni", blocks)
        yielding = compliance[:, None] * problem.scales**2
        diagonal[:] = np.where(diagonal > 0.0, diagonal * (1.0 + 1e-14) + yielding, 1.0)
        upper = by_next[:-1] @ own[1:].transpose(0, 2, 1)
        right = defects.values - _times(by_own, pull[:-1]) - _times(by_next, pull[1:])
        forces = solved(blocks, upper, right[:, :, None], nodes.check)
    except np.linalg.LinAlgError:
        return np.zeros_like(pull), np.zeros((len(compliance), DEFECTS))
    step = -_times(inverse, pull)
    step[:-1] -= (by_own * forces).sum(axis=1)
    step[1:] -= (by_next * forces).sum(axis=1)
    return np.nan_to_num(step, posinf=0.0, neginf=0.0), forces[:, :, 0]
