"""The deadline is looked at all through the work. Calls are counted, so no clock is involved."""

import sys

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.waypoints import MAX_WAYPOINTS, plan_preferred_through
from support.preferences import FORWARD_ONLY, ORIGIN


def wave(count, columns):
    x = 0.4 * np.arange(1, count + 1)
    poses = np.column_stack([x, np.sin(x / 4), np.arctan(np.cos(x / 4) / 4)])
    return (poses + np.random.default_rng(1).normal(0, 0.03, poses.shape))[:, :columns]


def most_calls_between_checks(waypoints, preferences):
    plan_preferred_through(ORIGIN, waypoints[:9], 0.75, preferences)  # Compiles
    calls = [0]

    def count(*_):
        calls[-1] += 1

    sys.setprofile(count)
    try:
        plan_preferred_through(ORIGIN, waypoints, 0.75, preferences, lambda: calls.append(0))
    finally:
        sys.setprofile(None)
    return max(calls)


@pytest.mark.parametrize(
    "columns, options",
    [
        (2, {}),
        (2, {"costs": FORWARD_ONLY, "approach": 1}),
        (3, {"min_stroke": 0.3, "waypoint_tolerance": 0.01}),
    ],
)
def test_the_work_between_two_checks_does_not_grow_with_the_waypoints(columns, options):
    if rs.backend() != "numba":
        pytest.skip("only the obstacle planner has a deadline")
    few, many = (
        most_calls_between_checks(wave(count, columns), Preferences(**options))
        for count in (200, 600)
    )
    assert many < 1.5 * few


def test_a_deadline_that_has_passed_ends_the_work_at_the_first_waypoint():
    def check():
        raise rs.PlanningTimeoutError("too late")

    waypoints = iter(wave(MAX_WAYPOINTS, 2))
    with pytest.raises(rs.PlanningTimeoutError):
        plan_preferred_through(ORIGIN, waypoints, 0.75, Preferences(), check)
    assert len(list(waypoints)) == MAX_WAYPOINTS - 1
