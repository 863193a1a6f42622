"""How often a numerical search finds a cheaper path than `plan` under weighted costs.

There are two searches. One knows nothing of the planner's words: it takes up to eight segments with
random steering, gears and lengths, and has SciPy's SLSQP make them as cheap as it can. The other
moves a pose about, and joins two of the planner's paths there. That reaches ten segments, and is
quick enough for many more goals.
"""

import itertools
import math

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize

import rs_planner as rs
from benchmarks.timing import report
from benchmarks.validation.goals import ORIGIN, Array, uniform
from rs_planner.backends.compiler import on_numpy
from rs_planner.kernel.geometry.frame import to_local
from rs_planner.kernel.objective import Weights
from rs_planner.kernel.weighted.cheapest import COSTS, NOISE, TABLE_ROWS
from rs_planner.preferences import solvers

TRIED_COSTS = (rs.Costs(reverse=2.0), rs.Costs(reverse=2.0, cusp=0.5), rs.Costs(reverse=5.0))
GOALS = 1000
SLOW_GOALS = 25  # Of these, for SLSQP
STROKE_GOALS = 200
ATTEMPTS = 40
WALKS = 16
STEPS = 150
ROUNDING = 1e-6  # Of the cost. What the search may gain by missing the goal a little.


def cost_of(lengths: list[float], costs: rs.Costs) -> float:
    """Of segments with these signed lengths."""
    cusps = [costs.cusp for a, b in itertools.pairwise(lengths) if a * b < 0.0]
    return sum(cusps + [s * costs.forward if s > 0.0 else -s * costs.reverse for s in lengths])


def descend(
    goal: Array, turns: Array, gears: Array, guess: Array, costs: rs.Costs, min_stroke: float = 0.0
) -> float:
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

    constraints = [{"type": "eq", "fun": miss, "jac": slopes}]
    numbers = np.cumsum(np.diff(gears, prepend=gears[0]) != 0.0)
    strokes = (numbers == np.arange(numbers[-1] + 1)[:, None]).astype(float)
    least = min_stroke if len(strokes) > 1 else 0.0
    if least:
        constraints.append(
            {"type": "ineq", "fun": lambda s: strokes @ s - least, "jac": lambda _: strokes}
        )
    found = minimize(
        lambda lengths: prices @ lengths,
        guess,
        jac=lambda _: prices,
        method="SLSQP",
        bounds=[(0.0, None)] * len(guess),
        constraints=constraints,
        options={"maxiter": 40, "ftol": 1e-10},
    ).x
    if not np.abs(miss(found)).max() < 1e-9 or (strokes @ found).min() < least - 1e-9:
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


def search_strokes(
    rng: Generator, goal: Array, costs: rs.Costs, attempts: int, min_stroke: float
) -> float:
    """As `search`, over one to three strokes of two or three segments, none of them too short."""
    least, longest = math.inf, max(min_stroke, 0.5 * math.hypot(*goal))
    for _ in range(attempts):
        counts = rng.integers(2, 4, rng.choice([1, 2, 2, 2, 3, 3]))
        gears = np.repeat(rng.choice([-1.0, 1.0]) * (-1.0) ** np.arange(len(counts)), counts)
        turns = rng.choice([-1.0, 1.0]) * (-1.0) ** np.arange(len(gears))
        turns[rng.random(len(gears)) < 0.15] = 0.0
        turns[counts[0] :] *= rng.choice([-1.0, 1.0])
        guess = rng.uniform(0.0, longest, len(gears))
        least = min(least, descend(goal, turns, gears, guess, costs, min_stroke))
    return least


def stroke_ratios(rng: Generator, count: int) -> Array:
    """The planner's cost over the search's, for goals whose path `min_stroke` changes."""
    ratios: list[float] = []
    while len(ratios) < count:
        reach, least = rng.choice([0.05, 0.3, 1.0, 3.0]), rng.choice([0.1, 0.3, 0.6, 1.5])
        goal = rng.uniform(-1.0, 1.0, 3) * (reach, reach, min(1.5 * reach, math.pi))
        costs = (rs.Costs(), rs.Costs(reverse=2.0, cusp=0.1))[rng.integers(2)]
        path = rs.plan(ORIGIN, goal, 1.0, costs=costs, min_stroke=least)
        if path != rs.plan(ORIGIN, goal, 1.0, costs=costs):
            planned = cost_of([piece.length for piece in path.segments], costs)
            ratios.append(planned / search_strokes(rng, goal, costs, ATTEMPTS, least))
    return np.array(ratios)


def measure_strokes(rng: Generator) -> None:
    ratios = stroke_ratios(rng, STROKE_GOALS)
    report(
        f"min_stroke against SLSQP, {STROKE_GOALS} goals",
        f"within 0.1% for {np.mean(ratios < 1.001):.0%}, dearer by up to {ratios.max() - 1:.1%}",
    )


def leg_costs(starts: Array, ends: Array, costs: rs.Costs) -> Array:
    """What the planner's paths cost, by their first gear and their last."""
    table = np.empty((TABLE_ROWS, len(starts)))
    table[: NOISE + 1] = on_numpy(to_local)(*starts.T, *ends.T, 1.0)
    solvers.price(table, len(starts), Weights(costs.forward, costs.reverse, costs.cusp))
    return table[COSTS:].reshape(2, 2, -1)


def search_through_a_pose(rng: Generator, goals: Array, costs: rs.Costs) -> Array:
    """The least cost found for each goal, by random walks whose steps shrink as they fail."""
    ends = np.repeat(goals, WALKS, axis=0)

    def through(poses: Array) -> Array:
        there = leg_costs(np.zeros_like(poses), poses, costs).min(axis=0)
        on = leg_costs(poses, ends, costs).min(axis=1)
        total: Array = np.minimum(there + on, there + costs.cusp + on[::-1]).min(axis=0)
        return total

    poses = ends * rng.random((len(ends), 1)) + uniform(rng, len(ends), 1.5)
    least, steps = through(poses), np.full(len(ends), 0.8)
    for _ in range(STEPS):
        tried = poses + steps[:, None] * rng.normal(size=poses.shape)
        found = through(tried)
        better = found < least
        poses[better], least[better] = tried[better], found[better]
        steps *= np.where(better, 1.5, 0.92)
    cheapest: Array = least.reshape(-1, WALKS).min(axis=1)
    return cheapest


def planned_costs(goals: Array, costs: rs.Costs) -> Array:
    paths = [rs.plan(ORIGIN, goal, 1.0, costs=costs) for goal in goals]
    return np.array([cost_of([piece.length for piece in path.segments], costs) for path in paths])


def measure(rng: Generator) -> None:
    """On goals within ±3 radii. Farther off, the choice of word matters ever less."""
    for costs in TRIED_COSTS:
        goals = uniform(rng, GOALS, 3.0)
        planned = planned_costs(goals, costs)
        slow = np.array([search(rng, goal, costs, ATTEMPTS) for goal in goals[:SLOW_GOALS]])
        quick = search_through_a_pose(rng, goals, costs)
        for name, found in (("SLSQP", slow), ("two legs", quick)):
            gains = 1.0 - found / planned[: len(found)]
            cheaper, equal = np.mean(gains > ROUNDING), np.mean(abs(gains) <= ROUNDING)
            report(
                f"{name}, {len(found):,} goals, reverse={costs.reverse:g}, cusp={costs.cusp:g}",
                f"as cheap in {equal:.1%}, cheaper in {cheaper:.1%}, by up to {max(*gains, 0):.2%}",
            )
