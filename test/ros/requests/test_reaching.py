"""The node's maps among obstacles: on request, on its topics, and never in the way of a path."""

import math
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

pytest.importorskip("rclpy")
pytest.importorskip("numba")

from nav_msgs.msg import OccupancyGrid

import rs_planner as rs
from rs_planner.msg import Costs
from rs_planner.srv import ComputeDistanceMap
from support.ros import LATCHED, START_PATIENCE, grid, pose, running_node
from support.scenes import LONG_BODY

Code = ComputeDistanceMap.Response
START, ORIGIN = (3, 3, 0), (1, -1, 0)
CELLS = np.zeros((48, 80), np.int8)
CELLS[:28, 50:52] = 100
ANNOUNCING = """
from rs_planner.obstacles.reach import reach_map
def make_wave(space, *arguments, real=reach_map.make_wave):
    print("mapping", space.grid.width, "columns")
    return real(space, *arguments)
reach_map.make_wave = make_wave
"""


@pytest.fixture(scope="module")
def peer():
    parameters = {"avoid_obstacles": True, "footprint": f"'{LONG_BODY}'"}
    with running_node(backend="numba", prelude=ANNOUNCING, **parameters) as peer:
        assert ask(peer).error_code == Code.NO_MAP
        peer.map = peer.publisher(OccupancyGrid, "map", LATCHED)
        peer.map.publish(grid(CELLS, origin=ORIGIN))
        peer.until(lambda: ask(peer).error_code != Code.NO_MAP, START_PATIENCE)
        yield peer


def send(peer, start=START, avoid_obstacles=True, **fields):
    fields |= {"start": pose(*start), "avoid_obstacles": avoid_obstacles}
    return peer.send("compute_distance_map", **fields)


def ask(peer, **fields):
    future = send(peer, **fields)
    peer.until(future.done, START_PATIENCE)
    return future.result()


def expected(start=START, radius=1.0, **options):
    planner = rs.Planner(rs.OccupancyMap(CELLS, 0.125, ORIGIN), LONG_BODY, radius)
    return planner.reach_map(start, **options)


def assert_is(response, field):
    assert response.success, response.message
    assert response.info == grid(CELLS, origin=ORIGIN).info
    assert_array_equal(response.distance, field.distance.ravel())
    assert_allclose(response.heading, field.heading.ravel(), atol=1e-6)


def test_the_service_gives_the_librarys_map(peer):
    assert_is(ask(peer), expected())
    assert_is(ask(peer, info=grid(CELLS, origin=ORIGIN).info), expected())
    options = {"max_distance": 6.0, "costs": rs.Costs(reverse=math.inf)}
    field = expected(radius=0.5, **options)
    assert_is(ask(peer, turning_radius=0.5, max_distance=6.0, costs=Costs(reverse=math.inf)), field)
    with peer.parameters(turning_radius=0.5, max_distance=6, **{"costs.reverse": math.inf}):
        assert_is(ask(peer), field)


def test_without_the_field_the_floor_is_empty_as_before(peer):
    response = ask(peer, avoid_obstacles=False, info=grid(CELLS, origin=ORIGIN).info)
    floor = rs.distance_map(START, rs.Grid(ORIGIN, 0.125, 80, 48), 1.0)
    assert_allclose(response.distance, floor.distance.ravel(), rtol=1e-6)


@pytest.mark.parametrize(
    ("fields", "code", "cause"),
    [
        ({"start": (7, 1, 0)}, Code.START_BLOCKED, "blocked"),
        ({"start": (70, 1, 0)}, Code.OUTSIDE_MAP, "outside"),
        ({"max_distance": -1.0}, Code.INVALID_INPUT, "max_distance"),
        ({"info": grid(CELLS).info}, Code.INVALID_INPUT, "info must be empty"),
        ({"avoid_obstacles": False, "max_distance": 1.0}, Code.INVALID_INPUT, "need the field"),
    ],
)
def test_each_failure_has_its_code(peer, fields, code, cause):
    response = ask(peer, **fields)
    assert (response.success, response.error_code) == (False, code)
    assert cause in response.message


