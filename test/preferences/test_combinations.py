"""Every answer obeys every option, in random combinations, and allowing more does not cost more."""

import math

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.validation.goals import random_starts
from benchmarks.validation.promises import epsilon, turn_between
from support.backends import each_backend  # noqa: F401
from support.driving import drive
from support.preferences import (
    FORWARD_ONLY,
    REVERSE_ONLY,
    WEIGHTED,
    cost,
    cusps,
    scaled,
    strokes,
)
from support.promises import check_path

pytestmark = pytest.mark.usefixtures("each_backend")

COSTS = (rs.Costs(), rs.Costs(), FORWARD_ONLY, REVERSE_ONLY, *WEIGHTED)
TOLERANCES = ("position_tolerance", "waypoint_tolerance")


def pick(rng, values):
    return values[rng.integers(len(values))]


def random_options(rng, radius):
    costs = pick(rng, COSTS)
    approach = pick(rng, (0, 0, 0, 0.05, 0.7, -0.05, -0.7)) * radius
    if (costs.forward if approach > 0 else costs.reverse) == math.inf:
        approach = -approach
    return {
        "costs": costs,
        "approach": approach,
        "heading_tolerance": pick(rng, (0, 0, 0.05, 0.4)),
        "either_heading": pick(rng, (False, False, False, True)),
        "position_tolerance": pick(rng, (0, 0.01, 0.1, 0.5)) * radius,
        "min_stroke": pick(rng, (0, 0, 0.02, 0.2, 1.5)) * radius,
    }


def random_places(rng, start, radius, count):
    """Each a short drive from the last and then a little off, so that loops and shunts come up."""
    pose, places = start, []
    scale, noise = pick(rng, (0.03, 0.3, 1.0, 2.5)), pick(rng, (0, 0.002, 0.03, 0.3))
    gear, headed = pick(rng, (1, 1, -1)), pick(rng, (0, 0.3, 1))
    for _ in range(count):
        gear *= pick(rng, (1, 1, 1, 1, -1))
        lengths = gear * scale * radius * rng.choice([0, 0.5, rng.random()], 2)
        pose = drive(pose, zip(rng.integers(-1, 2, 2) / radius, lengths, strict=True))
        place = (pose + noise * rng.normal(size=3) * (radius, radius, 1)).tolist()
        places.append(tuple(place if rng.random() < headed else place[:2]))
    return places


def queries(seed, count, most_places):
    rng = np.random.default_rng(seed)
    starts, radii = random_starts(rng, count)
    for start, radius in zip(map(tuple, starts.tolist()), radii.tolist(), strict=True):
        places = random_places(rng, start, radius, rng.integers(1, most_places + 1))
        options = random_options(rng, radius)
        if most_places > 1:
            options["waypoint_tolerance"] = pick(rng, (0, 0.01, 0.1, 0.1)) * radius
        yield start, places, radius, options


def plan(start, places, radius, options):
    if "waypoint_tolerance" in options:
        return rs.plan_through(start, places, radius, **options)
    return rs.plan(start, places[0], radius, **options)


def assert_obeys(path, start, places, radius, options):
    goal, spare = places[-1], epsilon(np.array(start), radius, path.length) * len(places)
    x, y, yaw = drive(path.start, path.segments)
    assert math.dist((x, y), path.end[:2]) <= spare
    assert turn_between(yaw, path.end[2]) <= 1e-9
    if len(places) == 1:
        check_path(path, start, path.end, radius)
    assert math.dist(path.end[:2], goal[:2]) <= options["position_tolerance"]
    if len(goal) == 3:
        turn = turn_between(path.end[2], goal[2])
        turn = min(turn, math.pi - turn) if options["either_heading"] else turn
        assert turn <= options["heading_tolerance"] + 1e-9
    for place, distance in zip(places[:-1], path.waypoint_distances[:-1], strict=True):
        x, y, yaw = path.pose_at(distance)
        assert math.dist((x, y), place[:2]) <= options["waypoint_tolerance"] + spare
        assert len(place) == 2 or turn_between(yaw, place[2]) <= 1e-9
    assert cost(path, options["costs"]) < math.inf
    assert not cusps(path) or min(strokes(path)) >= options["min_stroke"] * (1 - 1e-11)
    if options["approach"]:
        assert path.segments[-1].curvature == 0
        assert path.segments[-1].length / options["approach"] >= 1 - 1e-9 - spare / radius


def assert_misses_only_to_save(path, start, places, radius, options):
    exact = plan(start, places, radius, options | {k: 0 for k in TOLERANCES if k in options})
    if path != exact:
        assert cost(path, options["costs"]) <= cost(exact, options["costs"]) * (1 + 1e-9)
        assert cusps(path) < cusps(exact) or path.length < exact.length - 1.5 * radius


def check_query(*query):
    path = plan(*query)
    assert_obeys(path, *query)
    assert_misses_only_to_save(path, *query)
    return path


def test_every_path_to_a_goal_obeys_every_option():
    for query in queries(1, scaled(600), 1):
        assert check_query(*query) == plan(*query)


def test_every_path_through_waypoints_obeys_every_option():
    for query in queries(2, scaled(60), 6):
        check_query(*query)


def wider(options):
    """Each way to allow more."""
    yield options | {"heading_tolerance": options["heading_tolerance"] + 0.2}
    yield options | {"either_heading": True}
    yield options | {"min_stroke": options["min_stroke"] / 2}
    yield options | {"approach": options["approach"] / 2}


def test_allowing_more_never_costs_noticeably_more():
    for start, places, radius, options in queries(3, scaled(400), 1):

        def price(options, query=(start, places, radius)):
            return cost(plan(*query, options), options["costs"])

        # A near miss may be cheaper by what it leaves out, and is not needed once more is allowed.
        tolerance, exact = options["position_tolerance"], options | {"position_tolerance": 0}
        twice = options | {"position_tolerance": 2 * tolerance}
        assert price(twice) <= 1.02 * price(options) + 1e-6 * radius
        for more in wider(exact):
            assert price(more) <= 1.02 * price(exact) + 1e-6 * radius
