"""An untested Numba gets its public interface, and a failing optimisation costs only itself."""

import json
import math

import pytest

from rs_planner.backends import optimisations
from rs_planner.backends.installing import NEWEST_TESTED, OLDEST_TESTED, install_command
from support.processes import run

pytest.importorskip("numba")

SCRIPT = """
import json, sys, warnings, numba, numpy as np
{prelude}
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    import rs_planner as rs
    from rs_planner import jit
    from rs_planner.backends import compiler, optimisations
    o, goals = (0.0, 0.0, 0.0), np.random.default_rng(0).uniform(-4, 4, (601, 3))
    def nearest():
        index = rs.PoseIndex(1.0)
        index.add(goals)
        return index.nearest(o, 3)[0].tolist()
    def detour():
        world = rs.OccupancyMap.from_polygons([[(5, 3), (7, 3), (6, 5)]], (0, 0, 12, 8), 0.1)
        planner = rs.Planner(world, 0.3, 1.0)
        path = planner.plan((2, 4, 0), (10, 4, 0), timeout=60)
        return [path.length, float(planner.is_free(path))]
    answers = [{calls}]
print(json.dumps({{
    "answers": answers,
    "backend": rs.backend(),
    "said": [str(w.message) for w in caught if w.category is rs.PlanningWarning],
    "failed": list(optimisations.FAILED),
    "compiled": [function.__name__ for function, _ in compiler.COMPILED],
    "modules": [name for name in sys.modules if name.startswith("rs_planner.backends.")],
}}))
"""
SINGLE = "[rs.distance(o, goal, 1) for goal in goals[:9].tolist()]"
BATCH = "rs.distance(o, goals, 1.0).tolist()"
DETOUR = "detour()"
EVERY_KIND = [
    SINGLE,
    BATCH,
    "rs.plan_many(o, goals, 1).segment_lengths.ravel().tolist()",
    "rs.plan(o, (1, 2), 1).sample(0.5).poses.ravel().tolist()",
    "numba.njit(lambda: [jit.distance(o, (1, 2, 3), 1), jit.plan(o, (1, 2), 1).length])()",
    "nearest()",
    DETOUR,
]
INTERNALS = tuple(f"rs_planner.backends.{name}" for name in ("lowering.", "lanes.", "unboxing"))
BREAK = """
import rs_planner.backends.{0} as module
def broken(*_, **__):
    raise KeyError("it has moved")
module.{1} = broken
"""


def outcome(calls, prelude="", **environment):
    output = run(SCRIPT.format(prelude=prelude, calls=", ".join(calls)), **environment)
    assert output.startswith("{"), output
    return json.loads(output)


def assert_as_usual(found, calls):
    assert found["backend"] == "numba"
    for answer, usual in zip(found["answers"], outcome(calls)["answers"], strict=True):
        assert answer == pytest.approx(usual, abs=1e-6)


@pytest.mark.parametrize(("series", "step"), [(OLDEST_TESTED, -1), (NEWEST_TESTED, 1)])
def test_only_releases_of_the_tested_series_count_as_tested(series, step):
    major, minor = series
    for suffix in "0", "12", "1+dfsg":
        assert optimisations.is_tested(f"{major}.{minor}.{suffix}")
    for other in f"{minor + step}.0", f"{minor}.0rc1", f"{minor}.0dev0+12.gabc":
        assert not optimisations.is_tested(f"{major}.{other}")
    assert not optimisations.is_tested(f"{major + 1}.{minor}.0")
    assert not optimisations.is_tested("0+unknown")


def test_an_untested_numba_does_all_by_its_public_interface_and_says_so_once():
    # LLVM's passes would take most of the time, and are the same either way.
    found = outcome(EVERY_KIND, "numba.__version__ = '9.0.0'", NUMBA_OPT="0")
    assert_as_usual(found, EVERY_KIND)
    (said,) = found["said"]
    assert said.startswith("Numba 9.0.0 was not tested") and install_command(replace=True) in said
    assert not [name for name in found["modules"] if name.startswith(INTERNALS)]
    assert {"one_length", "fill_nearest", "advance"} <= set(found["compiled"])


def test_if_lanes_fail_a_batch_is_still_compiled_and_a_planner_still_works():
    calls = [BATCH, DETOUR]
    prelude = "sys.modules['rs_planner.backends.lanes.tracing'] = None"
    found = outcome(calls, prelude)
    assert_as_usual(found, calls)
    assert found["failed"] == [optimisations.LANES] and len(found["said"]) == 1
    assert any("pose_lengths" in name for name in found["compiled"])


