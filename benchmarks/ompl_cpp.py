"""OMPL called from C++, with no Python between: builds and runs `ompl_driver.cpp`."""

import contextlib
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.peers import Array

SOURCE = Path(__file__).with_name("ompl_driver.cpp")
ADVICE = (
    "Install a C++ compiler and Debian's libompl-dev, or conda-forge's ompl, libboost-headers and"
    " eigen. OMPL_PREFIX names an environment that is not active."
)


class UnavailableError(Exception):
    """Why there is no comparison."""


class Driver(NamedTuple):
    version: str
    lengths: Array
    timed_pass: Callable[[], float]  # Seconds of processor time for all the goals


def _installation() -> tuple[Path, Path]:
    """The prefix of the first OMPL that has headers, and their folder."""
    named = os.environ.get("OMPL_PREFIX")
    prefixes = [named] if named else [os.environ.get("CONDA_PREFIX"), "/usr/local", "/usr"]
    for prefix in (Path(each).resolve() for each in prefixes if each):
        for pattern in "include/ompl*/ompl/config.h", "include/ompl/config.h":
            if found := sorted(prefix.glob(pattern)):
                return prefix, found[-1].parents[1]
    raise UnavailableError(f"OMPL's headers were not found. {ADVICE}")


def build(program: Path) -> str:
    """Returns OMPL's version."""
    prefix, headers = _installation()
    compiler = shlex.split(os.environ.get("CXX") or "c++")
    if not shutil.which(compiler[0]):
        raise UnavailableError(f"{compiler[0]} was not found. {ADVICE}")
    includes = [
        f"-I{folder}" for folder in (headers, prefix / "include", prefix / "include/eigen3")
    ]
    linking = [f"-L{prefix / 'lib'}", f"-Wl,-rpath,{prefix / 'lib'}", "-lompl"]
    command = [*compiler, "-O3", "-std=c++17", *includes, SOURCE, "-o", program, *linking]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        cause = next((line for line in done.stderr.splitlines() if "error" in line), done.stderr)
        raise UnavailableError(f"the driver does not build with {headers}: {cause}. {ADVICE}")
    with running(program, np.zeros((1, 3))) as driver:
        return driver.version


@contextlib.contextmanager
def running(program: Path, goals: Array) -> Iterator[Driver]:
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "goals"), Path(folder, "lengths")
        goals.tofile(files[0])
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([program, *files], **pipes) as process:

            def timed_pass() -> float:
                print(file=process.stdin, flush=True)
                return float(process.stdout.readline())

            version = process.stdout.readline().strip()
            yield Driver(version, np.fromfile(files[1]), timed_pass)
