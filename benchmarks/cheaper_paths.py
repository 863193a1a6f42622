"""How often a numerical search finds a cheaper path than `plan` under weighted costs.

The search knows nothing of the planner's words. It takes up to eight segments with random steering,
gears and lengths, and has SciPy's SLSQP make them as cheap as it can while they end at the goal.
"""

import itertools
import math

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize

import rs_planner as rs

from .timing import report
from .validation.goals import ORIGIN, Array, uniform

COSTS = (rs.Costs(reverse=2.0), rs.Costs(reverse=2.0, cusp=0.5), rs.Costs(reverse=5.0))
GOALS = 60
ATTEMPTS = 40
ROUNDING = 1e-6  # Of the cost. What the search may gain by missing the goal a little.


def cost_of(lengths: list[float], costs: rs.Costs) -> float:
    """Of segments with these signed lengths."""
    cusps = [costs.cusp for a, b in itertools.pairwise(lengths) if a * b < 0.0]
    return sum(cusps + [s * costs.forward if s > 0.0 else -s * costs.reverse for s in lengths])


def descend(goal: Array, turns: Array, gears: Array, guess: Array, costs: rs.Costs) -> float:
    """The cost of a locally cheapest path with this steering and these gears, or infinity."""
    prices = np.where(gears > 0.0, costs.forward, costs.reverse)

    def joints(lengths: Array) -> tuple[Array, Array]:
        """The position, as a complex number, and the heading after each segment."""
        swings = turns * gears * lengths
        headings = np.cumsum(swings)
        chords = gears * lengths * np.sinc(swings / math.tau)
        return np.cumsum(chords * np.exp(1j * (headings - swings / 2))), headings

    def miss(lengths: Array) -> Array:
        places, headings = joints(lengths)
        turn = math.remainder(headings[-1] - goal[2], math.tau)
        return np.array([places[-1].real - goal[0], places[-1].imag - goal[1], turn])

    def slopes(lengths: Array) -> Array:
        places, headings = joints(lengths)
        moves = gears * (np.exp(1j * headings) + 1j * turns * (places[-1] - places))
        return np.array([moves.real, moves.imag, gears * turns])

    found = minimize(
        lambda lengths: prices @ lengths,
        guess,
        jac=lambda _: prices,
        method="SLSQP",
        bounds=[(0.0, None)] * len(guess),
        constraints={"type": "eq", "fun": miss, "jac": slopes},
        options={"maxiter": 40, "ftol": 1e-10},
    ).x
    if not np.abs(miss(found)).max() < 1e-9:
        return math.inf
    return cost_of((gears * found)[found > 1e-9].tolist(), costs)


def search(rng: Generator, goal: Array, costs: rs.Costs, attempts: int) -> float:
    """The least cost found from several random beginnings, with radius 1."""
    least = math.inf
    for _ in range(attempts):
        count = int(rng.integers(5, 9))
        turns = (np.cumsum(rng.integers(1, 3, count)) % 3 - 1).astype(float)  # Neighbours differ
        gears = np.cumprod(np.where(rng.random(count) < 0.4, -1, 1)).astype(float)
        least = min(least, descend(goal, turns, gears, rng.uniform(0.0, 1.5, count), costs))
    return least


def gain(rng: Generator, goal: Array, costs: rs.Costs, attempts: int = ATTEMPTS) -> float:
    """The share of the planned cost that the search saves: negative if it finds only dearer."""
    path = rs.plan(ORIGIN, goal, 1.0, costs=costs)
    planned = cost_of([segment.length for segment in path.segments], costs)
    return 1.0 - search(rng, goal, costs, attempts) / planned


def measure(rng: Generator, count: int = GOALS) -> None:
    """On goals within ±3 radii. Farther off, the choice of word matters ever less."""
    for costs in COSTS:
        gains = np.array([gain(rng, goal, costs) for goal in uniform(rng, count, 3.0)])
        cheaper, equal = np.mean(gains > ROUNDING), np.mean(abs(gains) <= ROUNDING)
        report(
            f"search against reverse={costs.reverse:g}, cusp={costs.cusp:g}, {count} goals",
            f"as cheap in {equal:.1%}, cheaper in {cheaper:.1%}, by up to {max(*gains, 0.0):.2%}",
        )
