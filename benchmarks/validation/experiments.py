"""The paper's experiments, and three more for the boundaries. Each returns its findings.

The path and the length have a solver each, and every experiment runs on both.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.builds import NUMPY, builds, child
from benchmarks.peers import classical_lengths, ompl_lengths
from benchmarks.validation import goals, promises
from benchmarks.validation.entries import both_lengths
from benchmarks.validation.every_entry import Verdict
from benchmarks.validation.goals import ORIGIN

CHUNK = 250_000
NUMPY_SHARE = 0.2  # Of the constructed goals. Its single calls take ten times as long.
# Radii per radius of reach: a few hundred units in the last place. Both references lose that much
# where two circles nearly touch.
ROUNDING = 1e-13


class Finding(NamedTuple):
    what: str
    figure: str
    holds: bool


def chunks(count: int, size: int = CHUNK) -> Iterator[int]:
    """Sizes that add up to `count`, with progress on standard error."""
    live, shown = sys.stderr.isatty(), 0
    for done in range(0, count, size):
        percent = 100 * done // count
        if percent >= shown + (1 if live else 20):
            print(f"  {percent}%", end="\r" if live else "\n", file=sys.stderr, flush=True)
            shown = percent
        yield min(size, count - done)


def error_finding(what: str, errors: goals.Array, limit: float) -> Finding:
    figure = f"largest {errors.max():.1e}, mean {errors.mean():.1e}"
    return Finding(what, figure, bool(errors.max() <= limit))


def against_ompl(count: int) -> list[Finding]:
    """Random starts and goals within ±1,000 m, with radii from 0.1 m to 1,000 m."""
    rng = np.random.default_rng(1)
    starts, ends = goals.uniform(rng, count, 1000), goals.uniform(rng, count, 1000)
    radii = 10 ** rng.uniform(-1, 3, count)
    paths, reference = rs.plan_many(starts, ends, radii), ompl_lengths(starts, ends, radii)
    lengths = np.stack([paths.length, rs.distance(starts, ends, radii)])
    reached = goals.drive(starts, paths.segment_curvatures, paths.segment_lengths)
    scale = np.maximum(radii, reference)
    return [
        error_finding("length error / length", abs(lengths - reference) / scale, ROUNDING),
        error_finding("end error / length", np.hypot(*(reached - ends)[:, :2].T) / scale, ROUNDING),
        error_finding("end error, rad", promises.turn_between(reached[:, 2], ends[:, 2]), ROUNDING),
    ]


def against_classical(count: int) -> list[Finding]:
    """Random goals within ±5 radii, as in the paper's picture of the partition."""
    rng, kinds, longer, shorter = np.random.default_rng(2), Counter[str](), 0.0, 0.0
    for size in chunks(count):
        ends = goals.uniform(rng, size, 5)
        paths, reference = rs.plan_many(ORIGIN, ends, 1), classical_lengths(ends)
        excess = np.stack([paths.length, rs.distance(ORIGIN, ends, 1)]) - reference
        excess /= np.maximum(reference, 1)
        longer, shorter = np.maximum(longer, excess.max()), np.maximum(shorter, -excess.min())
        kinds.update(count_kinds(paths))
    shares = [(f"P{n}", kinds[f"P{n}"] / count) for n in range(1, 21)]
    return [
        Finding("longer, of the length", f"at most {longer:.1e}", bool(longer <= 1e-9)),
        Finding("shorter, of the length", f"at most {shorter:.1e}", bool(shorter <= 1e-9)),
        *(Finding(f"share of {kind}", f"{share:.3%}", share > 0) for kind, share in shares),
    ]


def count_kinds(paths: rs.PathBatch) -> dict[str, int]:
    """By the characters' codes, since sorting strings would take longer than the planning."""
    codes = paths.kind.view(np.uint32).reshape(len(paths), -1)
    counts = np.bincount(codes[:, 1] * 128 + codes[:, 2])
    return {f"P{chr(c // 128)}{chr(c % 128)}".rstrip("\0"): counts[c] for c in counts.nonzero()[0]}