def test_the_log_names_the_parameters_that_do_not_apply(peer):
    with peer.parameters(sharpness=0.5, clearance=0.2):
        assert_is(ask(peer), expected())
    peer.program.wait_for("do not apply: clearance, sharpness")


@pytest.mark.parametrize(("start", "limit"), [((3, 2, 0), math.inf), ((4, 2, 0), 5.0)])
def test_the_topics_follow_a_paths_start_and_decode_by_the_documented_rule(peer, start, limit):
    topics = [peer.subscribe(OccupancyGrid, f"{name}_map") for name in ("heading", "distance")]
    field = expected(start, max_distance=limit)
    reached = np.isfinite(field.distance).ravel()
    assert peer.call("compute_path", start=pose(*start), goal=pose(*START)).success
    with peer.parameters(publish_maps=True, maps_avoid_obstacles=True, max_distance=limit):
        for messages in topics:
            peer.until(lambda m=messages: m and np.array_equal(np.less(m[-1].data, 0), ~reached))
    heading, distance = (np.array(messages[-1].data) for messages in topics)
    assert set(heading[~reached]) == set(distance[~reached]) == {-1}
    assert topics[0][-1].info.origin == pose(*ORIGIN).pose
    metres, omega = field.distance.ravel()[reached], field.heading.ravel()[reached]
    full = metres.max() if limit == math.inf else limit
    assert_allclose((distance[reached] - 1) / 97, metres / full, atol=0.501 / 97)
    assert_allclose((heading[reached] - 1) / 97, omega / math.tau + 0.5, atol=0.501 / 97)


def test_the_topics_follow_a_grid_that_changes_and_ignore_one_that_is_repeated(peer):
    shown = peer.subscribe(OccupancyGrid, "distance_map")
    boxed, walled, buried = CELLS.copy(), CELLS.copy(), CELLS.copy()
    boxed[4:12, 66:74] = walled[:, 50:52] = buried[28:36, 12:20] = 100

    def shows(cells):
        planner = rs.Planner(rs.OccupancyMap(cells, 0.125, ORIGIN), LONG_BODY, 1.0)
        unknown = np.isinf(planner.reach_map(START).distance).ravel()
        peer.until(lambda: shown and np.array_equal(np.less(shown[-1].data, 0), unknown))

    def repeat(cells):
        for _ in range(3):
            peer.map.publish(grid(cells, origin=ORIGIN))
            time.sleep(0.2)

    assert peer.call("compute_path", start=pose(*START), goal=pose(*START)).success
    with peer.parameters(publish_maps=True, maps_avoid_obstacles=True):
        repeat(boxed)  # Unlike any map that may still be latched
        shows(boxed)
        before, logged = len(shown), peer.program.output().count("is blocked")
        repeat(boxed)
        repeat(buried)
        peer.until(lambda: peer.program.output().count("is blocked") > logged)
        repeat(walled)
        shows(walled)
        assert len(shown) == before + 1
        assert peer.program.output().count("is blocked") == logged + 1
        repeat(CELLS)
        shows(CELLS)


def test_paths_are_answered_during_a_long_map_which_a_signal_ends(peer):
    pillars = np.zeros((2000, 2000), np.int8)
    pillars[::16, ::16] = 100
    peer.map.publish(grid(pillars))
    ends = {"start": pose(101, 101), "goal": pose(103, 101)}
    peer.until(lambda: peer.call("compute_path", **ends).success)
    mapping = send(peer, (101, 101, 0))
    peer.program.wait_for("mapping 2000 columns")
    for _ in range(5):
        assert peer.call("compute_path", **ends).length == pytest.approx(2)
    assert not mapping.done()
    assert peer.program.stop() == 0
    assert peer.result(mapping).error_code == Code.SHUTTING_DOWN
