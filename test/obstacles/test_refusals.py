"""What the planner does when it cannot plan, and how a search is ended."""

import math
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

pytest.importorskip("numba")

import rs_planner as rs
from rs_planner.obstacles import detour
from rs_planner.obstacles.search import attempts
from support import scenes
from support.scenes import CAR, CAR_RADIUS, ROBOT, ROBOT_RADIUS, box, hall

PILLAR = hall(box(5, 3, 7, 5))
START, GOAL = (2.0, 4.0, 0.0), (10.0, 4.0, 0.0)


def planner(world=PILLAR, footprint=ROBOT, **options):
    return rs.Planner(world, footprint, ROBOT_RADIUS, **options)


@pytest.fixture(scope="module")
def hopeless():
    """A planner and a query that only a search of every pose could refuse."""
    world, start, goal = scenes.placed(*scenes.dead_end(4.5))
    return rs.Planner(world, CAR, CAR_RADIUS), start, goal


@pytest.mark.parametrize(
    ("start", "goal", "error", "words"),
    [
        ((6, 4, 0), GOAL, rs.StartBlockedError, "start"),
        ((0.1, 4, 0), GOAL, rs.StartBlockedError, "edge of the map"),
        (START, (7.2, 4, 0), rs.GoalBlockedError, "goal"),
        (START, (7.2, 4), rs.GoalBlockedError, "every heading"),
        ((-1, 4, 0), GOAL, rs.OutsideMapError, "start"),
        ((6, 4, 0), (1e300, 4), rs.OutsideMapError, "goal"),
        (START, (math.nan, 4), rs.InvalidInputError, "goal"),
        ((2, 4), GOAL, rs.InvalidInputError, "start"),
    ],
)
def test_each_cause_has_its_error(start, goal, error, words):
    with pytest.raises(error, match=words):
        planner().plan(start, goal)


def test_a_bad_waypoint_is_named():
    with pytest.raises(rs.GoalBlockedError, match=r"waypoints\[1\]"):
        planner().plan_through(START, [(3, 6), (6, 4), GOAL])
    with pytest.raises(rs.OutsideMapError, match=r"waypoints\[0\]"):
        planner().plan_through(START, [(3, 60), GOAL])


@pytest.mark.parametrize("approach", [4.0, 1e100])
def test_a_blocked_approach_is_a_blocked_goal(approach):
    with pytest.raises(rs.GoalBlockedError, match="approach"):
        planner().plan(START, GOAL, approach=approach)


def test_one_cell_under_the_body_blocks_it():
    with pytest.raises(rs.StartBlockedError):
        rs.Planner(hall(box(4.01, 4.31, 4.02, 4.32)), CAR, CAR_RADIUS).plan(START, (7, 6))


@pytest.mark.parametrize(
    ("door", "footprint"), [(0, ROBOT), (7, ROBOT), (8, ROBOT), (9, 0.225), (9, 0.24)]
)
@pytest.mark.parametrize("goal", [GOAL, GOAL[:2]])
def test_a_walled_off_goal_is_refused_without_a_search(door, footprint, goal, monkeypatch):
    walled = planner(scenes.wall_with_door(door), footprint)
    monkeypatch.setattr(detour, "find_leg", None)
    with pytest.raises(rs.NoRouteError, match="walled off"):
        walled.plan(START, goal)


def test_cells_that_meet_only_at_their_corners_are_a_wall_to_the_smallest_robot():
    with pytest.raises(rs.NoRouteError, match="walled off"):
        rs.Planner(rs.OccupancyMap(np.eye(20, dtype=bool), 1), 0.01, 1).plan((9, 2, 0), (2, 9, 0))


def test_a_robot_that_cannot_leave_has_no_route():
    with pytest.raises(rs.NoRouteError, match="every manoeuvre"):
        planner().plan((4.6, 4, 0), GOAL, costs=rs.Costs(reverse=math.inf))


