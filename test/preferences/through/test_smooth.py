"""`plan_through` with `sharpness`."""

import math
import random

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.through.spline.fit import WINDOW
from rs_planner.preferences.waypoints import plan_preferred_through
from support.backends import each_backend  # noqa: F401
from support.smooth import check_smooth
from support.strokes import strokes

ORIGIN = (0.0, 0.0, 0.0)
FORWARD = rs.Costs(reverse=math.inf)
CHOICES = {
    "start_curvature": [0.0, 0.5, -0.2],
    "heading_tolerance": [0.2, 2.0],
    "either_heading": [True],
    "approach": [1.0, 5.0],
    "min_stroke": [0.5, 4.0],
    "position_tolerance": [0.2],
    "waypoint_tolerance": [0.1, 0.8],
    "costs": [FORWARD, rs.Costs(reverse=3.0, cusp=1.0), rs.Costs(cusp=math.inf)],
}


def smooth(start, waypoints, radius, sharpness, **options):
    """Plan, and check every promise."""
    path = rs.plan_through(start, waypoints, radius, sharpness=sharpness, **options)
    check_smooth(path, radius, sharpness, options.get("start_curvature"))
    samples = path.sample(max(radius, 1e-3 * path.length)).distance
    for index, (place, metres) in enumerate(zip(waypoints, path.waypoint_distances, strict=True)):
        pose, is_goal = path.pose_at(metres), index == len(waypoints) - 1
        assert metres in samples
        tolerance = options.get("position_tolerance" if is_goal else "waypoint_tolerance", 0.0)
        assert math.dist(pose[:2], place[:2]) <= tolerance + 1e-8 * max(path.length, 1.0)
        if len(place) == 3:
            period = math.pi if is_goal and options.get("either_heading") else math.tau
            allowed = is_goal * options.get("heading_tolerance", 0.0)
            assert abs(math.remainder(pose[2] - place[2], period)) <= allowed + 1e-8
    driven, costs = strokes(path), options.get("costs", rs.Costs())
    if len(driven) > 1:
        assert min(map(abs, driven)) >= options.get("min_stroke", 0.0) * (1 - 1e-9)
        assert costs.cusp < math.inf
    assert costs.reverse < math.inf or min(driven, default=1.0) > 0.0
    if "approach" in options:
        last = path.segments[-1]
        assert last.curvature == last.sharpness == 0.0
        assert last.length / options["approach"] >= 1 - 1e-9
    return path


def scattered(rng, span):
    """Some lie on a grid or repeat the one before, so that ties and zeros come up."""
    pose, found, on_grid = ORIGIN, [], rng.random() < 0.25
    for _ in range(rng.randint(2, 5)):
        step = rng.uniform(-span, span), rng.uniform(-span, span), rng.uniform(-3.0, 3.0)
        if on_grid:
            step = rng.choice([0, 2, 4, -2]), rng.choice([0, 0, 2]), rng.choice([0, math.pi / 2])
        pose = pose if rng.random() < 0.1 else (pose[0] + step[0], pose[1] + step[1], step[2])
        found.append(pose[: rng.choice([2, 2, 3])])
    return found


def circle(radius, spacing):
    angles = np.arange(0.0, 6.0, spacing / radius)
    return np.c_[radius * np.sin(angles), radius - radius * np.cos(angles), angles]


def wave(spacing):
    x = np.arange(0.0, 12.0, spacing)
    return np.c_[x, np.sin(0.7 * x), np.arctan(0.7 * np.cos(0.7 * x))]


@pytest.mark.parametrize("seed", range(60))
def test_all_preferences_hold_together(seed):
    rng = random.Random(seed)
    options = {name: rng.choice(values) for name, values in CHOICES.items() if rng.random() < 0.3}
    waypoints = scattered(rng, rng.choice([0.1, 2.0, 8.0]))
    smooth(ORIGIN, waypoints, 2.0, rng.choice([0.01, 0.25, 1.0, 1e4]), **options)


@pytest.mark.parametrize("goal", [(3.0, 2.0), (-1.0, 2.0, 1.0)])
def test_one_waypoint_is_plan(goal):
    options = {"start_curvature": 0.3, "approach": 0.5}
    alone = rs.plan(ORIGIN, goal, 1.5, sharpness=0.5, **options)
    assert smooth(ORIGIN, [goal], 1.5, 0.5, **options).segments == alone.segments


