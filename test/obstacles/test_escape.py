"""Starts that overlap, and what a blocked start or goal says."""

import math

import numpy as np
import pytest

pytest.importorskip("numba")
pytest.importorskip("shapely")

import rs_planner as rs
from support.clearance import Obstacles
from support.promises import check_path
from support.scenes import ROBOT, SMALL_CAR, SMALL_CAR_RADIUS, box, clutter, world_of
from support.strokes import FORWARD, cusps

BLOCK = world_of((10, 6), (4, 0, 6, 3))
WALL = world_of((12, 6), (0, 0, 12, 0.99))


def gaps_along(planner, path):
    samples = path.sample(0.002)
    return samples.distance, planner.gap(samples.poses)


@pytest.mark.parametrize("costs", [None, FORWARD, rs.Costs(cusp=math.inf)])
def test_from_inside_the_padding_it_drives_out_and_stays_out(costs):
    planner = rs.Planner(BLOCK, SMALL_CAR, SMALL_CAR_RADIUS, padding=0.1)
    goal = (9, 1, -math.pi / 2)
    poses = planner.plan((1, 1, math.pi / 2), goal).sample(0.005).poses
    x, y, yaw = poses[np.abs(poses[:, 0] - 3.9).argmin()]
    start = x + 0.04 * math.sin(yaw), y - 0.04 * math.cos(yaw), yaw
    with pytest.raises(
        rs.StartBlockedError, match=r"only the padding .* by 0\.0\d\d m.*start_tolerance"
    ):
        planner.plan(start, goal)
    path = planner.plan(start, goal, start_tolerance=0.1, costs=costs)
    check_path(path, start, goal, SMALL_CAR_RADIUS)
    distances, gaps = gaps_along(planner, path)
    clear = np.argmax(gaps > 0.1)
    assert distances[clear] < 0.7
    assert (gaps[clear:] > 0.1).all()
    assert gaps.min() > gaps[0] - 0.012
    assert costs is None or not cusps(path)


def test_a_car_parked_close_behind_is_left_forward():
    world = world_of((40, 12), (1, 5, 5.5, 7))
    planner = rs.Planner(world, box(-1.1, -0.95, 3.8, 0.95), 5.1, padding=0.5)
    path = planner.plan((7.05, 6, 0), (30, 6, 0), start_tolerance=0.2)
    assert path.word == "S+"


@pytest.mark.parametrize(("footprint", "y"), [(SMALL_CAR, 1.125), (0.2, 1.17)])
def test_a_body_that_itself_overlaps_a_wall_goes_no_deeper_than_it_must(footprint, y):
    planner = rs.Planner(WALL, footprint, SMALL_CAR_RADIUS)
    with pytest.raises(rs.StartBlockedError, match=r"the footprint touches .* by 0\.030 m"):
        planner.plan((2, y, 0), (9, 4, 0), start_tolerance=0.02)
    path = planner.plan((2, y, 0), (9, 4, 0), start_tolerance=0.1)
    distances, gaps = gaps_along(planner, path)
    assert distances[gaps == 0].max() < 0.8
    assert path.sample(0.002).poses[:, 1].min() >= y - 1e-9


def test_a_body_that_touched_nothing_still_touches_nothing():
    planner = rs.Planner(WALL, box(-1, -0.4, 0.2, 0.4), 0.4, padding=0.1)
    path = planner.plan((2, 1.42, 0), (9, 4, 0), start_tolerance=1, costs=FORWARD)
    assert Obstacles(WALL).touched_at(box(-1, -0.4, 0.2, 0.4), path.start, path.segments) is None


def test_where_it_is_never_clear_there_is_no_way_out():
    planner = rs.Planner(world_of((30, 6), (0, 0, 25, 1), (0, 1.5, 25, 6)), 0.2, 0.5, padding=0.1)
    with pytest.raises(rs.StartBlockedError, match="no way out"):
        planner.plan((2, 1.27, 0), (28, 3, 0), start_tolerance=0.2)


def test_waypoints_count_from_the_overlapping_start():
    planner = rs.Planner(WALL, SMALL_CAR, SMALL_CAR_RADIUS, padding=0.1)
    path = planner.plan_through((2, 1.22, 0), [(5, 3), (9, 4, 0)], start_tolerance=0.1)
    assert path.pose_at(path.waypoint_distances[0])[:2] == pytest.approx((5, 3))


@pytest.mark.parametrize(
    ("value", "place", "words"),
    [
        (100, (3.1, 2.02, 0), r"footprint touches an occupied cell at \(3.025, 2.025\)"),
        (
            100,
            (3.4, 2.02, 0),
            r"only the padding touches an occupied cell .* by 0.050 m.*less padding",
        ),
        (-1, (3.1, 2.02, 0), r"an unknown cell at \(3.025, 2.025\).*allow_unknown"),
        (70, (3.1, 2.02, 0), r"of value 70.*occupied_threshold"),
        (100, (0.25, 2, 0), r"the edge of the map at \(-0.025, "),
    ],
)
def test_a_blocked_end_says_what_it_touches_and_what_helps(value, place, words):
    cells = np.zeros((120, 120), int)
    cells[40, 60], cells[-1, -1] = value, 100
    planner = rs.Planner(
        rs.OccupancyMap(cells, 0.05), ROBOT, 0.4, padding=0.1, occupied_threshold=65
    )
    with pytest.raises(rs.StartBlockedError, match=words):
        planner.plan(place, (5, 5, 0))
    with pytest.raises(rs.GoalBlockedError, match=words) as goal:
        planner.plan((5, 5, 0), place)
    with pytest.raises(rs.GoalBlockedError, match="waypoint_tolerance"):
        planner.plan_through((5, 5, 0), [place, (5, 4, 0)])
    assert "position_tolerance" in str(goal.value)


@pytest.mark.parametrize("tolerance", [0.03, 0.1, 0.2, 0.5])
def test_thin_forks_get_out_under_any_larger_tolerance(tolerance):
    half = [(-0.4, 0.5), (0.4, 0.5), (0.4, 0.35), (1.6, 0.35), (1.6, 0.25), (0.4, 0.25)]
    forks = half + [(x, -y) for x, y in reversed(half)]
    planner = rs.Planner(world_of((20, 8), (0, 0, 0.99, 8)), forks, 1.5)
    assert planner.plan((2.58, 4, math.pi), (10, 4, 0), start_tolerance=tolerance).word[1] == "-"


@pytest.mark.parametrize("costs", [None, FORWARD])
def test_the_way_out_does_not_overshoot_a_near_waypoint(costs):
    planner = rs.Planner(WALL, SMALL_CAR, SMALL_CAR_RADIUS, padding=0.1)
    waypoints = [(2 + 0.4 * i, 1.3) for i in range(1, 10)]
    loose = {"start_tolerance": 0.1, "waypoint_tolerance": 0.1, "costs": costs}
    assert planner.plan_through((2, 1.245, 0), waypoints, **loose).length < 3.7


def test_a_way_out_that_has_come_clear_may_not_overlap_again():
    """Forward, the only way on leads through the padding of a second obstacle."""
    planner, start = rs.Planner(clutter(11), ROBOT, 1.0, padding=0.15), (4.78, 6.72, 1.6)
    with pytest.raises(rs.NoRouteError):
        planner.plan(start, (10, 4), start_tolerance=0.25, costs=FORWARD, timeout=60)
    path = planner.plan(start, (10, 4), start_tolerance=0.25)
    gaps = planner.gap(path.pose_at(np.arange(0.0, path.length, 0.01)))
    assert gaps[np.argmax(gaps > 0.16) :].min() >= 0.15
