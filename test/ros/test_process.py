"""The node as a program: how it starts, survives faults and stops. Also the example client."""

import signal
import sys

import pytest

pytest.importorskip("rclpy")

from nav_msgs.msg import MapMetaData, Path
from rclpy.utilities import get_rmw_implementation_identifier

import rs_planner as rs
from rs_planner.srv import ComputePath
from support.ros import (
    LATCHED,
    PATIENCE,
    ROOT,
    Program,
    new_namespace,
    point,
    pose,
    running_node,
    start_node,
)

SIGNALS = [signal.SIGINT, signal.SIGTERM]

# Makes a library call print when it begins, and then go on where nothing can interrupt it.
STUCK = """
import time, rs_planner
def stuck(*arguments):
    print("stuck", flush=True)
    time.sleep(600)
rs_planner.{} = stuck
"""

FAULTY = """
import rs_planner
real = rs_planner.plan
def faulty(start, goal, *more, **options):
    return 1 / 0 if goal[0] == 13 else real(start, goal, *more, **options)
rs_planner.plan = faulty
"""


def assert_stops_cleanly(program, number):
    program.process.send_signal(number)
    assert program.stop(number) == 0
    assert "Traceback" not in program.output()


@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_ends_an_idle_node_in_good_order(number):
    # A node that exits without this stays in its peers' graph, with services that never answer.
    prelude = "import atexit, rclpy; atexit.register(lambda: print('ROS is up:', rclpy.ok()))"
    with running_node(prelude=prelude) as peer:
        assert peer.call("compute_path").success
        assert_stops_cleanly(peer.program, number)
        assert "ROS is up: False" in peer.program.output()


def test_a_signal_ends_start_up():
    with start_node(new_namespace(), prelude=STUCK.format("backend")) as program:
        program.wait_for("stuck")
        assert_stops_cleanly(program, signal.SIGINT)
        assert "Ready" not in program.output()


def test_maps_delay_no_path_and_a_signal_ends_them():
    with running_node(prelude=STUCK.format("distance_map"), publish_maps=True) as peer:
        assert peer.call("compute_path", goal=pose(1, 0)).success
        peer.program.wait_for("stuck")
        peer.send("compute_distance_map", info=MapMetaData(resolution=1.0, width=100, height=1))
        peer.until(lambda: peer.program.output().count("stuck") == 2)
        assert peer.call("compute_path", goal=pose(2, 0)).success
        assert_stops_cleanly(peer.program, signal.SIGTERM)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("turning_radius", "-1", "turning_radius must be from"),
        ("avoid_obstacles", "true", "pip install"),
        ("footprint", "[[1,1],[1,-1],[-1,0]]", "quote a polygon"),
    ],
)
def test_a_bad_value_at_start_up_ends_the_node_with_one_line(name, value, words):
    with start_node(new_namespace(), **{name: value}) as program:
        assert program.process.wait(PATIENCE) == 1
        (line,) = program.output().splitlines()
        assert name in line
        assert words in line


def test_a_fault_is_answered_and_the_node_keeps_serving():
    with running_node(prelude=FAULTY) as peer:
        response = peer.call("compute_underspecified", goal=point(13, 0))
        assert response.error_code == ComputePath.Response.INTERNAL_ERROR
        assert "ZeroDivisionError" in response.message
        assert not peer.call("get_plan", goal=pose(13, 0)).plan.poses
        assert peer.call("compute_path", goal=pose(12, 0)).success


def test_a_response_is_sent_again_but_not_for_ever():
    with running_node() as peer:
        if get_rmw_implementation_identifier() != "rmw_fastrtps_cpp":
            pytest.skip("only Fast DDS reports a client that it has not discovered")
        # This client's requests arrive, but it asks too much of responses ever to be matched.
        deaf = peer.node.create_client(ComputePath, "rs_planner/compute_path", qos_profile=LATCHED)
        paths = peer.subscribe(Path, "path")
        asking = peer.node.create_timer(0.5, lambda: deaf.call_async(ComputePath.Request()))
        peer.until(lambda: paths)
        asking.cancel()
        peer.program.wait_for("was not reached in 20 tries")
        assert peer.call("compute_path", goal=pose(1, 0)).success
        assert "Traceback" not in peer.program.output()


def test_the_example_client_prints_the_path():
    with running_node() as peer:
        command = [sys.executable, ROOT / "examples/client.py"]
        with Program([*command, "--ros-args", "-r", f"__ns:={peer.namespace}"]) as client:
            assert client.process.wait(PATIENCE) == 0, client.output()
            length = rs.distance((0, 0, 0), (2, 3, 1.5707963), 1.5)
            assert client.output().startswith(f"{length:.3f} m in ")
