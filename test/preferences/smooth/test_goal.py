"""`plan` with `sharpness`: its promises, under each of the other preferences."""

import csv
import math
import pathlib
import pickle
import threading

import numpy as np
import pytest

import rs_planner as rs
from support.smooth import check_smooth, curvature_at
from support.strokes import strokes

ORIGIN = (0.0, 0.0, 0.0)
FORWARD = rs.Costs(reverse=math.inf)
PEER = pathlib.Path(__file__).parents[2] / "data" / "smooth-lengths.csv"


def goals(count, seed, span=5.0):
    bounds = np.array([span, span, math.pi])
    return list(
        map(tuple, np.random.default_rng(seed).uniform(-bounds, bounds, (count, 3)).tolist())
    )


def smooth(start, goal, radius, sharpness, **options):
    path = rs.plan(start, goal, radius, sharpness=sharpness, **options)
    check_smooth(path, radius, sharpness, options.get("start_curvature"))
    assert math.dist(path.end[:2], goal[:2]) <= options.get("position_tolerance", 0.0)
    return path


@pytest.mark.parametrize(("column", "costs"), [("length", None), ("forward_length", FORWARD)])
def test_no_longer_than_steering_functions(column, costs):
    """The rows are its lengths with straight wheels at both ends."""
    ratios = []
    for row in csv.DictReader(PEER.read_text().splitlines()):
        start, goal = (
            [float(row[f"{end}_{x}"]) for x in ("x", "y", "yaw")] for end in ("start", "goal")
        )
        radius, sharpness = float(row["turning_radius"]), float(row["sharpness"])
        path = smooth(start, goal, radius, sharpness, start_curvature=0.0, costs=costs)
        ratios.append(path.length / float(row[column]))
    assert max(ratios) <= 1.001
    assert np.mean(ratios) < 0.95


def test_it_tends_to_the_plain_path():
    for goal in goals(200, 1):
        plain = rs.distance(ORIGIN, goal, 1.0)
        for sharpness in 1.0, 1e2, 1e4, 1e8, 1e300:
            assert (
                -1e-9
                <= smooth(ORIGIN, goal, 1.0, sharpness).length - plain
                <= 3.0 / sharpness + 1e-9
            )
        assert rs.plan(ORIGIN, goal, 1.0, sharpness=math.inf) == rs.plan(ORIGIN, goal, 1.0)


@pytest.mark.parametrize("curvature", [None, 0.0])
@pytest.mark.parametrize("metres", [1e-6, 0.001, -0.3, 40.0])
def test_a_straight_stays_a_straight(metres, curvature):
    start = (3.0, -2.0, 0.7)
    goal = (3.0 + metres * math.cos(0.7), -2.0 + metres * math.sin(0.7), 0.7)
    for end in goal, goal[:2]:
        path = smooth(start, end, 2.0, 0.1, start_curvature=curvature)
        assert path.word in ("S+", "S-")
        assert path.length == pytest.approx(abs(metres))


def test_the_start_itself_needs_no_move():
    assert smooth(ORIGIN, ORIGIN, 1.0, 1.0, start_curvature=0.5).segments == ()


@pytest.mark.parametrize("curvature", [None, 0.0, -1.0, 0.4])
def test_a_goal_a_millimetre_away_gets_a_small_manoeuvre(curvature):
    for x, y, yaw in goals(100, 2, 0.001):
        goal = (x, y, yaw / 3000.0)
        assert smooth(ORIGIN, goal, 1.0, 1.0, start_curvature=curvature).length < 0.4


@pytest.mark.parametrize("costs", [None, FORWARD, rs.Costs(reverse=2.0, cusp=1.0)])
@pytest.mark.parametrize("curvature", [None, 0.0, -0.7])
def test_a_free_heading_is_as_good_as_any(costs, curvature):
    def cost(goal):
        path = smooth(ORIGIN, goal, 1.0, 1.0, start_curvature=curvature, costs=costs)
        rates, driven = costs or rs.Costs(), strokes(path)
        travel = sum(x * rates.forward if x > 0 else -x * rates.reverse for x in driven)
        return travel + rates.cusp * (len(driven) - 1)

    for x, y, _ in goals(12, 3, 3.0):
        least = min(cost((x, y, yaw)) for yaw in np.linspace(-3.1, 3.1, 24).tolist())
        # After a rolling start it is not sought how short a first stroke may be.
        assert cost((x, y)) <= (1.001 if curvature is None or costs is FORWARD else 1.05) * least


