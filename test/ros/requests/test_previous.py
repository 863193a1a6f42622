"""Which earlier path a replan is handed."""

import pytest

pytest.importorskip("rclpy")

import rs_planner as rs
from rs_planner.errors import held_warnings, warn
from rs_planner.ros.requests.previous import PreviousPaths

A, B, C = (4.0, 0.0, 0.0), (8.0, 3.0, 1.0), (0.0, 6.0, 3.0)


def through(memory, start, *goals):
    """Plan leg by leg. Return where each leg's previous path began and ended, or None."""
    handed = []
    for goal in goals:

        def plan(previous, start=start, goal=goal):
            handed.append(previous and (previous.start, previous.end))
            return rs.plan(start, goal, 1.0)

        start = memory.replan(start, goal, plan).end
    return handed


def test_each_visit_of_a_pose_has_its_own_leg():
    memory = PreviousPaths()
    assert through(memory, (0, 0, 0), A, B, A, C) == [None] * 4
    assert through(memory, (1, 0, 0), A, B, A, C) == [((0, 0, 0), A), (A, B), (B, A), (A, C)]
    assert through(memory, (3.5, 0, 0), B, A, C) == [((1, 0, 0), B), (B, A), (A, C)]


def test_other_goals_in_between_change_nothing_up_to_a_limit():
    memory = PreviousPaths()
    for others, handed in ((0, None), (15, (C, A)), (16, None)):
        for number in range(others):
            through(memory, C, (others, number, 0))
        assert through(memory, C, A) == [handed]


def test_a_goal_may_drift_but_not_move():
    memory = PreviousPaths()
    through(memory, C, A)
    assert through(memory, C, (4.0, 1.0, 0.0)) == through(memory, C, (4.0, 0.0, 1.0)) == [None]
    assert through(memory, C, A[:2]) == [None]
    assert through(memory, C, (4.01, 0.0, 0.0)) == [(C, A)]


def test_a_failure_loses_nothing():
    memory = PreviousPaths()
    through(memory, C, A, B)
    with pytest.raises(ZeroDivisionError):
        memory.replan(C, A, lambda _: 1 / 0)
    assert through(memory, C, A, B) == [(C, A), (A, B)]


def test_only_the_first_leg_may_begin_beside_its_start():
    memory = PreviousPaths()
    through(memory, C, A, B)
    moved, beside = (0.0, 6.1, 3.0), (4.0, 0.02, 0.0)
    assert memory.replan(moved, A, lambda previous: previous).start == C
    memory.replan(moved, A, lambda _: rs.plan(moved, beside, 1.0))
    leg = memory.replan(beside, B, lambda previous: previous or rs.plan(beside, B, 1.0))
    assert leg.start == beside


@pytest.mark.parametrize(("offset", "expected"), [(0.0, ["kept"]), (0.1, ["new"])])
def test_only_the_warnings_of_the_path_that_is_used_are_issued(offset, expected):
    def plan(previous):
        warn("kept" if previous else "new")
        return rs.plan((A[0], A[1] + offset * bool(previous), 0.0), B, 1.0)

    memory = PreviousPaths()
    through(memory, (0, 0, 0), A, B)
    through(memory, (1, 0, 0), A)
    with held_warnings() as held:
        memory.replan(A, B, plan)
    assert held == expected
