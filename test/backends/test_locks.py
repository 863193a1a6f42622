"""A child that is forked while another thread is at work in the library can use all of it."""

import os

import pytest

from support.processes import run

pytest.importorskip("numba")
pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="This system does not fork")

# `pause` holds the other thread inside the library until the fork has begun, and a little longer.
FORK = """
import os, signal, threading, time, warnings, numba, numpy as np, rs_planner as rs
warnings.simplefilter("ignore", DeprecationWarning)
inside, forking, o = threading.Event(), threading.Event(), (0.0, 0.0, 0.0)
os.register_at_fork(before=forking.set)

def pause(function):
    def paused(*arguments, **options):
        if not inside.is_set():
            inside.set(), forking.wait(), time.sleep(0.2)
        return function(*arguments, **options)
    return paused

{scene}
thread = threading.Thread(target=work)
thread.start(), inside.wait()
if not (child := os.fork()):
    signal.alarm(120)
    later = threading.Thread(target=lambda: print(work(), flush=True))
    work(), later.start(), later.join(), os._exit(0)
thread.join()
print(os.waitpid(child, 0)[1], work())
"""
SCENES = {
    "nearest": """
index = rs.PoseIndex(1.0)
index.add((5, 0, 0))
index._backend = index._backend._replace(fill_nearest=pause(index._backend.fill_nearest))
work = lambda: index.nearest(o)[0]
""",
    "path_to": """
from rs_planner.obstacles.reach import reach_map
field = rs.Planner(rs.OccupancyMap(np.zeros((9, 12), bool), 1.0), 0.1, 1.0).reach_map((2.5, 4.5, 0))
reach_map.native = pause(reach_map.native)
work = lambda: round(field.path_to((7.5, 4.5)).length, 6)
""",
    "a compile of ours": """
from rs_planner.backends import compiler
compiler._digest = pause(compiler._digest)
work = lambda: rs.distance(o, (5, 0, 0), 1)
""",
    "a compile of the user's": """
five = lambda: None
numba.extending.overload(five, strict=False)(pause(lambda: lambda: 5.0))
work = lambda: rs.distance(o, (numba.njit(lambda: five())(), 0, 0), 1)
""",
    "a cached property": """
rs.checks.wrapped_array = pause(rs.checks.wrapped_array)
inside.set()
batches = [rs.plan_many(o, [(5, 0, 0)], 1) for _ in range(4)]
inside.clear()
work = lambda: batches.pop().end[0, 0]
""",
}
TWO_COMPILERS = """
import signal, threading, time, numba, rs_planner as rs
from rs_planner import jit
signal.alarm(120)
o, five = (0.0, 0.0, 0.0), lambda: None
other = threading.Thread(target=rs.best_heading, args=(o, (1, 2), 1))

@numba.extending.overload(five)
def _():
    if other.ident is None:
        other.start(), time.sleep(0.5)
    return lambda: 5.0

print(numba.njit(lambda: jit.distance(o, (five(), 0.0, 0.0), 1.0))())
"""


@pytest.mark.parametrize("scene", SCENES)
def test_a_fork_while_another_thread_is_in(scene):
    assert run(FORK.format(scene=SCENES[scene])).split() == ["5.0", "0", "5.0"]


def test_a_thread_compiles_ours_while_another_compiles_a_function_that_calls_ours():
    assert run(TWO_COMPILERS) == "5.0"
