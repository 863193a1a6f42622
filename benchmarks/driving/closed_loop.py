"""Trips between random poses on Nav2's maps, and how they end. Shapely looks for touches."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.driving.controllers import ByFollower, ByPurePursuit, ControllerKind
from benchmarks.driving.trips import (
    DROP_AHEAD,
    OPTIONS,
    STEERING_RESERVE,
    Trip,
    drive,
    planner_for,
    sharpness_for,
    with_box,
)
from benchmarks.driving.vehicle import (
    FAST,
    FORKLIFT,
    INSTANT,
    SLOW,
    SMALL_CAR,
    TICK,
    Model,
    Pace,
    Pose,
    Vehicle,
)
from benchmarks.timing import report
from support.clearance import Obstacles

MAPS = "depot", "100by100_10", "100by100_20"
END_GAP = 0.3  # Metres around the body at the start and the goal
FARTHEST = 30.0  # Metres between them
DRAWN = 10_000


class Outcome(NamedTuple):
    trip: Trip
    least_gap: float


class Driving(NamedTuple):
    kind: ControllerKind = ByPurePursuit
    pace: Pace = INSTANT


USUAL = Driving()


def queries(planner: rs.Planner, grid: rs.Grid) -> Iterator[tuple[int, Pose, Pose]]:
    """Yield a seed, a start and a goal. Most random pairs are of no use, so many are drawn."""
    size = np.array([grid.width, grid.height]) * grid.resolution
    random = np.random.default_rng(2)
    for first in itertools.count(0, DRAWN):
        pairs = random.uniform((0, 0, -math.pi), (*size, math.pi), (DRAWN, 2, 3))
        pairs[..., :2] += grid.origin[:2]
        is_near = np.hypot(*(pairs[:, 0, :2] - pairs[:, 1, :2]).T) <= FARTHEST
        for index in np.flatnonzero(is_near & (planner.gap(pairs).min(axis=1) >= END_GAP)).tolist():
            start, goal = map(tuple, pairs[index].tolist())
            yield first + index, start, goal


def outcomes(
    file: Path, model: Model, drops: bool, hasty: bool, smooth: bool, driving: Driving
) -> Iterator[Outcome]:
    """Drive every query that has a path, also once its box has fallen."""
    world = rs.OccupancyMap.load(file)
    planner, reference = planner_for(model, world), Obstacles(world)
    sharpness = sharpness_for(model) if smooth else None
    for seed, start, goal in queries(planner, world.grid):
        try:
            path = planner.plan(start, goal, timeout=60, **OPTIONS)
            drop = path.pose_at(path.length / 2)[:2] if drops else None
            if drop:
                warning = DROP_AHEAD * STEERING_RESERVE * model.turning_radius
                if min(math.dist(drop, start[:2]), math.dist(drop, goal[:2])) < warning:
                    continue
                planner.with_world(with_box(world, *drop)).plan(start, goal, timeout=60, **OPTIONS)
        except rs.NoRouteError:
            continue
        vehicle = Vehicle(model, start, seed, hasty, driving.pace)
        trip = drive(planner, world, vehicle, goal, drop, sharpness, driving.kind)
        gaps = reference.clearances(model.footprint, trip.poses[: trip.dropped_at]).tolist()
        if trip.dropped_at is not None:
            after = trip.poses[trip.dropped_at :]
            gaps += Obstacles(trip.world).clearances(model.footprint, after).tolist()
        yield Outcome(trip, min(gaps))


def some(
    maps: list[Path],
    models: list[Model],
    count: int,
    drops: bool = False,
    hasty: bool = False,
    smooth: bool = False,
    driving: Driving = USUAL,
) -> list[Outcome]:
    """As many trips for each map and vehicle, in turns."""
    sources = [
        outcomes(file, model, drops, hasty, smooth, driving) for file in maps for model in models
    ]
    return [next(source) for source in itertools.islice(itertools.cycle(sources), count)]


def manoeuvres(count: int, smooth: bool, driving: Driving = USUAL) -> list[Outcome]:
    """U-turns, and goals within two radii, on open floor."""
    world = rs.OccupancyMap.from_polygons([], (-12, -12, 12, 12), 0.05)
    planners = [(model, planner_for(model, world)) for model in (FORKLIFT, SMALL_CAR)]
    found, reference, random = [], Obstacles(world), np.random.default_rng(3)
    for seed, (model, planner) in zip(range(count), itertools.cycle(planners)):
        radius = STEERING_RESERVE * model.turning_radius
        x, y, yaw = random.uniform(-1, 1, 3) * (2 * radius, 2 * radius, math.pi)
        goal = (x, y, yaw) if seed % 4 < 2 else (0.1 * x, math.copysign(2 * radius, y), math.pi)
        vehicle, sharpness = (
            Vehicle(model, (0.0, 0.0, 0.0), seed, pace=driving.pace),
            sharpness_for(model) if smooth else None,
        )
        trip = drive(planner, world, vehicle, goal, None, sharpness, driving.kind)
        found.append(Outcome(trip, reference.clearances(model.footprint, trip.poses).min()))
    return found


def summarise(work: str, found: list[Outcome], has_target: bool, counts_gears: bool = True) -> None:
    def line(what: str, figure: str, target: str, met: bool) -> None:
        report(f"{work}: {what}", figure, target * has_target, met if has_target else None)

    count, trips = len(found), [outcome.trip for outcome in found]
    arrived, gaps = sum(trip.has_arrived for trip in trips), [gap for _, gap in found]
    metres, radians = np.max([trip.miss for trip in trips], axis=0)
    line(
        "arrived",
        f"{arrived} of {count}, {metres:.2f} m, {radians:.2f} rad",
        "all",
        arrived == count,
    )
    touched = sum(gap <= 0.0 for gap in gaps)
    line(
        "touched",
        f"{touched}; gap {min(gaps):.2f}, median {np.median(gaps):.2f} m",
        "none",
        not touched,
    )
    if counts_gears:
        longest = max(trip.driven / trip.first_length for trip in trips)
        line("most driven over the first plan", f"{longest:.2f}", "1.15", longest <= 1.15)
        extra = sum(trip.gear_changes > trip.first_cusps for trip in trips)
        line("more gear changes than planned", f"{extra}", "1 in 20", 20 * extra <= count)


def compare(work: str, pursued: list[Outcome], followed: list[Outcome]) -> None:
    """The same trips by both controllers. The targets are the follower's."""
    seconds = []
    for name, found in ("pure pursuit", pursued), ("Follower", followed):
        trips, has_target = [outcome.trip for outcome in found], found is followed
        arrived, touched = sum(t.has_arrived for t in trips), sum(gap <= 0.0 for _, gap in found)
        extra = sum(trip.gear_changes > trip.first_cusps for trip in trips)
        misses = np.array([trip.own_miss for trip in trips])
        median, worst = np.median(misses, axis=0), misses.max(axis=0)
        over = int((misses > 0.05).any(axis=1).sum())
        seconds.append(TICK * sum(len(trip.poses) for trip in trips))
        for what, figure, target, met in (
            ("arrived", f"{arrived} of {len(trips)}", "all", arrived == len(trips)),
            ("touched", f"{touched}", "none", not touched),
            ("more gear changes than planned", f"{extra}", "none", not extra),
            ("median miss", "{:.3f} m, {:.3f} rad".format(*median), "0.02", max(median) <= 0.02),
            ("worst miss", "{:.3f} m, {:.3f} rad; {} over".format(*worst, over), "0.05", not over),
            ("time", f"{seconds[-1]:.0f} s", "pursuit's", seconds[-1] <= seconds[0]),
        ):
            verdict = bool(met) if has_target else None
            report(f"{work}, {name}: {what}", figure, target * has_target, verdict)


