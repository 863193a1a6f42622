"""The demo and the drive wait for a node that compiles, however long that takes."""

import itertools
import subprocess
import sys
from types import SimpleNamespace

import pytest

from scripts import running_node

# Stands in for the node's process. It is ready after one line of input, and ends after another.
NODE = "input(); print('[INFO] [rs_planner]: Ready: turning_radius 1 m', flush=True); input()"


@pytest.fixture
def node(monkeypatch):
    """Each look at the clock takes an hour."""
    hours = itertools.count(step=3600.0)
    monkeypatch.setattr(running_node, "time", SimpleNamespace(monotonic=lambda: next(hours)))
    monkeypatch.setattr(running_node.rclpy, "spin_once", lambda *_, **__: None)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([sys.executable, "-c", NODE], **pipes) as process:
        waiter = running_node.RunningNode(process, None)
        yield waiter, process
        process.kill()
        waiter.echo.join()


def test_the_time_for_an_answer_runs_only_once_the_node_is_ready(node):
    (waiter, process), looks = node, itertools.count()
    waiter.until(lambda: next(looks) == 50, "answer")
    process.stdin.write(b"\n")
    with pytest.raises(SystemExit, match="did not answer within 30 s"):
        waiter.until(lambda: False, "answer")
    assert waiter.ready.is_set()


def test_a_node_that_dies_while_it_compiles_ends_the_wait(node):
    waiter, process = node
    process.kill()
    with pytest.raises(SystemExit, match="ended early"):
        waiter.until(waiter.ready.is_set, "get ready")
