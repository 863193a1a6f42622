import math

import numpy as np
import pytest

from rs_planner.kernel.goal_region import (
    NO_PATH,
    GoalRegion,
    Outcome,
    allows_heading,
    approach_start,
    contains,
    is_better_end,
    miss_from,
    nearest_heading,
)
from rs_planner.kernel.objective import EVEN, Weights


def turn(one, other):
    return np.abs((one - other + math.pi) % math.tau - math.pi)


@pytest.mark.parametrize("either", [0.0, 1.0])
@pytest.mark.parametrize("tolerance", [0.0, 0.3, 2.0, math.pi])
def test_the_nearest_heading_is_allowed_and_no_allowed_one_is_nearer(tolerance, either):
    goal = GoalRegion(0.0, 0.0, 2.9, tolerance, either, 0.0, 0.0)
    allowed = goal.yaw + np.linspace(-tolerance, tolerance, 2001)
    allowed = np.append(allowed, allowed + either * math.pi)
    for heading in np.random.default_rng(1).uniform(-7, 7, 100).tolist():
        nearest, gap = nearest_heading(goal, heading), turn(allowed, heading).min()
        assert allows_heading(goal, nearest)
        assert turn(nearest, heading) == pytest.approx(gap, abs=0.002)
        assert allows_heading(goal, heading) == (turn(nearest, heading) < 1e-9)


def test_the_approach_leads_to_the_goal():
    goal = GoalRegion(1.0, 2.0, math.pi / 2, 0.1, 0.0, -3.0, 0.5)
    assert approach_start(goal, goal.yaw) == pytest.approx((1, 5))
    assert miss_from(goal, 1.3, 5.4, goal.yaw) == pytest.approx(0.5)
    assert contains(goal, 1.3, 2.3, 1.5)
    assert not contains(goal, 1.4, 2.4, 1.5)
    assert not contains(goal, 1.0, 2.0, 1.4)


def chosen(paths, exact, weights=EVEN):
    best = exact
    for path in paths:
        best = path if is_better_end(path, best, exact, weights, 1.0) else best
    return best


def test_the_tolerance_is_spent_only_to_save_a_cusp_or_a_loop_at_no_higher_cost():
    exact = Outcome(8.0, 8.0, 1, 0.0)
    for path in Outcome(7.9, 7.9, 0, 0.1), Outcome(2.0, 2.0, 1, 0.1):
        assert chosen([path], exact) == path
    for path in Outcome(7.0, 7.0, 1, 0.1), Outcome(8.1, 8.1, 0, 0.1), Outcome(6.0, 6.0, 1, 2.0):
        assert chosen([path], exact) == exact


def test_a_loop_that_was_avoided_in_the_dearer_gear_counts_but_stopping_short_does_not():
    weights, exact = Weights(1.0, 100.0, 0.0), Outcome(300.0, 3.0, 0, 0.0)
    forward, short = Outcome(3.0, 3.0, 0, 0.1), Outcome(290.0, 2.9, 0, 0.1)
    assert chosen([forward], exact, weights) == forward
    assert chosen([short], exact, weights) == exact


@pytest.mark.parametrize("order", [1, -1])
def test_of_those_that_save_the_most_the_nearest_wins(order):
    exact, near = Outcome(5.0, 5.0, 2, 0.0), Outcome(4.1, 4.1, 0, 0.05)
    paths = [Outcome(4.5, 4.5, 1, 0.01), near, Outcome(4.0, 4.0, 0, 0.09)]
    assert chosen(paths[::order], exact) == near
    assert chosen([*paths, exact][::order], NO_PATH) == near
    on_the_goal = Outcome(4.9, 4.9, 0, 0.0)
    assert chosen([*paths, on_the_goal][::order], NO_PATH) == on_the_goal
