"""The smooth legs through waypoints: the best of the seeds, and then of ever closer knots."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rs_planner.backends.ops import wrap
from rs_planner.kernel.smooth.task import FREE
from rs_planner.path import Path
from rs_planner.preferences.pacing import paced
from rs_planner.preferences.smooth.goal import to_goal
from rs_planner.preferences.smooth.wheels import unwinds
from rs_planner.preferences.through.smooth.seeds import (
    chord_knots,
    is_allowed_at_goal,
    plain_knots,
    wheels_for,
)
from rs_planner.preferences.through.smooth.spline_knots import spline_knots
from rs_planner.preferences.through.smooth.trails import (
    Knot,
    Tour,
    Trail,
    best_trail,
    extended,
    leg_of,
    unrolled,
)

MARGIN = 2  # Waypoints to either side of a leg that might be bettered, which are searched with it
MOST_ROUNDS = 14
FIRST_YAW_STEP, FIRST_TURN_STEP = 0.2, 0.4  # Radians, and of the top curvature
FINEST = 1.0 / 32.0  # Of the first steps
# The steps in yaw and in turn of the odd rounds and the even ones.
MOVES = ((1, 0), (-1, 0), (0, 1), (0, -1)), ((1, 1), (-1, -1), (1, -1), (-1, 1))


def smooth_trail(tour: Tour, guide: Sequence[Path]) -> Trail | None:
    """The guide is the plain path through the waypoints."""
    poses = np.array([leg.end for leg in paced(guide, tour.check)])
    curves = list(spline_knots(tour, guide, poses, np.zeros(len(poses))))
    layers = [list(filter(None, knots)) for knots in zip(*curves, strict=True)]
    layers = layers or [[] for _ in tour.places]
    is_open = open_waypoints(tour, [knots[0] if knots else None for knots in layers])
    plain = plain_knots(tour, guide) if any(is_open) else []
    for index in paced(range(len(layers)), tour.check):
        if is_open[index]:
            layers[index] += dict.fromkeys((*plain[index], *chord_knots(tour, index)))
    trail = best_trail(tour, layers)
    return trail and refined(tour, _with_best_heading(tour, trail, guide[-1]), is_open)


def refined(tour: Tour, trail: Trail, may_change: Sequence[bool]) -> Trail:
    """A knot's steps are halved in each round that leaves it as it is."""
    trails = unrolled(trail)
    is_open = open_waypoints(tour, [one.knot for one in paced(trails, tour.check)])
    scales = np.logical_and(is_open, may_change).astype(float).tolist()
    for done in range(MOST_ROUNDS):
        if max(scales) < FINEST:
            break
        layers = (_around(tour, trails, i, scale, done) for i, scale in enumerate(scales))
        found, earlier = best_trail(tour, layers), trails
        if found and found.cost < trails[-1].cost:
            trails = unrolled(found)
        for index, (old, new) in enumerate(zip(paced(earlier, tour.check), trails, strict=True)):
            if old.pose == new.pose and old.entry[:3] == new.entry[:3]:
                scales[index] *= 0.5
    return trails[-1]


def open_waypoints(tour: Tour, knots: Sequence[Knot | None]) -> list[bool]:
    """Those near a leg that is unknown, costs more than its chord, or might be a dead end."""
    radius, is_open, pose = tour.terms.radius, np.zeros(len(knots), bool), tour.start
    steep = wheels_for(tour).sharpness
    for index, knot in enumerate(paced(knots, tour.check)):
        leg = knot and knot.known
        is_joined = knot and leg and leg.path.start == pose and unwinds(knot.turn, steep)
        if not (leg and is_joined and leg.cost * radius <= math.dist(pose[:2], leg.path.end[:2])):
            is_open[max(index - MARGIN, 0) : index + MARGIN] = True
        pose = knot.pose if knot else pose
    return list(is_open.tolist())


def _around(tour: Tour, trails: list[Trail], index: int, scale: float, done: int) -> list[Knot]:
    knot = trails[index].knot
    if scale < FINEST or not knot.gear:
        return [knot]
    return [knot, *_moved(tour, trails, index, scale, MOVES[done % 2])]


def _moved(
    tour: Tour, trails: list[Trail], index: int, scale: float, moves: Sequence[tuple[int, int]]
) -> Iterator[Knot]:
    """The steps are no wider than the shorter of the two legs can make up for."""
    (x, y, yaw), turn, gear, *_, fee = trails[index].knot
    legs = [trail.leg.path for trail in trails[index : index + 2] if trail.leg]
    length, (sharpness, top) = min(leg.length for leg in legs), wheels_for(tour)
    length /= tour.terms.radius
    turn_step = scale * min(FIRST_TURN_STEP * top, 0.25 * sharpness * length)
    yaw_step = scale * min(FIRST_YAW_STEP, 0.25 * length, 0.125 * sharpness * length * length)
    is_goal = index == len(trails) - 1
    is_cusp = is_goal or any(gear * one.length < 0.0 for one in legs[1].segments[:1])
    if not (tour.terms.tolerance if is_goal else len(tour.places[index]) == 2):
        yaw_step = 0.0
    limit = max(top, abs(turn))
    states = (
        (
            wrap(yaw + by_yaw * yaw_step) if by_yaw * yaw_step else yaw,
            FREE if is_cusp else min(max(turn + by_turn * turn_step, -limit), limit),
        )
        for by_yaw, by_turn in moves
    )
    for state in dict.fromkeys(states):
        if state != (yaw, turn) and (not is_goal or is_allowed_at_goal(tour, state[0])):
            yield Knot((x, y, state[0]), state[1], gear, None, None, fee)


def _with_best_heading(tour: Tour, trail: Trail, hint: Path) -> Trail:
    """With the last leg as `plan` would choose it, if the goal's heading is loose."""
    terms, goal, before = tour.terms, tour.places[-1], trail.earlier
    if not (before and (terms.tolerance or terms.either)):
        return trail
    pose = goal[0], goal[1], goal[2] if len(goal) == 3 else before.pose[2]
    path = to_goal(before.pose, pose, terms._replace(entry=before.entry), hint)
    last = len(tour.places) - 1
    found = path and extended(tour, last, before, leg_of(tour, last, path))
    return found if found and found.cost < trail.cost else trail