@pytest.mark.parametrize("columns", [2, 3])
@pytest.mark.parametrize("gear", [1.0, -1.0])
def test_waypoints_in_a_line_give_a_straight(columns, gear):
    metres = gear * np.array([0.3, 0.31, 2.0, 2.0, 9.0])
    line = np.c_[metres * math.cos(0.7), metres * math.sin(0.7), np.full(5, 0.7)]
    path = smooth((0.0, 0.0, 0.7), line[:, :columns], 1.0, 0.5, start_curvature=0.0)
    assert path.word == ("S+" if gear > 0.0 else "S-")


@pytest.mark.parametrize("columns", [2, 3])
@pytest.mark.parametrize("spacing", [0.05, 0.5])
@pytest.mark.parametrize("radius", [1.0, 2.0])
def test_waypoints_on_a_circle_give_that_circle(radius, spacing, columns):
    poses = circle(radius, spacing)
    path = smooth(ORIGIN, poses[1:, :columns], 1.0, 0.1)
    assert path.length == pytest.approx(radius * poses[-1, 2], rel=1e-6)
    assert path.sample(0.01).curvature == pytest.approx(1.0 / radius, abs=1e-4)


@pytest.mark.parametrize("columns", [2, 3])
@pytest.mark.parametrize("spacing", [0.05, 0.5])
@pytest.mark.parametrize("turned", [0.0, math.pi])
def test_waypoints_on_a_wave_give_that_wave_without_needless_steering(turned, spacing, columns):
    poses = wave(spacing) + np.array([0.0, 0.0, turned])
    path = smooth(poses[0], poses[1:, :columns], 1.0, 1.0, start_curvature=0.0)
    x, y, _ = path.sample(0.01).poses.T
    assert len(strokes(path)) == 1
    assert y == pytest.approx(np.sin(0.7 * x), abs=2e-3)
    assert max(abs(segment.sharpness) for segment in path.segments) < 0.4


def test_it_tends_to_the_plain_path():
    rng = random.Random(1)
    for _ in range(8):
        waypoints = scattered(rng, 5.0)
        plain = rs.plan_through(ORIGIN, waypoints, 1.0).length
        assert smooth(ORIGIN, waypoints, 1.0, 1e5).length == pytest.approx(plain, rel=2e-3)


def test_the_approach_runs_through_waypoints():
    path = smooth(ORIGIN, [(3, 3), (8, 2), (9, 2), (10, 2, 0)], 1.0, 1.0, approach=2.5)
    assert np.diff(path.waypoint_distances[1:]) == pytest.approx([1.0, 1.0])


@pytest.mark.parametrize("columns", [2, 3])
def test_waypoints_along_a_manoeuvre_give_its_strokes(columns):
    parking = rs.plan(ORIGIN, (0.0, 2.0, 0.0), 1.2, sharpness=0.5)
    poses = parking.pose_at(np.linspace(0.0, parking.length, 40))
    path = smooth(ORIGIN, poses[1:, :columns], 1.0, 1.0)
    assert strokes(path) == pytest.approx(strokes(parking), abs=0.01)


@pytest.mark.parametrize("columns", [2, 3])
@pytest.mark.parametrize("costs", [rs.Costs(), FORWARD])
def test_a_noisy_track_is_followed_within_the_tolerance(costs, columns):
    poses = wave(0.1)[:60]
    length = np.hypot(*np.diff(poses[:, :2], axis=0).T).sum()
    poses[1:, :2] += np.random.default_rng(0).normal(0.0, 0.02, (59, 2))
    loose = {"waypoint_tolerance": 0.1, "position_tolerance": 0.1}
    path = smooth(poses[0], poses[1:, :columns], 1.0, 1.0, costs=costs, **loose)
    assert strokes(path) == pytest.approx([length], abs=0.15)


def test_a_corner_is_cut_at_full_lock_and_far_waypoints_are_met():
    metres = 0.5 * np.arange(1, 25)
    corner = [*((x, 0.0) for x in metres), *((12.0, y) for y in metres)]
    exact = smooth(ORIGIN, corner, 1.0, 1.0, costs=FORWARD)
    path = smooth(ORIGIN, corner, 1.0, 1.0, costs=FORWARD, waypoint_tolerance=0.5)
    assert path.length < 24.0 < exact.length - math.pi
    misses = np.hypot(*(path.pose_at(path.waypoint_distances)[:, :2] - corner).T)
    assert misses[:8].max() < 1e-9
    assert misses[-8:].max() < 1e-9