@pytest.mark.parametrize(
    ("name", "prelude"),
    [
        (optimisations.UNBOXING, BREAK.format("unboxing", "read_number")),
        (optimisations.LINKING, BREAK.format("lowering.linking", "passes_for")),
        (optimisations.LINKING, BREAK.format("lowering.late_calls", "address_of_code")),
        (optimisations.CACHE, BREAK.format("lowering.cache", "attach")),
        (optimisations.CACHE, BREAK.format("lowering.cache", "Cache._save")),
    ],
    ids=["unboxing", "linking", "late calls", "cache", "saving"],
)
def test_a_failure_costs_only_that_optimisation(name, prelude, tmp_path):
    found = outcome(
        ["rs.best_heading(o, (5, 0), 1), rs.best_heading(o, (1, 1), 1)"],
        prelude,
        NUMBA_CACHE_DIR=str(tmp_path),
    )
    assert found["answers"] == pytest.approx([0, math.pi / 2]) and found["backend"] == "numba"
    assert found["failed"] == [name] and found["compiled"] == ["one_heading"]
    (said,) = found["said"]
    assert name in said and "it has moved" in said
    assert list(tmp_path.rglob("*.nbc"))


def test_if_references_fail_tuples_are_passed_by_value():
    prelude = BREAK.format("lowering.references", "with_references")
    prelude += "from rs_planner.backends.native import native\ndef first(pair): return pair[0]"
    found = outcome(["native(first)((5.0, 2))"], prelude)
    assert (found["answers"], found["failed"]) == ([5], [optimisations.REFERENCES])


def test_without_direct_calls_the_dispatcher_takes_what_they_took():
    prelude = BREAK.format("compiler", "_entry_point")
    prelude += "import collections\nPair = collections.namedtuple('Pair', 'a b')\n"
    prelude += "def first(pair): return pair[0]"
    call = "compiler.compiled(first, '(UniTuple(f8, 2),)', brief=True)(Pair(5.0, 2.0))"
    found = outcome([call], prelude)
    assert (found["answers"], found["failed"]) == ([5], [optimisations.DIRECT_CALLS])


def test_an_entry_that_cannot_be_compiled_costs_no_other():
    calls = ["nearest()", BATCH, DETOUR]
    found = outcome(calls, "sys.modules['rs_planner.neighbours.compiled_forest'] = None")
    assert_as_usual(found, calls)
    on_import, said = found["said"]
    assert on_import.startswith("Numba cannot use a PoseIndex in your compiled code")
    assert said.startswith("Numba cannot compile one part") and "compiled_forest" in said


def test_what_needs_numba_and_cannot_be_compiled_is_tried_once_and_refused_each_time():
    prelude = """
from rs_planner.backends import native
real, tries = native.compiled_for, []
native.compiled_for = lambda *arguments: tries.append(1) or real(*arguments)
def unknown_to_numba(x): return x.nothing
def refusal():
    try:
        native.native(unknown_to_numba)(1.0)
    except rs.MissingDependencyError as error:
        return str(error)
"""
    found = outcome(["refusal()", "refusal()", "len(tries)"], prelude)
    first, second, tries = found["answers"]
    assert "needs Numba, but compiling failed with TypingError" in first
    assert (second, tries, found["backend"], found["failed"]) == (first, 1, "numba", [])


def test_compiled_code_keeps_distances_if_it_cannot_have_objects():
    call = "numba.njit(lambda: jit.distance(o, (0, 2, np.pi), 1))(), jit.plan(o, (5, 0), 1).length"
    found = outcome([call], "sys.modules['rs_planner.jit.stand_ins'] = None")
    assert found["answers"] == pytest.approx([math.pi, 5])
    (said,) = found["said"]
    assert said.startswith("Numba cannot use plan or a PoseIndex in your compiled code")


def test_a_warning_that_is_made_an_error_does_not_switch_numba_off():
    code = """
import sys, warnings, rs_planner as rs
sys.modules["rs_planner.backends.unboxing"] = None
warnings.simplefilter("error", rs.PlanningWarning)
for _ in range(2):
    try:
        print(rs.best_heading((0, 0, 0), (5, 0), 1), rs.backend())
    except rs.PlanningWarning as warning:
        print(str(warning).split(",")[0])
"""
    assert run(code).splitlines() == ["An optimisation failed", "0.0 numba"]
