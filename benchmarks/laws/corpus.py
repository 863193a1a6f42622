"""Seeded families of queries. Each query comes with stricter ones, whose answers would also do."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.driving.trips import OPTIONS, ROOM
from benchmarks.obstacle_scenes import CAR, CAR_RADIUS

Options = dict[str, Any]
Random = np.random.Generator

FORKLIFT, FORKLIFT_RADIUS = [(-0.4, -0.5), (1.6, -0.5), (1.6, 0.5), (-0.4, 0.5)], 1.875
USUAL = rs.Costs(reverse=2, cusp=1)
COSTS = [USUAL, USUAL, rs.Costs(), rs.Costs(cusp=1), rs.Costs(1, 5, 0.5), rs.Costs(1, 10, 1)]
OTHER_COSTS = [
    rs.Costs(reverse=math.inf),
    rs.Costs(forward=math.inf),
    rs.Costs(),
    USUAL,
    rs.Costs(1, 5, 0),
    rs.Costs(1, 1, 10),
]
ORIGIN = (0.0, 0.0, 0.0)


class Query(NamedTuple):
    """A function of the options that plans, the options, and the stricter ones."""

    plan: Callable[..., rs.Path]
    options: Options
    stricter: list[Options]


def box(left: float, bottom: float, right: float, top: float) -> list[tuple[float, float]]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def stricter_than(options: Options, radius: float) -> list[Options]:
    """Other costs, and each option tightened by itself."""
    approach = options.get("approach", 0.0)
    changes: list[Options] = [
        {"costs": costs}
        for costs in OTHER_COSTS
        if costs != options.get("costs")
        and not (approach and (costs.forward if approach > 0 else costs.reverse) == math.inf)
    ]
    for name in "position_tolerance", "heading_tolerance", "waypoint_tolerance", "sharpness":
        if options.get(name):
            changes.append({name: 0.5 * options[name]})
    changes.append({"min_stroke": options.get("min_stroke", 0.0) + 0.2 * radius})
    return [{**options, **change} for change in changes]


def random_options(random: Random, radius: float, smooth_share: float = 0.2) -> Options:
    options: Options = {"costs": COSTS[random.integers(len(COSTS))]}
    choices = {"position_tolerance": 0.15, "heading_tolerance": 0.1, "min_stroke": 0.2 * radius}
    options |= {name: value for name, value in choices.items() if random.random() < 0.4}
    if random.random() < smooth_share:
        options["sharpness"] = random.uniform(1.0, 4.0) / radius**2
    return options


def has_one_gear(options: Options) -> bool:
    return bool(options["costs"].forward + options["costs"].reverse == math.inf)


def between(planner: rs.Planner, start: Any, goal: Any, options: Options, radius: float) -> Query:
    plan = functools.partial(planner.plan, start, goal)
    # A search in one gear that cannot succeed would go on until its memory is full.
    stricter = [
        {**one, "timeout": 0.5 if has_one_gear(one) else 5.0}
        for one in stricter_than(options, radius)
    ]
    return Query(plan, options, stricter)


def free_poses(random: Random, planner: rs.Planner, low: Any, high: Any, gap: float) -> list[Any]:
    poses = random.uniform(low, high, (400, 3))
    return list(map(tuple, poses[planner.gap(poses) > gap].tolist()))


def parking(random: Random) -> Iterator[Query]:
    """A car into or out of a slot by the kerb, or a bay that is square or at an angle."""
    while True:
        aisle, kind = random.uniform(5.5, 8.0), random.integers(3)
        if kind == 0:
            spare = random.uniform(0.7, 1.6)
            walls = [box(-30, -9, -0.93 - spare, 0), box(3.76 + spare, -9, 30, 0)]
            walls, slot = [*walls, box(-30, -9, 30, -2.3)], (0.0, -1.0, 0.0)
        else:
            yaw, half = math.pi / (2 if kind == 1 else 3), random.uniform(1.2, 1.6)
            side, lean = half / math.sin(yaw), 7.0 / math.tan(yaw)
            walls = [
                [(s * 30, 0), (s * side, 0), (s * side - lean, -7), (s * 30, -7)] for s in (1, -1)
            ]
            slot = (-4.2 / math.tan(yaw), -4.2, yaw)
        world = rs.OccupancyMap.from_polygons(walls, (-16, -6, 16, aisle), 0.04)
        planner = rs.Planner(world, CAR, CAR_RADIUS)
        for x, y, yaw in free_poses(random, planner, (-11, 1, -0.3), (8, aisle, 0.3), 0.3)[:3]:
            street = (x, y, yaw) if random.random() < 0.5 else (-x, y, math.pi - yaw)
            ends = (street, slot) if random.random() < 0.75 else (slot, street)
            yield between(planner, *ends, random_options(random, CAR_RADIUS), CAR_RADIUS)


def boxes(random: Random) -> Iterator[Query]:
    """A forklift among boxes on a floor of 30 x 20 m."""
    while True:
        corners, sizes = random.uniform((0, 0), (28, 18), (12, 2)), random.uniform(0.5, 4, (12, 2))
        shapes = [box(*low, *(low + size)) for low, size in zip(corners, sizes, strict=True)]
        world = rs.OccupancyMap.from_polygons(shapes, (0, 0, 30, 20), 0.05)
        planner = rs.Planner(world, FORKLIFT, FORKLIFT_RADIUS, padding=0.1)
        poses = free_poses(random, planner, (0, 0, -math.pi), (30, 20, math.pi), 0.3)
        for start, goal in zip(poses[:10:2], poses[1:10:2], strict=True):
            options = random_options(random, FORKLIFT_RADIUS)
            yield between(
                planner, start, goal[: random.choice([2, 3, 3, 3])], options, FORKLIFT_RADIUS
            )


def streets(random: Random) -> Iterator[Query]:
    """A car in an empty street, 100 m long and too narrow to turn round in at once."""
    while True:
        width = random.uniform(8.0, 11.0)
        world = rs.OccupancyMap.from_polygons([], (0, 0, 100, width), 0.1)
        planner = rs.Planner(world, CAR, 4.5, padding=0.1)
        for _ in range(5):
            start, goal = (
                (*random.uniform((15, 3), (85, width - 3)).tolist(), random.choice([0, math.pi]))
                for _ in range(2)
            )
            options = random_options(random, 4.5)
            options["costs"] = rs.Costs(reverse=random.choice([2, 3, 5, 10]), cusp=1)
            yield between(planner, start, goal, options, 4.5)


def routes(random: Random) -> Iterator[Query]:
    """Waypoints in the open: a few far apart, or many close ones with noise."""
    while True:
        options = random_options(random, 2.0, 0.4)
        if random.random() < 0.5:
            points = np.cumsum(random.uniform(-6, 6, (random.integers(2, 7), 2)), axis=0)
        else:
            pieces = random.uniform((-0.3, 3), (0.3, 8), (3, 2))
            track = rs.Path(ORIGIN, pieces.tolist())
            points = track.pose_at(np.arange(1.0, track.length, random.uniform(0.5, 2)))[:, :2]
            points += random.normal(0.0, 0.03, points.shape)
            options["position_tolerance"] = 0.2
        if len(points) > 6 or random.random() < 0.4:
            options["waypoint_tolerance"] = random.uniform(0.1, 0.5)

        plan = functools.partial(rs.plan_through, ORIGIN, points, 2.0)
        yield Query(plan, options, stricter_than(options, 2.0))


def smooth_goals(random: Random) -> Iterator[Query]:
    """One smooth path in the open, to a goal within a few radii."""
    while True:
        options = random_options(random, 1.0, 1.0)
        options["sharpness"] = random.uniform(0.4, 4.0)
        if random.random() < 0.3:
            options["costs"] = rs.Costs(reverse=math.inf)
        if random.random() < 0.5:
            options["start_curvature"] = random.choice([0.0, random.uniform(-1, 1)])
        goal = random.uniform(-1, 1, 3) * (*[random.choice([1.0, 2.0, 5.0])] * 2, math.pi)

        plan = functools.partial(rs.plan, ORIGIN, goal[: random.choice([2, 3, 3, 3])], 1.0)
        yield Query(plan, options, stricter_than(options, 1.0))


def racks(random: Random) -> Iterator[Query]:
    """A forklift in aisles of 3 m, with the settings of docs/tuning.md. Every other is smooth."""
    shelves = [box(6, 4 + 4.2 * i, 54, 5.2 + 4.2 * i) for i in range(8)]
    world = rs.OccupancyMap.from_polygons(shelves, (0, 0, 60, 40), 0.05)
    planner = rs.Planner(world, FORKLIFT, FORKLIFT_RADIUS, **ROOM)
    while True:
        for steering in {}, {"sharpness": 0.28}:
            start, goal = (
                (random.uniform(3, 57), 6.7 + 4.2 * random.integers(7), random.choice([0, math.pi]))
                for _ in range(2)
            )
            yield between(planner, start, goal, OPTIONS | steering, FORKLIFT_RADIUS)._replace(
                stricter=[]
            )


FAMILIES = {
    family.__name__: family for family in (parking, boxes, streets, routes, smooth_goals, racks)
}
