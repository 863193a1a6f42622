"""What a planner compiles, and when."""

import time

import pytest

import rs_planner as rs
from rs_planner.backends import compiler, native
from support.processes import run
from support.scenes import box, hall

pytest.importorskip("numba")

WITHOUT_OPTIONS = """
import sys, rs_planner as rs
sys.path.append({folder!r})
from rs_planner.backends import compiler, waiting
from support.scenes import box, hall
with waiting.announced_as(""):
    wedge = [(-0.2, -0.2), (0.5, 0), (-0.2, 0.2)]
    planner = rs.Planner(hall(box(5, 3, 7, 5)), wedge, 0.5, {wishes})
    before = len(compiler.COMPILED)
    for goal in (9, 4, 1), (3, 4, 0), (1.9, 4.1, 3), (7.3, 4, 1.5):
        planner.plan((2, 4, 0), goal)
names = [function.__name__ for function, _ in compiler.COMPILED]
print(*names[:before], "|", *names[before:])
"""


@pytest.mark.parametrize("wishes", ["", "clearance=0.4"])
def test_a_new_planner_compiles_what_a_plan_to_a_pose_needs_and_no_more(wishes, request):
    output = run(WITHOUT_OPTIONS.format(folder=str(request.path.parents[1]), wishes=wishes))
    at_once, later = (set(part.split()) for part in output.split("|"))
    assert "advance" in at_once and not later
    assert not at_once & {
        "_way_back",
        "two_segments",
        "_weighted",
        "fill_costs",
        "next_round",
        "_drive_clear",
    }
    assert ("_penalty" in at_once) == bool(wishes)


def test_the_wait_for_an_option_is_not_taken_from_the_timeout(monkeypatch):
    planner = rs.Planner(hall(box(5, 3, 7, 5)), 0.3, 0.5)
    real, waits = compiler._compiled, []

    def slowly(function, *arguments):
        if function.__name__ == "choose_ending":
            waits.append(time.sleep(1.1))
        return real(function, *arguments)

    native._native.cache_clear()
    monkeypatch.setattr(compiler, "_compiled", slowly)
    assert planner.plan((2, 4, 0), (9, 4, 0), position_tolerance=0.1, timeout=1.0).length > 7
    assert len(waits) == 1
