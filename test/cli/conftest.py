"""Two ways to run rs-planner, each in an empty folder."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import rs_planner
from rs_planner.backends.waiting import announced_as
from rs_planner.cli.main import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capfdbinary):
    """Run a command line in this process."""
    monkeypatch.chdir(tmp_path)
    # Settle the backend first, or the command's choice would hold for all later tests.
    monkeypatch.setenv("RS_PLANNER_BACKEND", rs_planner.backend())

    def run(line, *more):
        try:
            with announced_as(""):  # What is printed must not depend on the cache.
                status = main([*line.split(), *more])
        except SystemExit as stop:
            status = stop.code
        return Result(status, *(text.decode() for text in capfdbinary.readouterr()))

    return run


@pytest.fixture
def refusal(run):
    """Run a command line that must fail, and return its one line of explanation."""

    def refusal(line, *more, status=2):
        result = run(line, *more)
        assert (result.status, result.out) == (status, "")
        assert result.err.startswith("rs-planner: error: ")
        assert result.err.count("\n") == 1
        return result.err

    return refusal


@pytest.fixture
def spawn(tmp_path, monkeypatch):
    """Start a command line as a process, with pipes unless told otherwise."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RS_PLANNER_BACKEND", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(Path(rs_planner.__file__).parents[1]), prepend=os.pathsep)
    processes = []

    def spawn(line, **streams):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-m", "rs_planner.cli", *line.split()]
        processes.append(subprocess.Popen(command, **(pipes | streams)))
        return processes[-1]

    yield spawn
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def hall(run):
    """Saves hall.yaml: 10 x 6 m, with a block of unknown cells in the way."""
    grey = np.full((60, 100), 254, dtype=np.uint8)
    grey[20:40, 45:55] = 205
    Path("hall.pgm").write_bytes(b"P5 100 60 255\n" + grey.tobytes())
    Path("hall.yaml").write_text(
        "{image: hall.pgm, resolution: 0.1, origin: [0, 0, 0], negate: 0, "
        "occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    return rs_planner.OccupancyMap.load("hall.yaml")