@pytest.mark.parametrize(
    ("value", "options", "passes"),
    [
        (99, {}, True),
        (99, {"occupied_threshold": 99}, False),
        (-1, {}, False),
        (-1, {"allow_unknown": True, "occupied_threshold": 1}, True),
        (100, {"allow_unknown": True}, False),
    ],
)
def test_which_cells_block(value, options, passes):
    world = rs.OccupancyMap(np.where(PILLAR.cells, value, 0), 0.05)
    assert (planner(world, **options).plan(START, GOAL).word == "S+") == passes


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("world", "depot.yaml"),
        ("footprint", 0),
        ("footprint", 1e200),
        ("turning_radius", -1),
        ("turning_radius", 1e12),
        ("padding", -0.1),
        ("padding", math.nan),
        ("occupied_threshold", 0.65),
        ("occupied_threshold", 254),
        ("allow_unknown", "no"),
    ],
)
def test_a_bad_argument_is_named(argument, value):
    arguments = {"world": PILLAR, "footprint": ROBOT, "turning_radius": 1, argument: value}
    with pytest.raises(rs.InvalidInputError, match=argument):
        rs.Planner(**arguments)


@pytest.mark.parametrize(("argument", "value"), [("timeout", 0), ("timeout", None), ("cancel", 1)])
def test_a_bad_limit_is_named(argument, value):
    with pytest.raises(rs.InvalidInputError, match=argument):
        planner().plan(START, GOAL, **{argument: value})


def test_no_map():
    with pytest.raises(rs.NoMapError):
        planner(None)


def test_a_search_times_out(hopeless):
    stuck, start, goal = hopeless
    with pytest.raises(rs.PlanningTimeoutError, match=r"0\.05 s"):
        stuck.plan(start, goal, timeout=0.05)


def test_another_thread_cancels_a_search(hopeless):
    stuck, start, goal = hopeless
    cancel = threading.Event()
    threading.Timer(0.05, cancel.set).start()
    with pytest.raises(rs.PlanningTimeoutError, match="cancelled"):
        stuck.plan(start, goal, timeout=60, cancel=cancel)


def test_ctrl_c_ends_a_search(hopeless):
    stuck, start, goal = hopeless
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            stuck.plan(start, goal, timeout=60)
    finally:
        signal.signal(signal.SIGINT, previous)


def test_a_search_ends_at_its_cap_on_memory(hopeless, monkeypatch):
    stuck, start, goal = hopeless
    monkeypatch.setattr(detour, "ATTEMPTS", attempts.ATTEMPTS[:1])
    with pytest.raises(rs.NoRouteError, match="memory"):
        stuck.plan(start, goal, timeout=60)


def test_threads_share_a_planner():
    shared, goals = planner(), [(10, y, y) for y in np.linspace(1, 7, 24)]
    with ThreadPoolExecutor(4) as pool:
        paths = list(pool.map(lambda goal: shared.plan(START, goal, timeout=60), goals))
    assert paths == [shared.plan(START, goal, timeout=60) for goal in goals]


def run(script, **environment):
    setting = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), **environment}
    return subprocess.run(
        [sys.executable, "-c", script], env=setting, capture_output=True, text=True, check=False
    )


def test_without_numba_the_error_says_how_to_install_it():
    result = run(
        "import sys; sys.modules['numba'] = None\n"
        "import rs_planner as rs\n"
        "rs.Planner(rs.OccupancyMap([[0]], 1.0), 0.1, 1.0)"
    )
    assert "MissingDependencyError" in result.stderr
    assert "-m pip install" in result.stderr


@pytest.mark.parametrize("goal", [GOAL, (3, 4, 0)])
def test_a_call_that_is_cancelled_already_does_nothing(goal):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(rs.PlanningTimeoutError):
        planner().plan(START, goal, cancel=cancel)
    with pytest.raises(rs.PlanningTimeoutError):
        planner().plan_through(START, [goal], cancel=cancel)


def test_the_time_out_covers_the_choice_of_headings():
    empty = planner(rs.OccupancyMap(np.zeros((40, 1300), bool), 0.1, (-2, -2, 0)))
    waypoints = [(x, math.sin(x / 4)) for x in np.arange(0.04, 120, 0.04)]
    with pytest.raises(rs.PlanningTimeoutError):
        empty.plan_through((0, 0, 0), waypoints, costs=rs.Costs(reverse=2, cusp=0.5), timeout=0.1)