def on_hard_goals(count: int) -> list[Finding]:
    """The five promises on and beside the boundaries, and as many times very near the start."""
    rng, findings = np.random.default_rng(3), []
    for where, make in ("boundaries", goals.on_boundaries), ("near the start", goals.near_start):
        broken = Counter[str]()
        for size in chunks(count, CHUNK // 5):
            starts, radii = goals.random_starts(rng, size)
            ends = goals.seen_from(starts, radii, make(rng, size))
            steps = radii * rng.choice([0.5, 100.0], size)
            for checked in (
                promises.check_batch(starts, ends, radii),
                promises.check_batch(starts, ends[:, :2], radii),
                promises.check_single(starts, ends, radii, steps),
                promises.check_simple(rng, size // 4, free=False),
                promises.check_simple(rng, size // 4, free=True),
            ):
                broken.update({name: int(rows.sum()) for name, rows in checked.items()})
        figure = ", ".join(f"{name}: {n}" for name, n in broken.items() if n) or "none"
        findings.append(Finding(f"promises broken, {where}", figure, not any(broken.values())))
    return findings


def length_against_path(count: int) -> list[Finding]:
    """The two solvers against each other, which is cheap enough for far more hard goals."""
    rng, differing = np.random.default_rng(5), 0
    for size in chunks(count):
        starts, radii = goals.random_starts(rng, size)
        ends = goals.seen_from(starts, radii, goals.on_boundaries(rng, size))
        of_path, alone = both_lengths(starts, ends, radii)
        differing += np.count_nonzero(
            ~(abs(alone - of_path) <= promises.epsilon(starts, radii, of_path))
        )
    return [Finding("lengths that are not their path's", f"{differing}", differing == 0)]


def through_every_entry(count: int) -> list[Finding]:
    """Constructed goals, in each build that this machine can run."""
    return [finding for build in builds() for finding in in_build(build, count)]


def in_build(build: str, count: int) -> list[Finding]:
    """One finding for all the entries, and one more for each that goes wrong."""
    environment, count = builds()[build], int(count * NUMPY_SHARE) if build == NUMPY else count
    strict = "-Werror:An optimisation failed"  # Or the plain code would pass for this build's.
    printed = child([strict, "-m", "benchmarks.validation.every_entry", str(count)], **environment)
    backend, rows = json.loads(printed)
    verdicts = [Verdict(*row) for row in rows]
    faults = [
        Finding(f"{build}: {name}", f"{len(wrong)} of {asked:,} wrong, as {wrong[0]}", False)
        for name, asked, wrong in verdicts
        if wrong
    ]
    figure = f"{sum(len(v.wrong) for v in verdicts)} of {sum(v.asked for v in verdicts):,} wrong"
    holds = not faults and backend == environment["RS_PLANNER_BACKEND"]
    return [Finding(f"{build}: {len(verdicts)} entries on {backend}", figure, holds), *faults]


def omega_on_grid(cells: int, headings: int = 7200) -> list[Finding]:
    """The paper's map, 1,000 m square with radius 400 m, against every heading at each cell."""
    start, radius, side = (500.0, 500.0, np.pi / 2), 400.0, 1000 / cells
    field = rs.distance_map(start, rs.Grid((0, 0, 0), side, cells, cells), radius)
    centres = (np.arange(cells) + 0.5) * side
    ends = np.stack([*np.meshgrid(centres, centres), field.heading], axis=-1).reshape(-1, 3)
    length = field.distance.ravel()

    # At Ω the full solver is on a boundary of its partition, and must find the region's own path.
    fixed, free = rs.plan_many(start, ends, radius), rs.plan_many(start, ends[:, :2], radius)
    extra = np.count_nonzero(fixed.segment_lengths, axis=1) - np.where(free.kind == "R2", 3, 2)
    mismatch = abs(both_lengths(start, ends, radius) - length) / radius

    swept = np.full(len(ends), np.inf)
    for step, _ in enumerate(chunks(headings, 1)):
        ends[:, 2] = 2 * np.pi * step / headings
        np.minimum(swept, both_lengths(start, ends, radius).min(axis=0), out=swept)
    gain = ((length - swept) / radius).max()
    return [
        Finding("best gain of any heading on Ω, radii", f"{gain:.1e}", bool(gain <= ROUNDING)),
        error_finding("full solver at Ω against the map, radii", mismatch, ROUNDING),
        Finding("segments that should vanish and stay", f"{(extra > 0).sum()}", extra.max() <= 0),
    ]
