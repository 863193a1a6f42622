"""Every answer obeys every option, in random combinations, and more freedom costs no more."""

import math

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely")

import rs_planner as rs
from support import scenes
from support.clearance import Obstacles
from support.promises import check_path
from support.scenes import SMALL_CAR, SMALL_CAR_RADIUS, box, hall
from support.strokes import FORWARD, USUAL, cost, cusps, strokes

COSTS = [
    rs.Costs(),
    USUAL,
    FORWARD,
    rs.Costs(forward=math.inf),
    rs.Costs(3, 1, 1),
    rs.Costs(cusp=math.inf),
]
CHOICES = {
    "heading_tolerance": [0.1, 0.6],
    "either_heading": [True],
    "approach": [0.6, -0.6],
    "position_tolerance": [0.05, 0.3],
    "min_stroke": [0.3, 0.8],
    "start_tolerance": [0.1],
}


def random_query(seed):
    random = np.random.default_rng(seed)
    world = scenes.clutter(seed % 7)
    world = rs.OccupancyMap(np.maximum(world.cells, hall(box(5, 1, 8, 5)).cells // 3), 0.05)
    wishes = {"clearance": random.choice([0, 0.3]), "cell_cost": random.choice([0, 0, 2])}
    planner = rs.Planner(world, SMALL_CAR, SMALL_CAR_RADIUS, padding=0.05, **wishes)
    poses = random.uniform((1.5, 1.5, -math.pi), (10.5, 6.5, math.pi), (200, 3))
    start, *places = map(
        tuple, poses[planner.gap(poses) > 0.75][: random.choice([2, 2, 4])].tolist()
    )
    places = [place[: random.choice([2, 3, 3])] for place in places]
    options = {
        name: random.choice(values) for name, values in CHOICES.items() if random.random() < 0.4
    }
    costs = options["costs"] = COSTS[random.integers(len(COSTS))]
    if (costs.reverse if options.get("approach", 0) < 0 else costs.forward) == math.inf:
        options.pop("approach", None)
    if len(places) > 1 and random.random() < 0.5:
        options["waypoint_tolerance"] = 0.2
    return world, planner, start, places, options


def plan(planner, start, places, **options):
    if len(places) > 1:
        return planner.plan_through(start, places, timeout=60, **options)
    return planner.plan(start, places[0], timeout=60, **options)


def check_options(world, path, places, options, is_replan=False):
    get, (*waypoints, goal) = lambda name: options.get(name, 0), places
    check_path(path, path.start, path.end, SMALL_CAR_RADIUS)
    assert Obstacles(world).touched_at(SMALL_CAR, path.start, path.segments, 0.05) is None
    assert cost(path, options["costs"]) < math.inf
    assert math.dist(path.end[:2], goal[:2]) <= get("position_tolerance")
    if len(goal) == 3:
        off = math.remainder(path.end[2] - goal[2], math.pi if get("either_heading") else math.tau)
        assert abs(off) <= get("heading_tolerance") + 1e-9
    if get("approach"):
        assert path.segments[-1].curvature == 0
        assert path.segments[-1].length / get("approach") >= 1 - 1e-9
    if cusps(path):
        assert min(map(abs, strokes(path)[is_replan:])) >= get("min_stroke") - 1e-9
    for waypoint, distance in zip(waypoints, path.waypoint_distances, strict=False):
        x, y, yaw = path.pose_at(distance)
        assert math.dist((x, y), waypoint[:2]) <= get("waypoint_tolerance") + 1e-8
        assert len(waypoint) == 2 or abs(math.remainder(yaw - waypoint[2], math.tau)) < 1e-8


@pytest.mark.parametrize("seed", range(60))
def test_every_answer_obeys_every_option(seed):
    world, planner, start, places, options = random_query(seed)
    path = plan(planner, start, places, **options)
    assert path.start == start
    assert path == plan(planner, start, places, **options)
    check_options(world, path, places, options)
    first_leg = (*path.waypoint_distances, path.length)[0]
    moved = np.add(path.pose_at(0.2 * first_leg), (0.002, -0.002, 0.002))
    if first_leg > 2.5 and planner.is_free(moved):
        check_options(
            world, plan(planner, moved, places, previous=path, **options), places, options, True
        )


FREEDOMS = [
    ({"costs": FORWARD}, {"costs": USUAL}),
    ({"costs": rs.Costs(2, 1, math.inf)}, {"costs": rs.Costs(2, 1, 0.5)}),
    ({"min_stroke": 0.6}, {}),
    ({"approach": 0.6}, {}),
    ({}, {"heading_tolerance": 0.4}),
    ({}, {"either_heading": True}),
    ({}, {"position_tolerance": 0.2}),
]


@pytest.mark.parametrize(("strict", "free"), FREEDOMS)
def test_allowing_more_never_costs_noticeably_more(strict, free):
    random, strict, free = (
        np.random.default_rng(0),
        {"costs": USUAL, **strict},
        {"costs": USUAL, **free},
    )
    costs = free["costs"]
    for seed in range(25):
        planner = rs.Planner(scenes.clutter(seed), SMALL_CAR, SMALL_CAR_RADIUS)
        start, goal = ((x, *random.uniform((2, -3), (6, 3))) for x in (2, 10))
        bound, path = (planner.plan(start, goal, timeout=60, **o) for o in (strict, free))
        assert cost(path, costs) <= 1.05 * cost(bound, costs)
