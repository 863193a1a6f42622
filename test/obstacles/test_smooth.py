"""`sharpness` among obstacles. Shapely checks each path, clothoids included."""

import math

import numpy as np
import pytest

import rs_planner as rs
from support import scenes
from support.clearance import Obstacles
from support.scenes import CAR, CAR_RADIUS, FORKLIFT, ROBOT, box, hall
from support.smooth import check_smooth, curvature_at
from support.strokes import cusps, strokes

pytest.importorskip("numba")

FORWARD = rs.Costs(reverse=math.inf)
PILLAR = box(5.5, 3.0, 6.5, 5.0)
START, GOAL = (1.5, 4.0, 0.0), (10.5, 4.0, 0.0)


class Scene:
    def __init__(self, world, footprint=ROBOT, radius=1.0, **options):
        self.planner = rs.Planner(world, footprint, radius, **options)
        self.obstacles, self.footprint, self.radius = Obstacles(world), footprint, radius

    def plan(self, start, goal, sharpness=1.0, through=False, **options):
        method = self.planner.plan_through if through else self.planner.plan
        path = method(start, goal, sharpness=sharpness, timeout=60, **options)
        check_smooth(path, self.radius, sharpness, options.get("start_curvature"))
        if "start_tolerance" not in options:
            assert self.obstacles.touched_at(self.footprint, path.start, path.segments) is None
            assert self.planner.is_free(path)
        return path


@pytest.fixture(scope="module")
def pillar():
    return Scene(hall(PILLAR))


def test_a_free_direct_path_is_the_answer(pillar):
    start, goal = (1.5, 1.5, 0.0), (4.0, 4.0, 1.0)
    assert pillar.plan(start, goal) == rs.plan(start, goal, 1.0, sharpness=1.0)


@pytest.mark.parametrize("sharpness", [0.3, 1.0, 30.0, 1e15])
@pytest.mark.parametrize("curvature", [None, 0.0, -0.3])
def test_a_way_round_is_hardly_longer_than_the_plain_one(pillar, sharpness, curvature):
    path = pillar.plan(START, GOAL, sharpness, start_curvature=curvature)
    assert (path.start, path.end) == (START, GOAL)
    assert path.length < (1.005 + 0.04 / sharpness) * pillar.planner.plan(START, GOAL).length


@pytest.mark.parametrize(
    "scene", [scenes.parallel_slot(1.2), scenes.bay(0.4), scenes.dead_end(6.0)], ids=range(3)
)
def test_a_car_parks(scene):
    world, start, goal = scenes.placed(*scene, turn=0.4, resolution=0.04)
    street = Scene(world, CAR, CAR_RADIUS)
    path = street.plan(start, goal, 0.2, start_curvature=0.0)
    assert cusps(path) <= cusps(street.planner.plan(start, goal)) + 2


@pytest.mark.parametrize("seed", range(8))
def test_where_cusps_cost_two_more_are_no_way_to_turn_the_wheels(seed):
    spare, aisle = np.random.default_rng(seed).uniform((0.4, 5.5), (0.9, 6.5)).tolist()
    world, start, goal = scenes.placed(*scenes.bay(spare, aisle), resolution=0.05)
    planner = rs.Planner(world, CAR, CAR_RADIUS, clearance=0.2)
    costs = rs.Costs(cusp=CAR_RADIUS)
    assert cusps(planner.plan(start, goal, sharpness=0.2, costs=costs, timeout=60)) == 1


def test_one_way_round_a_track():
    track = Scene(scenes.oval(5.0, 2.0), FORKLIFT, 2.0)
    path = track.plan((2.0, -6.0, 0.0), (0.0, -6.0, 0.0), 0.2, start_curvature=0.0, costs=FORWARD)
    assert len(strokes(path)) == 1
    assert 40.0 < path.length < 46.0


