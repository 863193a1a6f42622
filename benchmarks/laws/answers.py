"""Answers a family's queries with whichever release is imported, and prints them as JSON.

python -m benchmarks.laws.answers FAMILY COUNT [DATA]
"""

from __future__ import annotations

import itertools
import json
import math
import sys
import time
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.laws import corpus, public


class Outcome(NamedTuple):
    """Costs are by the query's own, and infinite without a path that obeys it."""

    cost: float
    cheapest_stricter: float
    cusps: int
    seconds: float


def answered(query: corpus.Query, options: corpus.Options) -> tuple[float, int]:
    """The cost and the cusps. It is worked out here, since release 1.1.0 cannot tell it."""
    try:
        lengths = [segment.length for segment in query.plan(**options).segments]
    except (rs.NoRouteError, rs.PlanningTimeoutError):
        return math.inf, 0
    strokes = [sum(run) for _, run in itertools.groupby(lengths, (0.0).__lt__)]
    cusps, costs = max(len(strokes) - 1, 0), query.options.get("costs", rs.Costs())
    if cusps and min(map(abs, strokes)) < query.options.get("min_stroke", 0.0) - 1e-9:
        return math.inf, cusps
    metres = sum(s * costs.forward if s > 0.0 else -s * costs.reverse for s in strokes)
    return metres + (cusps * costs.cusp if cusps else 0.0), cusps


def outcome_of(query: corpus.Query) -> Outcome:
    stricter = min((answered(query, options)[0] for options in query.stricter), default=math.inf)
    seconds = []
    for _ in range(2):  # The first may have to compile or load machine code.
        began = time.thread_time()
        cost, cusps = answered(query, query.options)
        seconds.append(time.thread_time() - began)
    return Outcome(cost, stricter, cusps, min(seconds))


def queries_of(family: str, count: int, data: str = "") -> Iterable[corpus.Query]:
    if family in public.BENCHMARKS:
        return public.queries_of(family, Path(data))
    return itertools.islice(corpus.FAMILIES[family](np.random.default_rng(0)), count)


if __name__ == "__main__":
    warnings.simplefilter("ignore", rs.PlanningWarning)
    queries = queries_of(sys.argv[1], int(sys.argv[2]), *sys.argv[3:])
    print(json.dumps([outcome_of(query) for query in queries]))
