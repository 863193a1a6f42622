"""The recurrence of the dynamic programme along a chain of waypoints.

A state is a candidate pose at a waypoint, and, where cusps have a price, the gear in which the
vehicle arrives there. It is numbered gear · candidates + candidate.
"""

import math
from typing import Any

from rs_planner.backends.ops import each_row, where


def extend(costs: Any, cusp: float, margin: float, before: Any, totals: Any, origins: Any) -> None:
    """Carry the least cost of every state across some legs.

    Args:
        costs: By the leg's first gear, its last gear, the leg, and the candidates at its two ends.
        cusp: The price of leaving a waypoint in another gear than the one of arrival.
        margin: What a later state must save to replace an earlier one.
        before: The totals at the first leg's start, by gear and candidate.
        totals: Filled, by leg, gear and candidate, with those at the leg's end, less a common
            amount that keeps them small.
        origins: Filled likewise, with the state that the cheapest way there left from.
    """
    gears, _, legs, sources, targets = costs.shape
    for leg in range(legs):
        least = math.inf
        for gear in range(gears):
            for i in range(sources):
                least = min(least, before[gear, i])
            for j in each_row(targets):
                totals[leg, gear, j] = math.inf
        for i in range(sources):
            for gear in range(gears):
                arrival, so_far = gear, before[gear, i] - least
                if before[gears - 1 - gear, i] + cusp < before[gear, i]:
                    arrival = gears - 1 - gear
                    so_far = before[arrival, i] + cusp - least
                for last_gear in range(gears):
                    row, best = costs[gear, last_gear, leg, i], totals[leg, last_gear]
                    origin = origins[leg, last_gear]
                    for j in each_row(targets):
                        through = so_far + row[j]
                        better = through < best[j] - margin
                        best[j] = where(better, through, best[j])
                        origin[j] = where(better, arrival * sources + i, origin[j])
        before = totals[leg]
