"""`rs-planner compile`. That its parts leave out nothing is for `test_parts.py`."""

import pytest

from rs_planner.parts import PARTS
from support.processes import run as run_python

COMMAND = """
import sys
from rs_planner.backends import waiting
from rs_planner.cli.main import main
from rs_planner.parts import PARTS
PARTS.clear()
PARTS["a distance"] = lambda: __import__("rs_planner").distance((0, 0, 0), (1, 2, 3), 1)
sys.stderr, waiting._PATIENCE = sys.stdout, 0.0
print(main(["compile"]))
"""
LATER = "import rs_planner as rs; rs.distance((0, 0, 0), (1, 2, 3), 1)"


def test_it_names_each_part_and_ends_well(run):
    pytest.importorskip("numba")
    status, out, err = run("compile")
    *progress, last = err.splitlines()
    assert (status, out) == (0, "") and "all is compiled" in last
    assert [line.split(": ")[-1] for line in progress] == list(PARTS)


def test_a_later_process_loads_what_it_kept(tmp_path):
    pytest.importorskip("numba")
    progress, _, status = run_python(COMMAND, NUMBA_CACHE_DIR=str(tmp_path)).splitlines()
    assert progress.endswith("1 of 1: a distance") and status == "0"
    (line,) = run_python(LATER, NUMBA_CACHE_DIR=str(tmp_path), NUMBA_DEBUG_CACHE="1").splitlines()
    assert "loaded from" in line


def test_it_fails_if_nothing_can_be_kept(tmp_path):
    pytest.importorskip("numba")
    (tmp_path / "file").touch()
    *_, error, status = run_python(COMMAND, NUMBA_CACHE_DIR=str(tmp_path / "file")).splitlines()
    assert "could not be kept" in error and "NUMBA_CACHE_DIR" in error and status == "1"


@pytest.mark.parametrize(
    ("prelude", "environment", "cause"),
    [
        ("", {"RS_PLANNER_BACKEND": "numpy"}, "switched off by RS_PLANNER_BACKEND"),
        ("import sys; sys.modules['numba'] = None", {}, "not installed. Run: "),
    ],
)
def test_it_says_why_numba_cannot_be_used(prelude, environment, cause):
    error, status = run_python(prelude + COMMAND, **environment).splitlines()
    assert "compiling needs Numba" in error and cause in error and status == "1"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--goal 80 3 0", "goal (80.0, 3.0, 0.0) is outside the map"),
        ("--waypoint 3 -1 --goal 8 3", "waypoints[0] (3.0, -1.0) is outside the map"),
        ("--goal 8 3 0 --timeout -1", "timeout"),
        ("--goal 8 3 0 --start-tolerance -1", "tolerance"),
        ("--goal 8 3 0 --approach -1 --costs reverse=inf", "approach"),
    ],
)
def test_bad_flags_are_refused_before_the_planner_is_made(flags, words, hall, refusal, monkeypatch):
    monkeypatch.setattr("rs_planner.Planner", lambda *_, **__: pytest.fail("it would compile"))
    line = "plan --map hall.yaml --footprint 0.3 --turning-radius 1 --start 1 3 0"
    assert words in refusal(f"{line} {flags}", status=1 if "outside" in words else 2)
