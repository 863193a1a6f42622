"""Holds answers against those to stricter queries, and times them, beside the last release.

    python -m benchmarks.laws [DATA]

DATA may hold `parking/` as for benchmarks.obstacles, and clones of the repositories
libai1943/ParkingMotionPlanningTITS21, robot-motion/bench-mr and Daffan/the-barn-challenge.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.last_release import RELEASE, ROOT, unpacked
from benchmarks.laws import corpus, public
from benchmarks.timing import hardware, report

COST, STRICTER, CUSPS, SECONDS = range(4)
NOTICEABLY, NEVER, SLOWER = 1.05, 1.25, 1.25

Table = NDArray[np.float64]


def outcomes(tree: Path, family: str, count: int, data: Path | None) -> Table:
    """The package is that of the tree, and the benchmarks are this checkout's."""
    command = [sys.executable, "-m", "benchmarks.laws.answers", family, str(count), str(data)]
    output = subprocess.check_output(command, cwd=tree, env={**os.environ, "PYTHONPATH": str(ROOT)})
    return np.array(json.loads(output)).reshape(-1, 4)


def report_laws(family: str, now: Table, then: Table) -> None:
    def summary(table: Table) -> tuple[float, float]:
        has_stricter = np.isfinite(table[:, STRICTER])
        ratios = table[has_stricter, COST] / np.maximum(table[has_stricter, STRICTER], 1e-9)
        return 100.0 * np.mean(ratios <= NOTICEABLY), ratios.max()

    (within, worst), old = summary(now), summary(then)
    figure = f"{within:.0f}%, {worst:.2f}; {old[0]:.0f}%, {old[1]:.2f}"
    met = bool(within >= 95.0 and worst <= NEVER)
    report(f"{family}: within 5% of any stricter answer, and worst", figure, f"95%, {NEVER}", met)


def report_costs(family: str, now: Table, then: Table) -> None:
    solved = np.isfinite(now[:, COST]), np.isfinite(then[:, COST])
    figure = f"{solved[0].sum()}; {solved[1].sum()} of {len(now)}"
    report(f"{family}: solved", figure, "all", bool(solved[0].all()))
    (cost, cusps), old = (
        x[solved[0] & solved[1]][:, [COST, CUSPS]].mean(axis=0) for x in (now, then)
    )
    figure = f"{cost:.3f}, {cusps:.2f}; {old[0]:.3f}, {old[1]:.2f}"
    report(f"{family}: mean cost and cusps", figure, "no dearer", bool(cost <= old[0]))


def report_times(family: str, now: Table, then: Table) -> None:
    def line(what: str, new: float, old: float, most: float) -> None:
        figure = f"{new * 1e3:.3g}; {old * 1e3:.3g} ms"
        report(f"{family}: {what}", figure, f"{most:g}× the time", bool(new <= most * old))

    times, is_racks = [np.sort(table[:, SECONDS]) for table in (now, then)], family == "racks"
    line("median", *map(np.median, times), 1.0 if is_racks else SLOWER)
    if is_racks:
        line("mean of the slowest twentieth", *(x[-len(x) // 20 :].mean() for x in times), 0.2)
    else:
        line("mean", *map(np.mean, times), SLOWER)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, nargs="?", help="the folder of the public benchmarks")
    parser.add_argument("--count", type=int, default=100, help="of each family (default: 100)")
    arguments = parser.parse_args()
    data = arguments.data and arguments.data.resolve()
    with unpacked() as old:
        if old is None:
            return
        print(f"This checkout; release {RELEASE}. In processor time: {hardware()}")
        for family in *corpus.FAMILIES, *(public.BENCHMARKS if data else ()):
            now, then = (outcomes(tree, family, arguments.count, data) for tree in (ROOT, old))
            if not len(now):
                print(f"{family}: not in {data}")
                continue
            if np.isfinite(now[:, STRICTER]).any():
                report_laws(family, now, then)
            report_costs(family, now, then)
            report_times(family, now, then)


if __name__ == "__main__":
    main()
