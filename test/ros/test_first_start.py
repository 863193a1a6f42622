"""The node answers while it compiles, and finds what `rs-planner compile` has kept."""

import signal
import sys

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("numba")

from nav_msgs.msg import MapMetaData

import rs_planner as rs
from rs_planner.msg import Costs, Options, Waypoint
from rs_planner.srv import ComputePath
from support.ros import (
    EXECUTABLE,
    START_PATIENCE,
    Program,
    point,
    pose,
    running_node,
    starting_node,
)

Code = ComputePath.Response

# Whoever asks for machine code waits, with the compiler's lock, until a file exists.
SLOW_COMPILER = """
import os, time
from rs_planner.backends import compiler
real = compiler._compiled
def slow(*arguments):
    while not os.path.exists({!r}):
        time.sleep(0.01)
    return real(*arguments)
compiler._compiled = slow
"""

TELLING_COMPILER = """
from rs_planner.backends import waiting
real = waiting.compiling
waiting.compiling = lambda module: print("not in the cache:", module) or real(module)
"""


def answers_without_obstacles(peer):
    options = Options(costs=Costs(reverse=3.0), heading_tolerance=0.1, min_stroke=0.5)
    waypoints = [Waypoint(pose=pose(3, 2), free_heading=True), Waypoint(pose=pose(1, 5, 2))]
    grid = MapMetaData(resolution=1.0, width=2, height=2)
    return [
        peer.call("compute_path", goal=pose(1, 2, 3)).length,
        peer.call("compute_path", goal=pose(0, 1), options=options).length,
        peer.call("compute_path", goal=pose(5, 3), options=Options(sharpness=0.5)).length,
        peer.call("compute_underspecified", goal=point(1, 2)).heading,
        peer.call("compute_path_through", waypoints=waypoints).length,
        peer.call("compute_distance_map", info=grid).distance[3],
        len(peer.call("get_plan", goal=pose(1, 2, 3)).plan.poses),
    ]


def test_requests_without_obstacles_do_not_wait_for_the_compiler(tmp_path):
    prelude = SLOW_COMPILER.format(str(tmp_path / "go"))
    with starting_node(backend="numba", prelude=prelude, turning_radius=1.5) as peer:
        early = answers_without_obstacles(peer)
        assert all(early) and early[0] == pytest.approx(rs.distance((0, 0, 0), (1, 2, 3), 1.5))
        assert "Ready" not in peer.program.output()
        (tmp_path / "go").touch()
        peer.program.wait_for("Ready", START_PATIENCE)
        assert answers_without_obstacles(peer) == pytest.approx(early)
        assert peer.program.compiled_when_ready(), peer.program.output()


@pytest.mark.parametrize("stops", [False, True])
def test_a_request_with_obstacles_waits_for_the_compiler_or_the_end(stops, tmp_path):
    prelude = SLOW_COMPILER.format(str(tmp_path / "go"))
    with starting_node(backend="numba", prelude=prelude, avoid_obstacles=True) as peer:
        waiting = peer.send("compute_path", goal=pose(1, 2, 3))
        grid = MapMetaData(resolution=1.0, width=2, height=2)
        assert peer.call("compute_distance_map", info=grid).success
        with pytest.raises(TimeoutError):
            peer.until(waiting.done, patience=0.3)
        if stops:
            assert peer.program.stop(signal.SIGTERM) == 0
        else:
            (tmp_path / "go").touch()
            peer.program.wait_for("Ready", START_PATIENCE)
        assert peer.result(waiting).error_code == (Code.SHUTTING_DOWN if stops else Code.NO_MAP)


def test_after_the_command_the_node_compiles_nothing():
    command = [sys.executable, EXECUTABLE.with_name("rs-planner"), "compile"]
    with Program(command, RS_PLANNER_BACKEND="numba") as program:
        assert program.process.wait(2 * START_PATIENCE) == 0, program.output()
    with running_node(backend="numba", prelude=TELLING_COMPILER, avoid_obstacles=True) as peer:
        assert "loaded from" in peer.program.output()
        assert "not in the cache" not in peer.program.output()
