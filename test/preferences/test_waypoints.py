import itertools
import math

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.validation.promises import turn_between
from support.backends import each_backend  # noqa: F401
from support.preferences import (
    FORWARD_ONLY,
    ORIGIN,
    WEIGHTED,
    cost,
    driven_paths,
    random_goals,
    scaled,
)
from support.promises import check_path

pytestmark = pytest.mark.usefixtures("each_backend")

HEADINGS = np.radians(np.arange(0, 360, 5))
UTM = (512345.678, 5412345.678, -0.9)


def random_waypoints(rng, count, spacing):
    """A quarter of them have a heading."""
    places = np.cumsum(rng.uniform(-spacing, spacing, (count, 2)), axis=0).tolist()
    return [(*place, rng.uniform(-4, 4)) if rng.random() < 0.25 else place for place in places]


def best_on_grid(waypoints):
    poses, totals = np.zeros((1, 3)), np.zeros(1)
    for x, y, *yaw in waypoints:
        ends = np.array([(x, y, heading) for heading in yaw or HEADINGS])
        totals = (totals[:, None] + rs.distance(poses[:, None], ends, 1)).min(axis=0)
        poses = ends
    return totals.min()


def check_waypoints(path, start, waypoints, radius):
    check_path(path, start, waypoints[-1][:2], radius)
    samples = path.sample(10 * radius)
    assert path.waypoint_distances[-1] == path.length
    for waypoint, distance in zip(waypoints, path.waypoint_distances, strict=True):
        pose = samples.poses[abs(samples.distance - distance).argmin()]
        assert math.dist(pose[:2], waypoint[:2]) < 1e-9 * max(radius, path.length) + 1e-7
        assert len(waypoint) == 2 or turn_between(pose[2], waypoint[2]) < 1e-7


def test_no_longer_than_the_best_of_72_headings():
    rng = np.random.default_rng(1)
    for _ in range(scaled(60)):
        waypoints = random_waypoints(rng, rng.choice([2, 3, 6, 20]), rng.choice([0.5, 2, 6]))
        path = rs.plan_through(ORIGIN, waypoints, 1)
        assert path.length <= best_on_grid(waypoints) + 1e-9
        check_waypoints(path, ORIGIN, waypoints, 1)


def test_a_free_heading_is_refined_beyond_the_grid():
    yaws = np.linspace(-math.pi, math.pi, 20_001)
    for x, y, yaw in random_goals(2, scaled(30), (4.0, 8.0)):
        middles = np.column_stack([np.full_like(yaws, 3.0), np.full_like(yaws, 2.0), yaws])
        sweep = rs.distance(ORIGIN, middles, 1) + rs.distance(middles, (x, y, yaw), 1)
        assert rs.plan_through(ORIGIN, [(3, 2), (x, y, yaw)], 1).length <= sweep.min() + 1e-9


@pytest.mark.parametrize("costs", [FORWARD_ONLY, *WEIGHTED])
def test_costs_hold_across_a_waypoint_and_the_other_options_at_the_last(costs):
    options = {"heading_tolerance": 0.2, "either_heading": True, "approach": 0.5, "costs": costs}
    for x, y, yaw in random_goals(3, 6 if rs.backend() == "numba" else 1, (3.0,)):
        path = rs.plan_through(ORIGIN, [(-1, 1.5), (x, y, yaw)], 1, **options)
        for middle in (
            (-1, 1.5, heading) for heading in HEADINGS[:: 1 if rs.backend() == "numba" else 8]
        ):
            first = rs.plan(ORIGIN, middle, 1, costs=costs)
            second = rs.plan(middle, (x, y, yaw), 1, **options)
            assert cost(path, costs) <= cost(first.segments + second.segments, costs) + 1e-8
        assert cost(path, costs) < math.inf
        assert abs(math.remainder(path.end[2] - yaw, math.pi)) <= 0.2 + 1e-9
        assert path.segments[-1].curvature == 0
        assert path.segments[-1].length >= 0.5
        check_waypoints(path, ORIGIN, [(-1, 1.5), (x, y)], 1)


def test_a_cusp_at_a_waypoint_is_charged():
    waypoints = [(3, 0, 0), (1, 0, 0)]
    assert rs.plan_through(ORIGIN, waypoints, 1, costs=rs.Costs(cusp=1)).word == "S+S-"
    for cusp in (20, math.inf):
        word = rs.plan_through(ORIGIN, waypoints, 1, costs=rs.Costs(cusp=cusp)).word
        assert len(set(word[1::2])) == 1


def test_one_waypoint_is_plan():
    for goal in random_goals(4, 8):
        for options in ({}, {"heading_tolerance": 0.3, "approach": -1, "costs": WEIGHTED[1]}):
            path = rs.plan_through(ORIGIN, [goal], 1, **options)
            assert path.segments == rs.plan(ORIGIN, goal, 1, **options).segments


@pytest.mark.parametrize("start", [(1.0, 2.0, 0.3), UTM])
@pytest.mark.parametrize("costs", [None, FORWARD_ONLY])
def test_waypoints_on_a_line_give_one_straight_even_if_repeated(start, costs):
    distances = [0, 0, 0.1, 1, 1, 1, 2.5, 7, 7]
    x, y, yaw = start
    waypoints = [(x + d * math.cos(yaw), y + d * math.sin(yaw)) for d in distances]
    path = rs.plan_through(start, waypoints, 1, costs=costs)
    assert path.word == "S+"
    assert path.waypoint_distances == pytest.approx(distances, abs=1e-8)
    check_waypoints(path, start, waypoints, 1)


