"""The first wait is announced once, bad input comes before it, and a hurried thread skips it."""

import inspect
import json
import math
import threading
from concurrent.futures import ThreadPoolExecutor
from types import FunctionType

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.backends import compiler, native, selection, waiting
from support.backends import forget_backend
from support.processes import run

pytest.importorskip("numba")

PATIENCE_OF_A_MOMENT = """
import sys, rs_planner as rs
from rs_planner.backends import waiting
sys.stderr, waiting._PATIENCE, waiting._PATIENCE_AGAIN = sys.stdout, 0.01, 1e6
waiting._PAUSE = 1e6
rs.distance((0, 0, 0), (1, 2, 3), 1)
print("first")
rs.best_heading((0, 0, 0), (1, 2), 1)
"""


def test_a_run_of_compiles_is_announced_once_while_it_lasts_and_a_cached_one_never(tmp_path):
    said, after = run(PATIENCE_OF_A_MOMENT, NUMBA_CACHE_DIR=str(tmp_path)).splitlines()
    assert said.startswith("rs_planner is compiling the solvers.") and after == "first"
    assert run(PATIENCE_OF_A_MOMENT, NUMBA_CACHE_DIR=str(tmp_path)) == "first"


def join_due_timers():
    for timer in threading.enumerate():
        if isinstance(timer, threading.Timer) and timer.interval <= 0.0:
            timer.join()


@pytest.mark.parametrize(
    ("earlier", "module", "subject"),
    [
        (0.0, "rs_planner.obstacles.search", None),
        (2.0, "rs_planner.obstacles.search", "the obstacle planner"),
        (2.0, "rs_planner.neighbours.search", "the index of poses"),
    ],
)
def test_short_compiles_add_up_to_a_wait(earlier, module, subject, monkeypatch, capsys):
    wait = waiting._Wait()
    wait.seconds, wait.ended = earlier, math.inf
    monkeypatch.setattr(waiting, "_wait", wait)
    with waiting.compiling(module):
        join_due_timers()
    said = capsys.readouterr().err
    assert f"compiling {subject}." in said if subject else not said


def test_named_work_is_announced_also_after_other_work(monkeypatch, capsys):
    wait = waiting._Wait()
    wait.seconds, wait.ended, wait.announced = 5.0, math.inf, "the solvers"
    monkeypatch.setattr(waiting, "_call_site", lambda: wait.call_site)
    monkeypatch.setattr(waiting, "_wait", wait)
    monkeypatch.setattr(waiting, "_PAUSE", math.inf)
    with waiting.announced_as("a planner"):
        for _ in range(2):
            with waiting.compiling("rs_planner.kernel"):
                join_due_timers()
    assert capsys.readouterr().err.count("compiling a planner.") == 1


def test_named_work_is_announced_once_however_long_its_pauses(monkeypatch, capsys):
    for name, value in ("_wait", waiting._Wait()), ("_PAUSE", -1.0), ("_PATIENCE", 0.0):
        monkeypatch.setattr(waiting, name, value)
    with waiting.announced_as("a planner"):
        for _ in range(2):
            with waiting.compiling("rs_planner.kernel"):
                join_due_timers()
    assert capsys.readouterr().err.count("compiling a planner.") == 1


def as_of_the_package(function):
    namespace = {**globals(), "__name__": "rs_planner.planning"}
    return FunctionType(function.__code__, namespace, closure=function.__closure__)


@pytest.mark.parametrize(
    ("module", "patience", "subject"),
    [
        ("rs_planner.obstacles.courses.smoothing", "_PATIENCE", "the solver for smooth steering"),
        ("rs_planner.obstacles.replanning", "_PATIENCE_AGAIN", "the obstacle planner"),
    ],
)
def test_a_later_call_that_compiles_for_long_is_announced_too(
    module, patience, subject, monkeypatch, capsys
):
    def first_call():
        with waiting.announced_as("the obstacle planner"), waiting.compiling("rs_planner.kernel"):
            join_due_timers()

    def later_call():
        for _ in range(2):
            with waiting.compiling(module):
                join_due_timers()

    wait = waiting._Wait()
    wait.seconds = 5.0
    for name, value in ("_wait", wait), ("_PAUSE", math.inf), (patience, 0.0):
        monkeypatch.setattr(waiting, name, value)
    as_of_the_package(first_call)()
    assert "compiling the obstacle planner." in capsys.readouterr().err
    as_of_the_package(later_call)()
    assert capsys.readouterr().err.count(f"compiling {subject}.") == 1