def test_a_tolerance_that_saves_nothing_changes_nothing():
    waypoints, loose = [(4, 1), (6, 5), (0, 6)], {"waypoint_tolerance": 0.2}
    assert smooth(ORIGIN, waypoints, 1.0, 1.0, **loose) == smooth(ORIGIN, waypoints, 1.0, 1.0)


def test_the_position_tolerance_saves_a_loop():
    waypoints = [(2.0, 0.0, 0.0), (2.3, 0.03, 0.0)]
    assert smooth(ORIGIN, waypoints, 1.0, 1.0, costs=FORWARD).length > 8.0
    assert smooth(ORIGIN, waypoints, 1.0, 1.0, costs=FORWARD, position_tolerance=0.05).length < 2.4


def test_a_car_never_stops_to_steer_but_at_a_cusp():
    limits, rng = rs.Limits(speed=2.0, acceleration=1.0, curvature_rate=0.5), random.Random(2)
    for waypoints in (circle(2.0, 0.2)[1:, :2], *(scattered(rng, 3.0) for _ in range(5))):
        motion = smooth(ORIGIN, waypoints, 1.0, 1.0).trajectory(limits, 0.5)
        assert not motion.wait[1:][np.diff(motion.direction) == 0].any()


@pytest.mark.parametrize(
    ("waypoints", "sharpness", "options"),
    [
        # From full lock, the wheels would take billions of turns to get straight.
        ([(1e-4, 2e-4), (2e-4, 3e-4), (0.0, 2e-4)], 1e-10, {"costs": FORWARD}),
        ([(1e7, 0.0), (1e7, 0.0, 1.5), (0.0, 0.0, 0.0), (0.0, 0.0)], 1e-4, {"min_stroke": 0.3}),
        ([(1e-9, 1e-9), (0.0, 1e-9, 1.0), (1.0, 0.0)], 1e300, {"start_curvature": 0.0}),
    ],
)
def test_extreme_scales(waypoints, sharpness, options):
    smooth(ORIGIN, waypoints, 1.0, sharpness, **options)


@pytest.mark.usefixtures("each_backend")
def test_it_runs_without_numba():
    assert len(strokes(smooth(ORIGIN, [(3, 1, 0.5), (6, 0)], 1.0, 1.0, approach=0.5))) == 1


def test_the_check_can_end_the_search():
    calls = []

    def count():
        calls.append(None)
        if len(calls) == limit:
            raise TimeoutError

    waypoints, limit = [(3, 3), (5, -1), (9, 2, 1)], 0
    plan_preferred_through(ORIGIN, waypoints, 1.0, Preferences(), count)
    limit = 2 * len(calls) + 50
    with pytest.raises(TimeoutError):
        plan_preferred_through(ORIGIN, waypoints, 1.0, Preferences(sharpness=1.0), count)


@pytest.mark.parametrize("sharpness", [1.0, math.inf])
def test_a_start_curvature_beyond_the_radius_is_refused(sharpness):
    with pytest.raises(rs.InvalidInputError, match=r"start_curvature 2\.0 is tighter"):
        rs.plan_through(ORIGIN, [(1, 0), (2, 0)], 1.0, sharpness=sharpness, start_curvature=2.0)


def test_a_track_longer_than_one_fit_is_followed_in_one_stroke():
    x = 0.1 * np.arange(1, 2 * WINDOW + 100)
    points = np.c_[x, np.sin(x / 4)] + np.random.default_rng(0).normal(0.0, 0.02, (len(x), 2))
    loose = {"waypoint_tolerance": 0.1, "position_tolerance": 0.1}
    path = smooth((0.0, 0.0, 0.25), points, 1.0, 1.0, costs=FORWARD, **loose)
    assert path.length == pytest.approx(1.0155 * x[-1], abs=0.2)


def test_a_repeat_may_give_a_waypoint_its_heading():
    path = smooth(ORIGIN, [(3, 1), (3, 1, 0.5), (3, 1), (6, 0)], 1.0, 1.0)
    assert path.segments == smooth(ORIGIN, [(3, 1, 0.5), (6, 0)], 1.0, 1.0).segments
    assert len(set(path.waypoint_distances)) == 2