@pytest.mark.parametrize("seed", range(6))
def test_all_preferences_in_clutter(seed):
    rng, world = np.random.default_rng(seed), scenes.clutter(seed)
    scene = Scene(world, ROBOT, 0.6, clearance=0.2 * (seed % 2))
    for _ in range(6):
        start, goal = ((x, *rng.uniform((2.5, -3), (5.5, 3)).tolist()) for x in (2.0, 10.0))
        choices = {
            "start_curvature": rng.uniform(-1.6, 1.6),
            "costs": FORWARD if rng.random() < 0.5 else rs.Costs(reverse=3, cusp=1),
            "approach": 0.5,
            "heading_tolerance": 0.5,
            "either_heading": True,
            "min_stroke": 0.4,
            "position_tolerance": 0.2,
        }
        options = {name: value for name, value in choices.items() if rng.random() < 0.35}
        path = scene.plan(start, goal[: rng.choice([2, 3, 3])], 3.0, **options)
        assert math.dist(path.end[:2], goal[:2]) <= options.get("position_tolerance", 0.0)
        assert (
            not cusps(path) or min(map(abs, strokes(path))) >= options.get("min_stroke", 0) - 1e-9
        )
        if "approach" in options:
            assert (path.segments[-1].curvature, path.segments[-1].sharpness) == (0.0, 0.0)
            assert path.segments[-1].length >= 0.5 - 1e-9


def test_it_keeps_its_clearance():
    scene = Scene(hall(PILLAR), clearance=0.5)
    assert scene.planner.gap(scene.plan(START, GOAL)) >= 0.47


@pytest.mark.parametrize(
    "between",
    [
        [(3.0, 4.0), (9.0, 4.0)],
        [(3.0, 4.5, 0.5), (6.0, 1.5, 0.0), (8.0, 4.0, 1.5)],
        [(2.5, 4.0)] * 2,
    ],
)
def test_curvature_runs_on_through_waypoints(pillar, between):
    path = pillar.plan(START, [*between, GOAL], 2.0, through=True, start_curvature=0.2)
    for waypoint, metres in zip(between, path.waypoint_distances, strict=False):
        assert path.pose_at(metres)[: len(waypoint)] == pytest.approx(waypoint, abs=1e-8)
    for start in path.pose_at(0.5), np.add(path.pose_at(0.5), (0.0, 0.01, 0.0)):
        again = pillar.plan(start, [*between, GOAL], 2.0, through=True, previous=path)
        assert again.length == pytest.approx(path.length - 0.5, abs=0.05)


@pytest.mark.parametrize("curvature", [None, 0.0, 0.8])
def test_the_way_out_of_an_overlap_is_smooth_too(pillar, curvature):
    options = {"start_tolerance": 0.1, "start_curvature": curvature}
    path = pillar.plan((3.0, 0.17, 0.0), GOAL, 2.0, **options)
    assert pillar.planner.is_free(path.pose_at(np.linspace(2.5, path.length))).all()


@pytest.mark.parametrize("aside", [0.0, 0.02])
def test_a_replan_starts_from_the_curvature_of_the_previous_path(pillar, aside):
    path = pillar.plan(START, GOAL)
    for metres in np.linspace(0.0, path.length - 2.0, 15).tolist():
        x, y, yaw = path.pose_at(metres)
        again = pillar.plan(
            (x - aside * math.sin(yaw), y + aside * math.cos(yaw), yaw), GOAL, previous=path
        )
        assert curvature_at(again, 0.0) == pytest.approx(curvature_at(path, metres), abs=1e-6)
        assert again.length == pytest.approx(path.length - metres, abs=1e-6 + 3 * aside)


def test_so_does_one_for_a_new_goal_or_obstacle(pillar):
    path = pillar.plan(START, GOAL)
    metres = abs(path.segments[0].length) / 2
    start, curvature = path.pose_at(metres), curvature_at(path, metres)
    assert curvature
    x, y, _ = path.pose_at(5.0)
    blocked = Scene(hall(PILLAR, box(x - 0.2, y - 0.2, x + 0.2, y + 0.2)))
    for scene, goal in (pillar, (2.0, 7.0, 3.0)), (blocked, GOAL):
        assert curvature_at(scene.plan(start, goal, previous=path), 0.0) == pytest.approx(curvature)


