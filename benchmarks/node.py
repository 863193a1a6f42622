"""The node under load, over DDS on loopback: `scripts/with-ros python -m benchmarks.node`."""

from __future__ import annotations

import importlib.util
import math
import multiprocessing
import os
import signal
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import hardware, report

if importlib.util.find_spec("rclpy") is None:
    print("There is no ROS 2 here: the node's benchmark is left out.")
    sys.exit(0)
sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))

import rclpy
from nav_msgs.msg import Path as PathMessage

from rs_planner.msg import Options
from rs_planner.srv import ComputePath
from support import ros

CLIENTS, CALLS_EACH = 8, 1_000
MEMORY_CALLS, SETTLING_CALLS = 20_000, 1_000
FLAT_MEGABYTES = 2.0
ROUNDS, CALLS_A_ROUND = 10, 50
ROUND_TRIP_RATIO = 1.5
FIRST_ANSWER_SECONDS = 2.0
PROCESSES = multiprocessing.get_context("spawn")


def serve_prebuilt(namespace: str, domain: int, answer: Any) -> None:
    """The least that any node must do: publish and return a message that it already has."""
    rclpy.init(args=[], domain_id=domain)
    node = rclpy.create_node("rs_planner", namespace=namespace)
    publisher = node.create_publisher(PathMessage, "~/path", ros.LATCHED)

    def respond(_request: Any, _response: Any) -> Any:
        publisher.publish(answer.path)
        return answer

    node.create_service(ComputePath, "~/compute_path", respond)
    try:
        rclpy.spin(node)
    except rclpy.executors.ExternalShutdownException:
        return


def request_of_size(peer: ros.Peer, poses: int) -> tuple[dict[str, Any], Any]:
    """Return a request that is answered with exactly this many poses, and its answer."""
    goal = ros.pose(2, 3, -1)
    length = peer.call("compute_path", goal=goal).length
    for steps in np.arange(poses - 5, poses, 0.1):
        request = {"goal": goal, "options": Options(step=float(length / steps))}
        answer = peer.call("compute_path", **request)
        if len(answer.path.poses) == poses:
            return request, answer
    raise RuntimeError(f"no step gives {poses} poses")


def timed_calls(peer: ros.Peer, request: dict[str, Any]) -> list[float]:
    milliseconds = []
    for _ in range(CALLS_A_ROUND):
        began = time.perf_counter()
        peer.call("compute_path", **request)
        milliseconds.append(1e3 * (time.perf_counter() - began))
    time.sleep(0.1)  # Lets the node finish its markers outside the other node's turn.
    return milliseconds


def round_trip(peer: ros.Peer, poses: int) -> None:
    request, answer = request_of_size(peer, poses)
    namespace = ros.new_namespace()
    server = PROCESSES.Process(
        target=serve_prebuilt, args=(namespace, ros.DOMAIN, answer), daemon=True
    )
    server.start()
    ours, prebuilt = [], []
    with ros.Peer(namespace) as other:
        timed_calls(other, request)
        for _ in range(ROUNDS):
            ours += timed_calls(peer, request)
            prebuilt += timed_calls(other, request)
    server.terminate()
    server.join()
    for name, percentile in (("median", 50), ("99th percentile", 99)):
        mine, least = np.percentile(ours, percentile), np.percentile(prebuilt, percentile)
        report(
            f"Round trip, {poses:,} poses, {name}",
            f"{mine / least:.2f}x prebuilt ({mine:.1f} ms against {least:.1f} ms)",
            f"{ROUND_TRIP_RATIO}x at most",
            bool(mine <= ROUND_TRIP_RATIO * least),
        )


def count_right_answers(
    namespace: str, domain: int, client: int, together: Any, right: Any
) -> None:
    """Every call has a goal of its own, so an answer to any other call is noticed."""
    with ros.Peer(namespace, domain) as peer:
        peer.call("compute_path")
        together.wait(ros.START_PATIENCE)
        for call in range(CALLS_EACH):
            x = 1.0 + client + call / CALLS_EACH
            answer = peer.call("compute_path", goal=ros.pose(x, 0), options=Options(step=1.0))
            right[client] += math.isclose(answer.length, x)


