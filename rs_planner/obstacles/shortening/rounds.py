"""Runs rounds of shortcuts and relaxation, slice by slice."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.native import native
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.penalties import has_wishes
from rs_planner.obstacles.collision.poses import drive
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.shortening.ending import choose_ending
from rs_planner.obstacles.shortening.relax import relax
from rs_planner.obstacles.shortening.shortcut import keep_chosen, shortcut
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.ends import Ends
from rs_planner.obstacles.space.knots import price_knots, split_straights, subdivide, written
from rs_planner.obstacles.space.leg import Leg
from rs_planner.obstacles.space.space import Space

_FIRST_KNOTS, _WIDEST_STRIDE = 14, 10
"""The first round takes only about so many of the search's many knots."""


class _Round(NamedTuple):
    """One round of shortening. Until wiggles count, knots can slide by adding small arcs."""

    fineness: float
    counts_wiggles: bool


_QUICK = (_Round(1.0, False), _Round(1.0, True))
_THOROUGH = (
    *(_Round(fineness, False) for fineness in (1.0, 1.5, 2.0, 1.0)),
    *(_Round(fineness, True) for fineness in (1.0, 1.5, 2.0)),
)
_HARD_SEARCH = 250
"""Expansions. Beside a search of this size, thorough shortening takes little time."""
_LONG_PATH, _FEWER = 1_000, 3
"""A path of more knots, or with penalties, gets one in so many of the thorough rounds, for time."""
_WORTH_SWINGING = 0.5
"""Radii of penalty. With less left, the path keeps its clearance to a few per cent."""
_SHORTCUT_SLICE, _RELAX_SLICE = 32, 8
"""Knots that take well under a millisecond, with which the slices begin."""


def shorten(
    space: Space, driving: Driving, legs: list[Leg], ends: Ends, deadline: Deadline
) -> NDArray[np.void]:
    """Return one cheaper path through the positions at which the legs meet."""
    checker = space.checker._replace(margin=min(leg.margin for leg in legs))
    knots = legs[0].knots
    if len(legs) > 1:
        knots = np.concatenate([knots, *(leg.knots[1:] for leg in legs[1:])])
    fixed = ends
    if ends.position_tolerance:
        x, y, _ = drive(legs[-1].free_pose.pose, 0.0, ends.approach)
        fixed = ends._replace(x=x, y=y)
    is_hard = len(legs) > 1 or legs[0].expansions >= _HARD_SEARCH
    is_slow = len(knots) >= _LONG_PATH or has_wishes(driving.wishes)
    rounds = _THOROUGH[:: _FEWER if is_slow else 1] if is_hard else _QUICK
    for index, (fineness, counts_wiggles) in enumerate(rounds):
        costs = driving if counts_wiggles else driving._replace(change=0.0)
        parts = written(subdivide, knots, driving.radius, fineness)
        stride = 1 if index else min(len(parts) // _FIRST_KNOTS + 1, _WIDEST_STRIDE)
        for begin, end in deadline.ranges(len(parts), space.first_slice(_SHORTCUT_SLICE * stride)):
            native(shortcut)(parts, checker, costs, fixed, stride, begin, end)
        knots = parts[native(keep_chosen)(parts) :]
        for begin, end in deadline.ranges(len(knots), space.first_slice(_RELAX_SLICE)):
            native(relax)(knots, checker, costs, fixed, begin, end)
    if has_wishes(driving.wishes) and knots["penalty"].sum() > _WORTH_SWINGING * driving.radius:
        knots = _swung_out(space, checker, driving, knots, fixed, deadline)
    return with_best_ending(checker, driving, knots, ends)


def _swung_out(
    space: Space,
    checker: Checker,
    driving: Driving,
    knots: NDArray[np.void],
    ends: Ends,
    deadline: Deadline,
) -> NDArray[np.void]:
    """Let a path swing out at a door or a corner, without moving the whole straight before it."""
    near = 1.0 + (checker.body.outer_radius + checker.body.padding) / driving.radius
    knots = written(split_straights, knots, driving.radius, near)
    native(price_knots)(knots, checker, driving, ends.before)
    for costs in driving._replace(change=0.0), driving:
        for begin, end in deadline.ranges(len(knots), space.first_slice(_RELAX_SLICE)):
            native(relax)(knots, checker, costs, ends, begin, end)
    return knots


def with_best_ending(
    checker: Checker, driving: Driving, knots: NDArray[np.void], ends: Ends
) -> NDArray[np.void]:
    """Return the path with the best end that the tolerance of its goal allows."""
    if not ends.position_tolerance:
        return knots
    parts = written(subdivide, knots, driving.radius, 1.0)
    native(price_knots)(parts, checker, driving, ends.before)
    return parts[: native(choose_ending)(parts, checker, driving, ends)]