def refusals():
    """The message for each of many bad calls."""
    start, goal, nan, costs = (0, 0, 0), (1, 2, 3), math.nan, rs.Costs(reverse=2)
    few, many, radii = np.ones((9, 3)), np.ones((70_000, 3)), np.ones((4, 1))
    few[7, 2], many[-1, 0], radii[2] = math.inf, nan, 0.0
    world, grid = rs.OccupancyMap([[0] * 9] * 9, 1.0), rs.Grid(start, 1.0, 2, 2)
    calls = [
        lambda: rs.plan(start, goal, -1),
        lambda: rs.plan(start, (1, 2, nan), 1),
        lambda: rs.plan(start, (math.inf, 2), 1),
        lambda: rs.plan(start, goal, 0, costs=costs),
        lambda: rs.plan(start, goal, 1, approach=nan),
        lambda: rs.plan_through(start, [(1, 2), (nan, 2)], 1),
        lambda: rs.candidates(start, goal, -1),
        lambda: rs.distance(start, goal, math.inf),
        lambda: rs.distance(start, goal, 1, costs="cheap"),
        lambda: rs.distance(start, goal, 1, workers=0),
        lambda: rs.distance(start, few, 1.0),
        lambda: rs.distance(few, goal, 1.0),
        lambda: rs.distance(start, few[:3], -1.0),
        lambda: rs.distance(start, many, 1, workers=2),
        lambda: rs.distance(start, many, 1, costs=rs.Costs(reverse=math.inf)),
        lambda: rs.distance(start, few[:3], radii),
        lambda: rs.distance(few, goal, radii),
        lambda: rs.plan_many(few, goal, 1, costs=costs),
        lambda: rs.best_heading(start, goal, 1),
        lambda: rs.best_heading(start, many[-5:, :2], 1),
        lambda: rs.distance_map(start, grid, 0),
        lambda: rs.Path(start, [(0, 1)]).sample(0),
        lambda: rs.PoseIndex(nan),
        lambda: rs.Planner(world, [(0, 0), (1, 1), (1, 0), (0, 1)], 1),
        lambda: rs.Planner(world, 0.5, 1, padding=-1),
        lambda: rs.Planner(world, 0.5, 1e12),
    ]
    for call in calls:
        try:
            yield f"accepted: {call()}"
        except rs.PlanningError as error:
            yield str(error)
        except SystemExit:
            yield f"compiled for call {calls.index(call)}"


def test_bad_input_is_refused_before_any_compile_and_in_the_same_words():
    prelude = "import json, math, sys, numpy as np, rs_planner as rs\n"
    prelude += inspect.getsource(refusals)
    report = "print(json.dumps(list(refusals())))"
    no_compiler = "rs.backends.compiler._compiled = lambda *_: sys.exit()\n"
    cold = json.loads(run(prelude + no_compiler + report))
    assert cold == json.loads(run(prelude + report, RS_PLANNER_BACKEND="numpy"))[:-1] + cold[-1:]
    assert not [message for message in cold if message.startswith(("accepted", "compiled"))]


def test_a_hurried_thread_compiles_nothing_and_later_gets_machine_code(monkeypatch):
    def answers():
        goals, grid = np.ones((30, 3)), rs.Grid((0, 0, 0), 1.0, 2, 2)
        return [
            rs.plan((0, 0, 0), (1, 2, 3), 1).sample(0.5).poses[3, 0],
            rs.plan((0, 0, 0), (1, 2, 3), 1, costs=rs.Costs(reverse=3)).length,
            rs.distance((0, 0, 0), goals, 1.0)[0],
            rs.distance_map((0, 0, 0), grid, 1.0).distance[1, 1],
        ]

    real, asked, compiled = compiler._compiled, set(), threading.Event()
    monkeypatch.setenv(selection.BACKEND_VARIABLE, "numba")
    monkeypatch.setattr(compiler, "_compiled", lambda f, *a: asked.add(f.__name__) or real(f, *a))
    forget_backend()
    with ThreadPoolExecutor(1, initializer=selection.hurry_until, initargs=[compiled]) as thread:
        try:
            hurried = thread.submit(answers).result()
            assert not asked
            needing_numba = thread.submit(native.require_numba)
            assert not needing_numba.done()
        finally:
            compiled.set()
        needing_numba.result()
        assert thread.submit(answers).result() == pytest.approx(hurried)
    assert asked >= {"one_record", "fill_samples", "_cheapest", "grid_cells"}
    assert any("pose_lengths" in name for name in asked)