def test_all_preferences_together():
    rng = np.random.default_rng(4)
    for case in range(500):
        radius = float(rng.choice([0.5, 1.0, 3.0]))
        sharpness = float(10 ** rng.uniform(-1.5, 2) / radius**2)
        start = (500_000.0 * (case % 7 == 0), 1.0, float(rng.uniform(-3, 3)))
        x, y = (rng.normal(size=2) * radius * rng.choice([0.001, 0.1, 1, 4, 100])).tolist()
        goal = (start[0] + x, start[1] + y, float(rng.choice([start[2], rng.uniform(-3, 3)])))
        choices = {
            "start_curvature": float(rng.choice([0.0, 1.0, -1.0, rng.uniform(-1, 1)])) / radius,
            "costs": [FORWARD, rs.Costs(reverse=3, cusp=2), rs.Costs(cusp=math.inf)][case % 3],
            "approach": radius * rng.uniform(0, 2) * (-1 if case % 6 == 1 else 1),
            "heading_tolerance": rng.uniform(0, 1),
            "either_heading": True,
            "min_stroke": radius * rng.uniform(0, 2),
            "position_tolerance": radius * rng.uniform(0, 0.3),
        }
        options = {name: value for name, value in choices.items() if rng.random() < 0.3}
        path = smooth(start, goal, radius, sharpness, **options)
        period = math.pi if "either_heading" in options else math.tau
        turned = abs(math.remainder(path.end[2] - goal[2], period))
        assert turned <= options.get("heading_tolerance", 0.0) + 1e-9
        driven, costs = strokes(path), options.get("costs", rs.Costs())
        assert len(driven) < 2 or min(map(abs, driven)) >= options.get("min_stroke", 0) * (1 - 1e-9)
        assert len(driven) < 2 or costs.cusp < math.inf
        assert costs.reverse < math.inf or min(driven, default=1.0) > 0.0
        if "approach" in options:
            last = path.segments[-1]
            assert (last.curvature, last.sharpness) == (0.0, 0.0)
            assert last.length / options["approach"] >= 1.0 - 1e-9


def test_min_stroke_shuffles_rather_than_loops():
    path = smooth(ORIGIN, (0.0, 0.05, 0.0), 1.0, 2.0, min_stroke=0.4)
    assert min(map(abs, strokes(path))) >= 0.4
    assert path.length < 2.5


def test_position_tolerance_spares_the_loop_that_the_ramps_would_need():
    goal = rs.Path(ORIGIN, [(1.0, 0.5), (0.0, 0.3)]).end
    assert smooth(ORIGIN, goal, 1.0, 1.0, costs=FORWARD).length > 6.0
    assert smooth(ORIGIN, goal, 1.0, 1.0, costs=FORWARD, position_tolerance=0.1).length < 1.0


def test_any_kind_of_number_gives_the_same_path():
    path = rs.plan(ORIGIN, (2.0, 3.0, 0.0), 2.0, sharpness=1.0, start_curvature=0.0)
    assert rs.plan([0, 0, 0], np.array([2, 3, 0]), 2, sharpness=1, start_curvature=0) == path
    assert pickle.loads(pickle.dumps(path)) == path
    assert rs.Path(path.start, path.segments).end == pytest.approx(path.end, abs=1e-9)


