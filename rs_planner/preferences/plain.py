"""The cheapest plain path: one of arcs and straights, with strokes of any length."""

import math
from collections.abc import Sequence
from typing import Any

from rs_planner import checks
from rs_planner.backends.ops import wrap
from rs_planner.checks import Pose
from rs_planner.kernel.geometry.frame import slack_at, to_local
from rs_planner.kernel.geometry.sampling import SEGMENTS
from rs_planner.kernel.geometry.tolerances import ARITHMETIC_NOISE
from rs_planner.kernel.goal_region import allows_heading, approach_start
from rs_planner.kernel.objective import EVEN, Weights, gear_of
from rs_planner.kernel.weighted.one_way import TIE_SLACKS, slack_for
from rs_planner.kernel.words.shapes import NO_KIND
from rs_planner.path import Path, from_record
from rs_planner.preferences import solvers
from rs_planner.preferences.target import GoalQuery, best_offset, cost_of, local_goal
from rs_planner.shortest import single


def plain_path(start: Any, goal: Any, radius: Any) -> Path:
    """`plan` without options, to the last digit."""
    record = single.record(start, goal, radius)
    return from_record(record) if record[0] >= 0.0 else single.shortest(start, goal, radius)


def cheapest_plain(query: GoalQuery, shortest: Path) -> Path:
    """The cheapest that ends on the goal, in an allowed heading and with the approach.

    `shortest` is the shortest path to the goal, or to its position if the heading has a tolerance.
    It wins every tie.
    """
    goal, radius, weights = query.goal, query.radius, query.weights
    to_beat = math.inf
    yaw = shortest.end[2]
    if (yaw == goal.yaw or allows_heading(goal, yaw)) and _ends_with(shortest, goal.approach):
        length = shortest.length / radius
        to_beat = length if weights == EVEN else cost_of(query, shortest)
        is_shortest_of_all = goal.heading_tolerance or not goal.either_heading
        if is_shortest_of_all and to_beat <= length * (1.0 + ARITHMETIC_NOISE):
            return shortest  # It pays the lowest price throughout, so nothing beats it.

    local, noise = local_goal(query)
    x, y, phi, yaw = local.x, local.y, local.yaw, goal.yaw
    if goal.heading_tolerance or goal.either_heading:
        offset = best_offset(local, noise, weights)
        phi, yaw = wrap(phi + offset), wrap(yaw + offset)
    if goal.approach:
        x, y = approach_start(local, phi)
    curve = _curve((x, y, phi, noise), weights, 0.0, gear_of(goal.approach))
    path = path_of(query.start, (goal.x, goal.y, yaw), curve, radius, goal.approach)
    if to_beat < math.inf and to_beat <= cost_of(query, path) + TIE_SLACKS * slack_for(noise):
        return shortest
    if not path.length < math.inf:
        raise checks.overflow("goal", query.start, goal[:3], "turning_radius", radius)
    return path


def leg_between(
    start: Pose, end: Pose, radius: float, weights: Weights, before: float, after: float
) -> Path:
    """The cheapest path between two poses, whose headings a search may have left slightly off."""
    x, y, phi, noise = to_local(*start, *end, radius)
    curve = _curve((x, y, phi, slack_at(x, y, phi, noise)), weights, before, after)
    return path_of(start, end, curve, radius)


def path_of(
    start: Pose, end: Pose, curve: Sequence[float], radius: float, approach: float = 0.0
) -> Path:
    """A curve in metres, and then the approach."""
    kind, first_turn, last_turn, a, b, c, d, e = curve
    out, back = first_turn / radius, last_turn / radius
    a, b, c, d, e = a * radius, b * radius, c * radius, d * radius, e * radius
    if approach and not (d or e) and c * approach > 0.0:
        c, approach, kind = c + approach, 0.0, NO_KIND
    length = abs(a) + abs(b) + abs(c) + abs(d) + abs(e) + abs(approach)
    pieces = out, a, -out, b, 0.0, c, -back, d, back, e, 0.0, approach
    return from_record((length, NO_KIND if approach else kind, *start, *end, *pieces))


def _curve(goal: tuple[float, ...], weights: Weights, before: float, after: float) -> Any:
    """To a goal (x, y, φ, noise) in the start's frame."""
    if weights == EVEN:
        return solvers.shortest()(*goal)
    return solvers.cheapest()(goal, weights, before, after)


def _ends_with(path: Path, approach: float) -> bool:
    if not approach:
        return True
    record = path._record
    for place in range(len(record) - 1, SEGMENTS, -2):
        if record[place]:
            return record[place - 1] == 0.0 and record[place] * gear_of(approach) >= abs(approach)
    return False
