"""Holds every entry against the references, on the same constructed goals.

    python -m benchmarks.validation.every_entry COUNT

prints as JSON the backend, and each entry's verdict on about so many goals.
"""

import functools
import json
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import rs_planner as rs
from benchmarks.validation import constructed, entries, references
from benchmarks.validation.constructed import GOALS_EACH, HALF_RADII, LATTICE, Scenes
from benchmarks.validation.entries import Answers
from benchmarks.validation.goals import Array, drive, seen_from
from benchmarks.validation.promises import epsilon, rounding, turn_between
from rs_planner.kernel.geometry.tolerances import ARITHMETIC_NOISE

ONE_BY_ONE = 60  # Goals of each start, for the entries that take a call from Python for each
AT_ONCE = 150_000  # Goals
GEARS = {0.0: "", 1.0: ", forward only", -1.0: ", reverse only"}
BATCHES = {"one start": entries.shared, "a start in each row": entries.per_row}
SMALL = {"singly": entries.singly, "few": entries.few, "few with starts": entries.few_starts}


class Entry(NamedTuple):
    name: str
    ask: Callable[[Array, Array, Array], Answers]
    goals_each: int
    gear: float = 0.0
    columns: tuple[int, ...] = (3, 2)


class Verdict(NamedTuple):
    name: str
    asked: int
    wrong: list[tuple[list[float], list[float], float]]  # Start, goal and radius


def all_entries() -> Iterator[Entry]:
    bind = functools.partial
    for gear, only in GEARS.items():
        yield Entry(f"plan{only}", bind(entries.plan, gear), ONE_BY_ONE, gear)
        for name, form in {**SMALL, **BATCHES}.items():
            each = GOALS_EACH if name in BATCHES else ONE_BY_ONE
            yield Entry(f"distance, {name}{only}", bind(entries.distance, form, gear), each, gear)
            if name in BATCHES:
                ask = bind(entries.plan_many, form, gear)
                yield Entry(f"plan_many, {name}{only}", ask, each, gear)
            if not gear:
                ask = bind(entries.best_heading, form)
                yield Entry(f"best_heading, {name}", ask, each, columns=(2,))
    each = GOALS_EACH if rs.backend() == "numba" else ONE_BY_ONE
    yield Entry("jit.plan", bind(entries.through_jit, False), each)
    yield Entry("jit.distance and jit.best_heading", bind(entries.through_jit, True), each)
    yield Entry("PoseIndex", entries.pose_index, each, columns=(3,))


def verdicts(count: int) -> list[Verdict]:
    """For each entry and each kind of goal that it takes."""
    rng, sizes = np.random.default_rng(4), np.diff([*range(0, count, AT_ONCE), count])
    rounds = [list(_on_scenes(constructed.scenes(rng, size))) for size in sizes]
    return [
        Verdict(each[0].name, sum(v.asked for v in each), [q for v in each for q in v.wrong])
        for each in zip(*rounds, strict=True)
    ]


def _on_scenes(scenes: Scenes) -> Iterator[Verdict]:
    for entry in all_entries():
        for columns in entry.columns:
            yield _of_entry(entry, scenes.first(entry.goals_each), columns)
    yield _of_maps(scenes.starts[:, 0], scenes.radii[:, 0])


def _of_entry(entry: Entry, scenes: Scenes, columns: int) -> Verdict:
    goals = np.ascontiguousarray(scenes.goals[..., :columns])
    answers, rows = entry.ask(scenes.starts, goals, scenes.radii), scenes.ideal.ravel()
    queries = scenes.starts.reshape(-1, 3), goals.reshape(-1, columns), scenes.radii.ravel()
    ideal = constructed.ideal_goals()[0][rows, :columns]
    expected = constructed.ideal_lengths(columns, entry.gear)[rows]
    is_right = are_right(answers, *queries, ideal, expected, entry.gear)
    return _verdict(
        f"{entry.name}, to {'poses' if columns == 3 else 'positions'}", is_right, queries
    )


def _of_maps(starts: Array, radii: Array) -> Verdict:
    """Grids that are turned with their starts, and whose cells' centres are the lattice."""
    side, pitch = len(HALF_RADII), HALF_RADII[1] - HALF_RADII[0]
    corner = HALF_RADII[0] - pitch / 2
    origins = seen_from(starts, radii, np.tile([corner, corner, 0.0], (len(radii), 1)))
    maps = [
        rs.distance_map(start, rs.Grid(origin, pitch * radius, side, side), radius)
        for start, origin, radius in zip(starts, origins, radii, strict=True)
    ]
    answers = Answers(np.ravel([m.distance.T for m in maps]), np.ravel([m.heading.T for m in maps]))
    ideal, expected = np.tile(LATTICE, (len(maps), 1)), references.shortest(LATTICE)
    starts, radii = np.repeat(starts, side**2, axis=0), np.repeat(radii, side**2)
    goals = seen_from(starts, radii, np.column_stack([ideal, 0 * radii]))[:, :2]
    is_right = are_right(answers, starts, goals, radii, ideal, np.tile(expected, len(maps)), 0.0)
    return _verdict("distance_map", is_right, (starts, goals, radii))


def _verdict(name: str, is_right: NDArray[np.bool_], queries: tuple[Array, ...]) -> Verdict:
    wrong = zip(*(values[~is_right].tolist() for values in queries), strict=True)
    return Verdict(name, len(is_right), list(wrong))


def are_right(
    answers: Answers,
    starts: Array,
    goals: Array,
    radii: Array,
    ideal: Array,
    expected: Array,
    gear: float,
) -> NDArray[np.bool_]:
    """Whether each answer is, within the promises, that for its ideal goal: `expected` radii."""
    # A nudge δ to the side lengthens a short path from L to as much as √(L² + 8δ).
    nudge = rounding(starts) / radii + ARITHMETIC_NOISE
    growth, expected = radii * (np.sqrt(expected**2 + 8 * nudge) - expected), radii * expected
    allowed = epsilon(starts, radii, expected)
    spare = allowed + growth
    right = np.ones(len(radii), bool)
    if answers.lengths is not None:
        right &= abs(answers.lengths - expected) <= spare
    if answers.segments is not None:
        ends = drive(starts, answers.curvatures, answers.segments)
        right &= np.hypot(*(ends[:, :2] - goals[:, :2]).T) <= allowed
        right &= turn_between(ends[:, 2], answers.headings) <= 1e-9
        right &= abs(abs(answers.segments).sum(axis=1) - expected) <= spare
        right &= (gear * answers.segments >= 0).all(axis=1)
        right &= abs(answers.curvatures).max(axis=1) * radii <= 1 + 1e-12
    if answers.headings is not None and goals.shape[1] == 3:
        right &= turn_between(answers.headings, goals[:, 2]) <= 1e-9
    elif answers.headings is not None and answers.segments is None:
        poses = np.column_stack([ideal, answers.headings - starts[:, 2]])
        right &= abs(references.shortest(poses, gear) * radii - expected) <= spare
    return right


if __name__ == "__main__":
    found = verdicts(int(sys.argv[1]))
    print(json.dumps([rs.backend(), found]))