def both_controllers(maps: list[Path], models: list[Model], count: int) -> None:
    """With a limited acceleration. A miss is by the vehicle's own estimate."""
    for pace in SLOW, FAST:
        both, at = (Driving(ByPurePursuit, pace), Driving(ByFollower, pace)), f"{pace.speed} m/s"
        compare(f"Trips, {at}", *(some(maps, models, count, driving=each) for each in both))
        compare(f"Manoeuvres, {at}", *(manoeuvres(count, False, each) for each in both))
        compare(f"Smooth ones, {at}", *(manoeuvres(count // 2, True, each) for each in both))


def run(data: Path, count: int) -> None:
    maps, models = [data / "maps" / f"{name}.yaml" for name in MAPS], [FORKLIFT, SMALL_CAR]
    found = some(maps, models, count)
    summarise("Closed loop", found, has_target=True)
    seconds = np.concatenate([outcome.trip.replan_seconds for outcome in found])
    median, most, nearly_all = np.percentile(seconds, (50, 90, 99)) * 1e3
    report("  A replan: median", f"{median:.2f} ms", "under 1 ms", bool(median < 1.0))
    report("  A replan: 90th and 99th percentile", f"{most:.2f} and {nearly_all:.1f} ms")
    summarise("Manoeuvres", manoeuvres(count // 2, smooth=False), True)
    summarise("Smooth manoeuvres", manoeuvres(count // 4, smooth=True), True)
    summarise("A box falls", some(maps, models, count, drops=True), True, counts_gears=False)
    summarise("With sharpness", some(maps, models, count // 2, smooth=True), True)
    summarise("No stop at cusps", some(maps, models, count // 2, hasty=True), False)
    summarise(
        "tb3_sandbox", some([data / "maps" / "tb3_sandbox.yaml"], [SMALL_CAR], count // 5), False
    )
    both_controllers(maps, models, max(3 * count // 10, 2))