def test_waypoints_on_a_driven_path_gain_no_loop():
    for start, _, radius, segments, spare in driven_paths(5, scaled(40), gear=1):
        driven = rs.Path(start, segments)
        waypoints = driven.sample(0.8 * radius).poses[1:, :2]
        path = rs.plan_through(start, waypoints, radius, costs=FORWARD_ONLY)
        assert path.length <= driven.length + len(waypoints) * spare
        check_waypoints(path, start, waypoints, radius)


def stretches(path):
    """The metres driven between changes of direction."""
    runs = itertools.groupby(path.segments, lambda segment: segment.length > 0)
    return [sum(abs(length) for _, length in run) for _, run in runs]


@pytest.mark.parametrize("start", [(1.0, 2.0, 0.3), UTM])
def test_a_forward_path_is_retraced_without_a_shunt(start):
    """Cutting the corner before the short last arc would save micrometres, with two cusps."""
    for last in (0.01, 0.05, 0.11, 0.17)[: scaled(4)]:
        driven = rs.Path(start, [(1, 0.77), (-1, 4.9), (1, last)])
        waypoints = driven.sample(0.8).poses[1:, :2]
        path = rs.plan_through(start, waypoints, 1)
        assert "-" not in path.word
        assert path.length <= driven.length + 1e-7
        check_waypoints(path, start, waypoints, 1)


@pytest.mark.parametrize("costs", [None, FORWARD_ONLY])
def test_an_earlier_path_comes_back_without_slivers(costs):
    for goal in random_goals(8, scaled(24), (3.0,)):
        earlier = rs.plan(ORIGIN, goal, 1, costs=costs)
        waypoints = [*earlier.sample(0.3).poses[1:-1, :2], goal]
        assert rs.plan_through(ORIGIN, waypoints, 1, costs=costs).word == earlier.word


def test_close_waypoints_leave_no_shunt_of_micrometres():
    rng = np.random.default_rng(7)
    for _ in range(scaled(40)):
        waypoints = UTM[:2] + np.cumsum(rng.uniform(-0.3, 0.3, (10, 2)), axis=0)
        path = rs.plan_through(UTM, waypoints, 1)
        assert min(stretches(path)) > 1e-4
        check_waypoints(path, UTM, waypoints, 1)


@pytest.mark.parametrize("start", [(1.0, 2.0, 0.3), UTM])
@pytest.mark.parametrize("columns", [2, 3])
@pytest.mark.parametrize(
    ("gear", "costs"), [(1, None), (-1, None), (1, FORWARD_ONLY), (-1, rs.Costs(cusp=1))]
)
def test_an_approach_runs_through_the_waypoints_on_it(start, columns, gear, costs):
    line = rs.Path(start, [(0, 4 * gear)])
    for distances in ([4, 4], [2, 3, 3, 3.5, 4, 4], [3.75, 4]):
        waypoints = [line.pose_at(distance)[:columns] for distance in distances]
        path = rs.plan_through(start, waypoints, 1, approach=gear, costs=costs)
        assert path.word == line.word
        assert path.waypoint_distances == pytest.approx(distances, abs=1e-8)
        check_waypoints(path, start, waypoints, 1)


def test_a_waypoint_on_the_approach_changes_nothing():
    alone = rs.plan(ORIGIN, (4, 5, math.pi / 2), 1, approach=2)
    path = rs.plan_through(ORIGIN, [(4, 4), (4, 5, math.pi / 2)], 1, approach=2)
    assert path.word == alone.word
    assert path.waypoint_distances == pytest.approx([alone.length - 1, alone.length])


@pytest.mark.parametrize("near", [(3.5, 0.1), (3.5, 0, 1), (4.5, 0)])
def test_a_waypoint_beside_the_approach_is_visited_before_it(near):
    path = rs.plan_through(ORIGIN, [near, (4, 0, 0)], 1, approach=1)
    assert path.length - path.waypoint_distances[0] > 1
    assert path.segments[-1].curvature == 0
    assert path.segments[-1].length >= 1
    check_waypoints(path, ORIGIN, [near, (4, 0, 0)], 1)


def test_a_long_chain_keeps_the_promises():
    waypoints = UTM[:2] + np.cumsum(
        np.random.default_rng(6).uniform(-2, 2, (scaled(300), 2)), axis=0
    )
    check_waypoints(rs.plan_through(UTM, waypoints, 1.5), UTM, waypoints, 1.5)


def test_any_iterable_will_do():
    waypoints = [(3, 1), (5, -2)]
    path = rs.plan_through(ORIGIN, waypoints, 1)
    assert rs.plan_through(ORIGIN, iter(waypoints), 1) == path
    assert rs.plan_through(ORIGIN, np.array(waypoints, np.float32), 1) == path


@pytest.mark.parametrize(
    ("waypoints", "message"),
    [
        ([], "waypoints.*at least one"),
        (None, "waypoints.*None"),
        ("12", "waypoints.*12"),
        ((1.0, 2.0), r"waypoints\[0\]"),
        ([(1, 2), (1, math.nan)], r"waypoints\[1\].*nan"),
        ([(1, 2), (1, 2, 3, 4)], r"waypoints\[1\]"),
        ([(1, 2), (1e200, 0), (3, 4)], r"waypoints\[1\].*overflow"),
    ],
)
def test_bad_waypoints_are_named(waypoints, message):
    with pytest.raises(rs.InvalidInputError, match=message):
        rs.plan_through(ORIGIN, waypoints, 1)


def test_endless_waypoints_are_refused():
    with pytest.raises(rs.LimitError, match="100,000"):
        rs.plan_through(ORIGIN, itertools.repeat((1, 2)), 1)
