"""Public benchmarks, read from clones of their repositories and planned with the defaults."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.io

import rs_planner as rs
from benchmarks.laws.corpus import Query, box
from benchmarks.obstacle_scenes import CAR, CAR_RADIUS, Problem, parking_cases

CITIES = "Berlin_0_256", "NewYork_1_512", "Boston_1_1024"


def cluttered_parking(data: Path) -> Iterator[Problem]:
    for file in sorted(data.glob("ParkingMotionPlanningTITS21/ParkingBenchmarks/*.mat")):
        case = scipy.io.loadmat(file, simplify_cells=True)
        shapes = [np.column_stack([one["x"], one["y"]]) for one in np.atleast_1d(case["obstacles"])]
        world = rs.OccupancyMap.from_polygons(shapes, (-20.1, -20.1, 20.1, 20.1), 0.05)
        ends = (
            tuple(float(case[name + end]) for name in ("x", "y", "theta")) for end in ("0", "tf")
        )
        yield Problem(file.stem, world, CAR, CAR_RADIUS, [tuple(ends)])


def cities(data: Path) -> Iterator[Problem]:
    """The last 51 queries of each, for a point between the centres of cells."""
    for file in sorted(data.glob("bench-mr/bin/moving_ai_scenarios/*.map")):
        if file.stem in CITIES:
            cells = np.array([list(row) for row in file.read_text().split()[7:]]) != "."
            rows = np.loadtxt(f"{file}.scen", skiprows=1, usecols=(4, 5, 6, 7))[-51:] + 0.5
            queries = [((x, y, 0.0), (u, v, 0.0)) for x, y, u, v in rows.tolist()]
            yield Problem(file.stem, rs.OccupancyMap(cells, 1.0), 0.01, 4.0, queries)


def barn(data: Path) -> Iterator[Problem]:
    circle = 0.075 * np.exp(1j * np.arange(16) * math.tau / 16)
    for file in sorted(data.glob("the-barn-challenge/jackal_helper/worlds/BARN/*.world")):
        pattern = r"<model name='unit_cylinder_\d+'>\s*<static>1</static>\s*<pose[^>]*>(\S+) (\S+)"
        outlines = [
            circle + complex(float(x), float(y)) for x, y in re.findall(pattern, file.read_text())
        ]
        shapes = [np.column_stack([one.real, one.imag]) for one in outlines]
        world = rs.OccupancyMap.from_polygons(shapes, (-5, -0.5, 0.5, 14), 0.025)
        body = box(-0.21, -0.165, 0.21, 0.165)
        yield Problem(file.stem, world, body, 0.8, [((-2.25, 3, 1.57), (-2.25, 13))])


BENCHMARKS = {
    reader.__name__: reader for reader in (parking_cases, cluttered_parking, cities, barn)
}


def queries_of(name: str, data: Path) -> Iterator[Query]:
    for problem in BENCHMARKS[name](data):
        planner = rs.Planner(problem.world, problem.footprint, problem.turning_radius)
        for ends in problem.queries:
            yield Query(functools.partial(planner.plan, *ends), {}, [])
