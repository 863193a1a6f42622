"""Times rs-planner as a user runs it, each time from a new copy of the package with no caches.

Run it with `python -m benchmarks.command_line`.
"""

from __future__ import annotations

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.timing import best_time, hardware, report

ROWS = 1_000_000
RADIUS = 1.5
PLAN = f"plan --start 0 0 0 --goal 2 3 1.57 --turning-radius {RADIUS}".split()
# Linux counts a parent's memory into a child's ru_maxrss, so the child reads its own peak.
LAUNCHER = """
import sys
if sys.argv.pop(1) == "without-numba":
    sys.modules["numba"] = None
from rs_planner.cli.main import main
status = main()
if sys.platform == "linux":
    print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], file=sys.stderr)
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    printed: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s ({self.cpu_seconds:.2f} s of CPU)"


def first_run(arguments: list[str], *, numba: bool = True) -> Run:
    """Run the command on a copy that has neither bytecode nor compiled kernels."""
    with tempfile.TemporaryDirectory() as folder:
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(rs.__file__).parent, Path(folder, "rs_planner"), ignore=ignore)
        environment = {**os.environ, "NUMBA_CACHE_DIR": folder, "XDG_CACHE_HOME": folder}
        command = [sys.executable, "-c", LAUNCHER, "as-is" if numba else "without-numba"]
        began, before = time.perf_counter(), os.times()
        result = subprocess.run(
            [*command, *arguments], cwd=folder, env=environment, capture_output=True, text=True
        )
        seconds, after = time.perf_counter() - began, os.times()
    if result.returncode:
        sys.exit(f"rs-planner {' '.join(arguments)} failed: {result.stderr}")
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return Run(seconds, cpu, float(result.stderr or "nan") / 1024, result.stdout)


def write_queries(path: Path, rows: int, *, spreadsheet: bool) -> np.ndarray:
    """Write random queries, a quarter of them with a free heading, and return their lengths."""
    table = np.random.default_rng(0).uniform(-1, 1, (rows, 6)) * (10, 10, np.pi, 10, 10, np.pi)
    if spreadsheet:
        table = table.round(4)
    lengths = rs.distance(table[:, :3], table[:, 3:], RADIUS)
    lengths[::4] = rs.distance(table[::4, :3], table[::4, 3:5], RADIUS)
    table[::4, 5] = np.nan
    with path.open("w", encoding="utf-8-sig" if spreadsheet else "utf-8", newline="") as file:
        header = "name,start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw\n"
        file.write(header.replace(",", ";") if spreadsheet else header)
        for index, row in enumerate(table):
            line = ",".join(map(repr, row.tolist())).replace("nan", "")
            if spreadsheet:
                file.write(f'"bay; {index}";{line.replace(",", ";").replace(".", ",")}\r\n')
            else:
                file.write(f"{index},{line}\n")
    return lengths


def time_batch(folder: Path, rows: int, *, spreadsheet: bool = False, numba: bool = True) -> Run:
    """Run `batch`, and check every length."""
    queries, answers = folder / "queries.csv", folder / "answers.csv"
    expected = write_queries(queries, rows, spreadsheet=spreadsheet)
    arguments = ["batch", str(queries), "--turning-radius", str(RADIUS), "--output", str(answers)]
    run = first_run(arguments, numba=numba)
    with answers.open(encoding="utf-8-sig", newline="") as file:
        table = csv.DictReader(file, delimiter=";" if spreadsheet else ",")
        lengths = [float(row["length"].replace(",", ".")) for row in table]
    if len(lengths) != rows or not np.allclose(lengths, expected, rtol=1e-9, atol=0):
        sys.exit("batch gave wrong lengths")
    return run


def time_map_file(folder: Path) -> float:
    """Load a map of 2,000 x 2,000 cells, and check it."""
    occupied = np.random.default_rng(0).random((2000, 2000)) < 0.1
    grey = np.where(occupied[::-1], 0, 254).astype(np.uint8)
    (folder / "map.pgm").write_bytes(b"P5 2000 2000 255\n" + grey.tobytes())
    path = folder / "map.yaml"
    path.write_text(
        "{image: map.pgm, resolution: 0.05, origin: [0, 0, 0], negate: 0, "
        "occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    if not np.array_equal(rs.OccupancyMap.load(path).cells, occupied * 100):
        sys.exit("the map was misread")
    return best_time(lambda: rs.OccupancyMap.load(path))


def main() -> None:
    """Print each figure beside its target."""
    print(hardware())
    preferences, waypoint = " --heading-tolerance 0.2 --costs reverse=2", " --waypoint 4 1"
    for work, extra in {
        "plan": "",
        "plan with preferences": preferences,
        "plan with a waypoint": waypoint,
        "plan with both": preferences + waypoint,
    }.items():
        run = sorted(first_run(PLAN + extra.split()) for _ in range(5))[2]
        if not extra and rs.plan((0, 0, 0), (2, 3, 1.57), RADIUS).word not in run.printed:
            sys.exit("plan gave a wrong word")
        report(f"{work}, first run", str(run), "0.5 s", run.seconds < 0.5)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        runs = {
            "17 digits": time_batch(folder, ROWS),
            "17 digits, no Numba": time_batch(folder, ROWS, numba=False),
            "quotes and decimal commas": time_batch(folder, ROWS, spreadsheet=True),
        }
        for kind, run in runs.items():
            work = f"batch, a million rows, {kind}"
            report(work, str(run), "10 s", run.seconds < 10)
        small, large = time_batch(folder, ROWS // 10).megabytes, runs["17 digits"].megabytes
        figure = f"{small:.0f} MB, {large:.0f} MB"
        report("batch, peak memory at 1e5 and 1e6 rows", figure, "flat", large < 1.1 * small)
        seconds = time_map_file(folder)
        report("load a 2,000 x 2,000 PGM", f"{seconds * 1e3:.0f} ms", "200 ms", seconds < 0.2)


if __name__ == "__main__":
    main()