def test_threads_do_not_share_the_solvers_memory():
    found, queries = {}, goals(300, 5)

    def plan_all(name):
        found[name] = [rs.plan(ORIGIN, goal, 1.0, sharpness=1.0) for goal in queries]

    threads = [threading.Thread(target=plan_all, args=(name,)) for name in range(3)]
    for thread in threads:
        thread.start()
    plan_all("here")
    for thread in threads:
        thread.join()
    assert all(found[name] == found["here"] for name in range(3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sharpness": 0.0}, "sharpness must be"),
        ({"sharpness": -1.0}, "sharpness must be a positive"),
        ({"sharpness": math.nan}, "sharpness must"),
        ({"sharpness": "1"}, "sharpness must"),
        ({"sharpness": 1e-20}, "too small for turning_radius"),
        ({"start_curvature": 0.0}, "needs a sharpness"),
        ({"sharpness": 1.0, "start_curvature": 0.6}, "tighter than turning_radius"),
        ({"sharpness": math.inf, "start_curvature": -0.6}, "tighter than turning_radius"),
        ({"sharpness": 1.0, "start_curvature": math.nan}, "start_curvature must"),
        ({"sharpness": 1e-6, "start_curvature": 0.5}, "to straighten the wheels"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(rs.InvalidInputError, match=message):
        rs.plan(ORIGIN, (1.0, 2.0, 3.0), 2.0, **options)


@pytest.mark.parametrize("sharpness", [0.3, 1.0, 3.0])
def test_what_is_left_of_a_one_way_path_is_found_again(sharpness):
    rng = np.random.default_rng(6)
    for goal in goals(150, 7):
        path = smooth(ORIGIN, goal, 1.0, sharpness, start_curvature=0.0, costs=FORWARD)
        done = max(path.length - rng.uniform(0.05, 4.0), 0.0)
        rolling = {"start_curvature": curvature_at(path, done), "costs": FORWARD}
        again = smooth(path.pose_at(done), goal, 1.0, sharpness, **rolling)
        assert again.length <= 1.01 * (path.length - done)


@pytest.mark.parametrize("start", [ORIGIN, (512_345.678, 5_412_345.678, 1.0)])
def test_so_is_the_last_ramp_before_an_approach(start):
    rng, options = np.random.default_rng(8), {"costs": FORWARD, "approach": 2.0}
    for offset in goals(60, 9, span=20.0):
        goal = np.add(start, offset)
        path = smooth(start, goal, 4.2, 0.1, **options)
        done = path.length - path.segments[-1].length - rng.uniform() * path.segments[-2].length
        rolling = {"start_curvature": curvature_at(path, done), **options}
        again = smooth(path.pose_at(done), goal, 4.2, 0.1, **rolling)
        assert again.length <= 1.01 * (path.length - done)


def test_a_ramp_of_no_length_does_not_hide_one_that_runs_backwards():
    start = (512330.58746806683, 5412343.711438099, -1.6794005739503617)
    goal = (512330.39585985936, 5412339.936096978, 4.671749859785901)
    options = {"costs": FORWARD, "approach": 2.1, "start_curvature": 0.08087308240058733}
    smooth(start, goal, 4.2, 0.04811626041421448, **options)


@pytest.mark.parametrize("costs", [None, rs.Costs(cusp=2.0)])
def test_an_approach_from_the_start_hides_no_jump(costs):
    path = smooth(
        ORIGIN, (0.5, 0.0, 0.0), 2.0, 0.25, start_curvature=0.4, approach=0.5, costs=costs
    )
    assert min(map(abs, strokes(path))) >= 0.025


@pytest.mark.parametrize("sharpness", [1e-3, 1e-7, 1e-12])
def test_the_slowest_wheels_get_a_path(sharpness):
    smooth(ORIGIN, (0.0, 0.0, 1.57), 1.0, sharpness, start_curvature=0.0, min_stroke=0.2)


def test_wheels_that_take_many_circles_to_get_straight():
    smooth(ORIGIN, (5.0, 3.0, 0.0), 1.0, 0.004, start_curvature=-1.0, costs=FORWARD)


def test_the_first_sample_is_the_start_however_short_the_first_ramp():
    start = (500_000.3, 5_000_000.7, 0.3)
    path = rs.plan(start, (500_010.0, 5_000_000.0, 0.0), 2.0, sharpness=1.0, start_curvature=1e-10)
    samples = path.sample(0.1)
    assert (*samples.poses[0], samples.distance[0]) == (*start, 0.0)