def test_start_curvature_wins_over_the_previous_path(pillar):
    path = pillar.plan(START, GOAL)
    again = pillar.plan(path.pose_at(1.5), GOAL, previous=path, start_curvature=0.3)
    assert again.length < path.length
    for left in 0.3, 1.0:
        pillar.plan(path.pose_at(path.length - left), GOAL, previous=path, start_curvature=-0.1)


@pytest.mark.parametrize("costs", [None, rs.Costs(forward=math.inf)])
def test_it_also_wins_where_the_answer_begins_beside_the_vehicle(pillar, costs):
    rng, goal, beside = np.random.default_rng(0), (3.0, 6.0, 2.5), 0
    path = pillar.plan(START, goal, costs=costs)
    for metres in np.linspace(path.length - 2.0, path.length - 0.1, 20).tolist():
        start = tuple(rng.normal(path.pose_at(metres), 0.01).tolist())
        curvature = np.clip(rng.normal(curvature_at(path, metres), 0.1), -1.0, 1.0)
        again = pillar.plan(start, goal, costs=costs, previous=path, start_curvature=curvature)
        assert math.dist(again.start[:2], start[:2]) < 0.1
        beside += again.start != start
    assert beside >= 10


def test_an_answer_beside_a_vehicle_that_overlaps_begins_abreast_of_it(pillar):
    rng, goal, beside = np.random.default_rng(0), (6.9, 4.6, -1.5), 0
    costs = rs.Costs(cusp=1.0)  # Just before a cusp, an answer begins beyond it.
    path = pillar.plan((4.5, 5.5, 0.0), goal, costs=costs)
    distances = rng.uniform(0.0, path.length, 10_000)
    poses = rng.normal(path.pose_at(distances), 0.02)
    for i in np.flatnonzero(~pillar.planner.is_free(poses))[:12]:
        again = pillar.plan(poses[i], goal, costs=costs, previous=path, start_tolerance=0.1)
        assert math.dist(again.start[:2], poses[i, :2]) < 0.1
        assert curvature_at(again, 0.0) == pytest.approx(curvature_at(path, distances[i]), abs=0.06)
        beside += again.start != tuple(poses[i])
    assert beside >= 5


def test_a_path_that_is_too_sharp_is_not_kept(pillar):
    for previous in pillar.planner.plan(START, GOAL), pillar.plan(START, GOAL, 10.0):
        assert pillar.plan(START, GOAL, previous=previous) != previous


def test_the_check_of_clothoids_agrees_with_shapely():
    rng, world = np.random.default_rng(0), scenes.clutter(1)
    scene, verdicts = Scene(world, FORKLIFT), []
    while len(verdicts) < 120:
        start = tuple(rng.uniform((1, 1, -3), (11, 7, 3)).tolist())
        segment = rs.Segment(rng.choice([0.0, 0.4]), rng.uniform(-2.5, 2.5), rng.uniform(-1.5, 1.5))
        if scene.planner.is_free(start):
            path = rs.Path(start, [segment])
            verdicts.append(scene.obstacles.touched_at(FORKLIFT, start, [segment]) is None)
            assert scene.planner.is_free(path) == verdicts[-1]
            if verdicts[-1] and len(verdicts) % 8 == 0:
                gaps = scene.obstacles.clearances(FORKLIFT, path.sample(0.002).poses)
                assert gaps.min() - 0.004 <= scene.planner.gap(path) <= gaps.min() + 1e-6
    assert 30 < sum(verdicts) < 90


def test_bad_input_is_refused_before_any_search(pillar):
    with pytest.raises(rs.InvalidInputError, match="tighter than turning_radius"):
        pillar.planner.plan(START, GOAL, sharpness=1.0, start_curvature=1.5)
    for plan, goal in ((pillar.planner.plan, GOAL), (pillar.planner.plan_through, [GOAL])):
        with pytest.raises(rs.InvalidInputError, match="tighter than turning_radius"):
            plan(START, goal, sharpness=math.inf, start_curvature=1.5)
    with pytest.raises(rs.InvalidInputError, match="needs a sharpness"):
        pillar.planner.plan(START, GOAL, start_curvature=0.5)
