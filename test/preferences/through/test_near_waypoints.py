import math

import numpy as np
import pytest

import rs_planner as rs
from support.backends import each_backend  # noqa: F401
from support.preferences import FORWARD_ONLY, ORIGIN, USUAL, cusps, misses, points_along, strokes
from support.promises import check_path

pytestmark = pytest.mark.usefixtures("each_backend")

TIGHT_BEND = [(0, 3), (1 / 0.6, 1.2), (0, 3)]
UTM = (691_234.5, 5_336_789.25, 2.0)


def eased(waypoints, radius, tolerance, start=ORIGIN, **options):
    path = rs.plan_through(start, waypoints, radius, waypoint_tolerance=tolerance, **options)
    check_path(path, start, path.end, radius)
    assert max(misses(path, waypoints)) <= tolerance
    assert math.dist(path.end[:2], waypoints[-1][:2]) <= options.get("position_tolerance", 0)
    return path


def noisy(segments, spacing, noise, start=ORIGIN):
    points = points_along(segments, spacing, start)[:, :2]
    return points + np.random.default_rng(1).normal(0, noise, points.shape)


@pytest.mark.parametrize("costs", [None, USUAL, FORWARD_ONLY])
def test_a_bend_tighter_than_the_radius_is_driven_forward(costs):
    waypoints = points_along(TIGHT_BEND, 0.4)[:, :2]
    path = eased(waypoints, 0.75, 0.1, costs=costs)
    assert "-" not in path.word
    assert path.length == pytest.approx(7.2, abs=0.1)
    away = misses(path, waypoints)
    assert max(away[:4] + away[-4:]) < 1e-9


def test_waypoints_with_headings_keep_them():
    waypoints = points_along(TIGHT_BEND, 0.4)
    path = eased(waypoints, 0.75, 0.15, costs=FORWARD_ONLY)
    assert path.length == pytest.approx(7.2, abs=0.1)
    yaws = [path.pose_at(distance)[2] for distance in path.waypoint_distances]
    assert yaws == pytest.approx(waypoints[:, 2], abs=1e-9)


@pytest.mark.parametrize("costs", [None, FORWARD_ONLY])
@pytest.mark.parametrize("start, spacing", [(UTM, 0.1), (ORIGIN, 0.03)])
def test_a_noisy_track_is_driven_in_one_stroke_to_its_very_end(start, spacing, costs):
    waypoints = noisy([(0, 1), (0.3, 1.5)], spacing, 0.02, start)
    path = eased(waypoints, 2, 0.1, start, costs=costs)
    assert "-" not in path.word
    assert path.length == pytest.approx(2.5, abs=0.1)


@pytest.mark.parametrize("costs", [None, FORWARD_ONLY])
def test_rounded_points_on_an_arc_of_the_turning_radius(costs):
    waypoints = points_along([(0, 0.5), (0.5, 3), (0, 0.5)], 0.125)[:, :2].round(3)
    path = eased(waypoints, 2, 0.01, costs=costs)
    assert "-" not in path.word
    assert max(misses(path, waypoints)) < 0.003


def test_a_track_that_turns_back_keeps_its_one_cusp():
    waypoints = noisy([(0, 1), (0.5, 1), (-0.5, -1.5)], 0.1, 0.01)
    path = eased(waypoints, 1.5, 0.05, min_stroke=0.3)
    assert strokes(path) == pytest.approx([2, 1.5], abs=0.1)


def test_an_approach_runs_past_noisy_waypoints():
    waypoints = [*noisy([(0, 2.9)], 0.1, 0.01).tolist(), (3, 0, 0)]
    path = eased(waypoints, 2, 0.05, approach=1, costs=FORWARD_ONLY)
    assert path.length == pytest.approx(3, abs=0.01)
    assert path.segments[-1].curvature == 0
    assert path.segments[-1].length >= 1 - 1e-9


def test_one_wild_point_does_not_spoil_the_rest():
    waypoints = noisy([(0, 4)], 0.1, 0.01)
    waypoints[20, 1] += 0.5
    path = eased(waypoints, 1, 0.05)
    assert path.length < 6.5
    assert cusps(eased(waypoints, 1, 0.05, costs=USUAL)) <= 2


def test_each_tolerance_is_for_its_own_places():
    off_goal, off_waypoint = [(1.1, 0.03, 0)], [(1, 0, 0), (1.1, 0.03, 0), (4, 0, 0)]
    for waypoints, own, other in (
        (off_goal, "position_tolerance", "waypoint_tolerance"),
        (off_waypoint, "waypoint_tolerance", "position_tolerance"),
    ):
        start = (1, 0, 0)
        exact = rs.plan_through(start, waypoints, 2, costs=FORWARD_ONLY)
        assert rs.plan_through(start, waypoints, 2, costs=FORWARD_ONLY, **{other: 0.1}) == exact
        assert rs.plan_through(start, waypoints, 2, costs=FORWARD_ONLY, **{own: 0.1}).length < 3.1


def test_waypoints_that_cost_little_are_met_by_the_very_same_path():
    for waypoints in ([(4, 1), (6, 5), (0, 6, math.pi)], [(3, 0, 0), (1, 0.2), (-2, 1)]):
        loose = rs.plan_through(
            ORIGIN, waypoints, 1, waypoint_tolerance=0.1, position_tolerance=0.1
        )
        assert loose == rs.plan_through(ORIGIN, waypoints, 1)
