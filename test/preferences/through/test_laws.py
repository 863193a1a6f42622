"""Allowing more never costs noticeably more, over seeded routes and random mixes of options."""

import math

import numpy as np
import pytest

import rs_planner as rs
from support.preferences import FORWARD_ONLY, ORIGIN, USUAL, cusps, misses, points_along

COSTS = rs.Costs(), USUAL, FORWARD_ONLY, rs.Costs(reverse=5.0), rs.Costs(cusp=3.0)
ROUTES = 8  # Of each kind


def pick(rng, values):
    return values[rng.integers(len(values))]


def sparse_points(rng):
    points = np.cumsum(rng.uniform(-3, 3, (rng.integers(2, 5), 2)), axis=0).tolist()
    waypoints = [(*point, rng.uniform(-3, 3)) if rng.random() < 0.25 else point for point in points]
    return waypoints, pick(rng, (0, 0.03, 0.1))


def track_with_headings(rng):
    pieces = rng.uniform((-0.6, 0.5), (0.6, 1.5), (3, 2)).tolist()
    poses, noise = points_along(pieces, pick(rng, (0.1, 0.3))), pick(rng, (0.003, 0.02))
    poses[:, :2] += rng.normal(0, noise, (len(poses), 2))
    return poses, noise * pick(rng, (6, 20))


def noisy_track(rng):
    poses, tolerance = track_with_headings(rng)
    return poses[:, :2], tolerance


def field_rows(rng):
    width = pick(rng, (0.5, 1.0, 2.2))
    ends = (8, 0, 0), (8, width, math.pi), (0, width, math.pi), (0, 2 * width, 0), (8, 2 * width, 0)
    return [end[: pick(rng, (2, 3, 3))] for end in ends], pick(rng, (0, 0.1))


def random_options(rng, tolerance):
    return {
        "costs": pick(rng, COSTS),
        "waypoint_tolerance": tolerance,
        "position_tolerance": tolerance,
        "heading_tolerance": pick(rng, (0, 0.2)),
        "min_stroke": pick(rng, (0, 0, 0.3)),
        "sharpness": pick(rng, (None, None, 3.0)),
    }


def stricter_than(rng, options):
    for name in "waypoint_tolerance", "position_tolerance", "heading_tolerance":
        if options[name]:
            yield options | {name: 0.7 * options[name]}
    yield options | {"sharpness": 0.7 * (options["sharpness"] or 6.0)}
    yield options | {"min_stroke": options["min_stroke"] + 0.2}
    for costs in FORWARD_ONLY, pick(rng, COSTS):
        yield options | {"costs": costs}


@pytest.mark.parametrize("kind", [sparse_points, noisy_track, track_with_headings, field_rows])
def test_no_stricter_query_has_a_noticeably_cheaper_answer(kind):
    rng, ratios = np.random.default_rng(1), []
    for _ in range(ROUTES):
        waypoints, tolerance = kind(rng)
        options = random_options(rng, tolerance)
        own, *others = (
            rs.plan_through(ORIGIN, waypoints, 1.0, **given).cost(options["costs"])
            for given in (options, *stricter_than(rng, options))
        )
        ratios.append(own / min(others))
    assert max(ratios) <= 1.05


@pytest.mark.parametrize("tolerance", [0.01, 0.1, 0.5, 2.0, 10.0])
def test_rounded_points_on_a_wide_arc_give_that_arc_at_any_tolerance(tolerance):
    angles = np.arange(1, 41) / 30
    waypoints = np.round(30 * np.c_[np.sin(angles), 1 - np.cos(angles)], 2)
    loose = {"waypoint_tolerance": tolerance, "position_tolerance": tolerance}
    path = rs.plan_through(ORIGIN, waypoints, 5, sharpness=0.05, costs=FORWARD_ONLY, **loose)
    assert path.length == pytest.approx(40, rel=0.01)
    assert max(misses(path, waypoints)) <= tolerance


@pytest.mark.parametrize("sharpness", [None, 0.1])
@pytest.mark.parametrize("costs", [FORWARD_ONLY, USUAL, None])
@pytest.mark.parametrize("tolerance", [0.2, 0.3, 1.0])
def test_points_that_fall_back_within_the_tolerance_are_passed_in_one_stroke(
    tolerance, costs, sharpness
):
    waypoints = [(x, 0) for x in (1, 2, 3.35, 3.17, 3, 4, 5, 6)]
    loose = {"waypoint_tolerance": tolerance, "position_tolerance": tolerance}
    path = rs.plan_through(ORIGIN, waypoints, 4.5, costs=costs, sharpness=sharpness, **loose)
    assert (path.length, cusps(path)) == (pytest.approx(6, rel=0.01), 0)
    assert max(misses(path, waypoints)) <= tolerance


@pytest.mark.parametrize("length", [10, 50])
@pytest.mark.parametrize("costs", [FORWARD_ONLY, USUAL])
def test_a_leg_between_two_poses_on_one_line_is_straight(costs, length):
    waypoints = [(length, 0, 0), (length, 3, math.pi), (0, 3, math.pi)]
    path = rs.plan_through(ORIGIN, waypoints, 4, sharpness=0.1, costs=costs)
    out, back, end = path.waypoint_distances
    assert path.pose_at(np.linspace(0, out, 50))[:, 1] == pytest.approx(0, abs=1e-9)
    assert path.pose_at(np.linspace(back, end, 50))[:, 1] == pytest.approx(3, abs=1e-9)


@pytest.mark.parametrize("sharpness", [None, 3.0])
def test_a_goal_that_takes_one_loop_takes_no_more(sharpness):
    """With every heading given, no path along the line can step aside to it."""
    waypoints = [*((0.05 * i, 0.01 * (-1) ** i, 0) for i in range(1, 28)), (1.4, -0.05, 0)]
    options = {"costs": FORWARD_ONLY, "sharpness": sharpness, "waypoint_tolerance": 0.3}
    assert rs.plan_through(ORIGIN, waypoints, 1, **options).length < 1.4 + 1.2 * math.tau
