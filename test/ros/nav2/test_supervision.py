"""What the Nav2 plugin sees of a node that searches, compiles, lacks Numba or stops."""

import signal
import time
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("numba")

from std_msgs.msg import Empty, UInt64

from rs_planner.srv import PlanOnCostmap
from support.nav2 import LETHAL, Plugin
from support.ros import START_PATIENCE, pose, running_node
from support.scenes import ACROSS_THE_BEND, LONG_BODY, rooms_with_a_tight_bend

Code = PlanOnCostmap.Response
ENDS = (2, 2, 0), (4, 2, 0)

SLOW_COMPILER = """
import os, time
from rs_planner.obstacles import warming_up
real = warming_up.warm_up_search
def slow(*arguments, **options):
    while not os.path.exists({!r}):
        time.sleep(0.01)
    return real(*arguments, **options)
warming_up.warm_up_search = slow
"""


def on_open_floor(peer):
    return Plugin(peer, "GridBased", np.zeros((40, 60), np.uint8))


def test_a_search_gives_signs_of_life_and_ends_on_time_on_a_cancel_and_on_a_signal():
    # No clock is published, so the signs of life must not depend on one.
    with running_node(backend="numba", use_sim_time=True) as peer:
        beats = []
        peer.node.create_subscription(Empty, "rs_planner/heartbeat", beats.append, 1)
        cancel = peer.publisher(UInt64, "rs_planner/cancel")
        peer.program.wait_for("Ready for Nav2", START_PATIENCE)
        plugin = Plugin(peer, "GridBased", rooms_with_a_tight_bend(np.uint8(LETHAL)), timeout=0.05)
        plugin.footprint = LONG_BODY
        assert plugin.call(*ACROSS_THE_BEND).error_code == Code.TIMEOUT

        def search():
            beats.clear()
            future = plugin.send(*ACROSS_THE_BEND)
            peer.until(lambda: len(beats) > 1)
            return future

        plugin.block["timeout"] = 600
        future = search()
        cancel.publish(UInt64(data=plugin.id - 1))
        assert peer.call("compute_path", goal=pose(1, 0)).success
        peer.until(lambda: len(beats) > 2)
        assert not future.done()
        cancel.publish(UInt64(data=plugin.id))
        assert peer.result(future).error_code == Code.CANCELED

        cancel.publish(UInt64(data=plugin.id + 1))  # It overtakes its request.
        assert plugin.call(*ACROSS_THE_BEND).error_code == Code.CANCELED

        # An idle node is silent, or the plugin would wait for ever for a request that was lost.
        beats.clear()
        with pytest.raises(TimeoutError):
            peer.until(lambda: len(beats) > 1, patience=1.0)

        future = search()
        assert peer.program.stop(signal.SIGTERM) == 0
        response = peer.result(future)
        assert (response.error_code, response.message) == (Code.UNKNOWN, "the node is stopping")
        assert "Traceback" not in peer.program.output()


def test_a_request_does_not_wait_for_the_compiler(tmp_path):
    done = Path(tmp_path, "done")
    with running_node(backend="numba", prelude=SLOW_COMPILER.format(str(done))) as peer:
        assert peer.call("compute_path").success
        assert "Nav2" not in peer.program.output()
        plugin = on_open_floor(peer)
        response = plugin.call(*ENDS)
        assert response.error_code == Code.UNKNOWN
        assert "still compiling" in response.message
        done.touch()
        peer.program.wait_for("Ready for Nav2", START_PATIENCE)
        assert plugin.call(*ENDS).error_code == Code.NONE


def test_without_numba_the_answer_says_so():
    with running_node() as peer:
        response = on_open_floor(peer).call(*ENDS)
        assert response.error_code == Code.INVALID_PLANNER
        assert "needs Numba" in response.message
        assert "Ready for Nav2" not in peer.program.output()


def test_a_stuck_search_falls_silent():
    stuck = "import time, rs_planner; rs_planner.Planner.plan = lambda *_, **__: time.sleep(600)"
    with running_node(backend="numba", prelude=stuck) as peer:
        beats = []
        peer.node.create_subscription(
            Empty, "rs_planner/heartbeat", lambda _: beats.append(time.monotonic()), 1
        )
        peer.program.wait_for("Ready for Nav2", START_PATIENCE)
        plugin = on_open_floor(peer)
        plugin.block["timeout"] = 0.01
        future = plugin.send(*ENDS)
        peer.until(lambda: len(beats) > 4 and time.monotonic() > beats[-1] + 1.0)
        assert not future.done()