def die_in_mid_call(namespace: str, domain: int, together: Any) -> None:
    with ros.Peer(namespace, domain) as peer:
        peer.call("compute_path")
        together.wait(ros.START_PATIENCE)
        for _ in range(100):
            peer.call("compute_path")
        peer.send("compute_path", goal=ros.pose(1000, 0))
        time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGKILL)


def many_clients(peer: ros.Peer) -> bool:
    together, right = PROCESSES.Barrier(CLIENTS + 1), PROCESSES.Array("i", CLIENTS)
    place = (peer.namespace, ros.DOMAIN)
    jobs = [(count_right_answers, (*place, n, together, right)) for n in range(CLIENTS)]
    jobs.append((die_in_mid_call, (*place, together)))
    clients = [PROCESSES.Process(target=job, args=args, daemon=True) for job, args in jobs]
    for client in clients:
        client.start()
    for client in clients:
        client.join()
    wrong = CLIENTS * CALLS_EACH - sum(right)
    work = f"{CLIENTS} clients, {CALLS_EACH:,} calls each, while another dies in mid-call"
    report(work, f"{wrong} lost or mixed up", "0", wrong == 0)
    return wrong == 0 and clients[-1].exitcode == -signal.SIGKILL


def memory(peer: ros.Peer) -> bool:
    statm = Path(f"/proc/{peer.program.process.pid}/statm")
    answered, resident = 0, []
    for calls in (SETTLING_CALLS, MEMORY_CALLS):
        for call in range(calls):
            goal = ros.pose(math.cos(call), math.sin(3 * call), call)
            answered += peer.call("compute_path", goal=goal, options=Options(step=0.5)).success
        resident.append(int(statm.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6)
    before, after = resident
    report(
        f"Memory over {MEMORY_CALLS:,} calls",
        f"{after - before:+.1f} MB, from {before:.0f} MB",
        f"flat: under {FLAT_MEGABYTES:g} MB",
        after - before < FLAT_MEGABYTES,
    )
    return answered == SETTLING_CALLS + MEMORY_CALLS


def first_start() -> None:
    """From the start of the process on an empty cache, and for as long as it then compiles.

    The time that DDS takes to discover the node is left out: a bare one waits just as long.
    """
    namespace, request, seconds = ros.new_namespace(), {"goal": ros.pose(2, 3, -1)}, []
    with tempfile.TemporaryDirectory() as cache, ros.Peer(namespace) as peer:
        prelude = f"import os; os.environ['NUMBA_CACHE_DIR'] = {cache!r}"
        began = time.perf_counter()
        with ros.start_node(namespace, backend="", prelude=prelude) as peer.program:
            peer.program.wait_for("already serves")
            serving = time.perf_counter() - began
            while not seconds or "Ready" not in peer.program.output():
                call, asked = peer.send("compute_path", **request), time.perf_counter()
                assert peer.result(call).success
                seconds.append(time.perf_counter() - asked)
                time.sleep(0.1)
            ready = time.perf_counter() - began
    report(
        "On an empty cache: to its services, and a first round trip",
        f"{serving:.2f} s + {seconds[0]:.2f} s",
        f"{FIRST_ANSWER_SECONDS:g} s",
        serving + seconds[0] < FIRST_ANSWER_SECONDS,
    )
    figure = f"median {1e3 * np.median(seconds):.0f} ms, at most {1e3 * max(seconds):.0f}"
    report(f"Round trips until it is ready, after {ready:.0f} s", figure)


def main() -> int:
    print(hardware())
    first_start()
    with ros.running_node(backend=os.environ.get("RS_PLANNER_BACKEND", "")) as peer:
        for poses in (100, 1_000):
            round_trip(peer, poses)
        results = [memory(peer), many_clients(peer)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
