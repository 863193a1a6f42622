"""The node with avoid_obstacles: maps, costmaps, error codes, and its conduct during a search."""

import signal
import sys

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("numba")

from nav_msgs.msg import MapMetaData, OccupancyGrid
from std_msgs.msg import Empty

import rs_planner as rs
from rs_planner.msg import Costs, Options, Waypoint
from rs_planner.srv import ComputePath
from support.patches import provide_map_msgs
from support.ros import LATCHED, Program, grid, planar, point, pose, running_node
from support.scenes import ACROSS_THE_BEND, LONG_BODY, rooms_with_a_tight_bend

Code = ComputePath.Response
FOOTPRINT = "[ [0.5, 0.2], [0.5, -0.2], [-0.1, -0.2], [-0.1, 0.2] ]"
START, GOAL = (2, 2, 0), (8, 2, 0)


def hall(wall=0, until=4.0):
    """Return 10 by 6 m of floor, with a wall of this value from (5, 0) up to y = `until`."""
    cells = np.zeros((48, 80), dtype=np.int8)
    cells[: round(until * 8), 40:42] = wall
    return cells


@pytest.fixture(scope="module")
def node():
    with running_node(backend="numba", avoid_obstacles=True, footprint=f"'{FOOTPRINT}'") as peer:
        yield peer


@pytest.fixture
def peer(node):
    """The node with no map."""
    assert node.set(avoid_obstacles=False).successful
    assert node.set(avoid_obstacles=True).successful
    node.map = node.publisher(OccupancyGrid, "map", LATCHED)
    yield node
    node.node.destroy_publisher(node.map)


def plan(peer, start=START, goal=GOAL, **options):
    return peer.call(
        "compute_path", start=pose(*start), goal=pose(*goal), options=Options(**options)
    )


def plan_until(peer, wanted, **request):
    """Plan again and again, since a map and a request may overtake each other."""
    return peer.until(lambda: wanted(response := plan(peer, **request)) and response)


def is_straight(response):
    return response.length == pytest.approx(6)


def goes_round(response):
    return response.success and max(planar(p)[1] for p in response.path.poses) > 4


def code_is(code):
    return lambda response: response.error_code == code


def test_each_new_map_takes_effect(peer):
    assert plan(peer).error_code == Code.NO_MAP
    peer.map.publish(grid(hall()))
    plan_until(peer, is_straight)
    peer.map.publish(grid(hall(100)))
    response = plan_until(peer, goes_round)
    planner = rs.Planner(rs.OccupancyMap(hall(100), 0.125), FOOTPRINT, 1.0)
    assert response.length == pytest.approx(planner.plan(START, GOAL).length)
    with peer.parameters(avoid_obstacles=False):
        assert is_straight(plan(peer))


def test_the_first_plan_after_switching_on_has_the_latched_map(peer):
    peer.map.publish(grid(hall(100)))
    plan_until(peer, goes_round)
    for _ in range(5):
        assert peer.set(avoid_obstacles=False).successful
        assert peer.set(avoid_obstacles=True).successful
        assert goes_round(plan(peer))


def test_switching_on_compiles_before_any_request():
    announce = "from rs_planner.obstacles import warming_up\n"
    announce += "warming_up.warm_up_search = lambda _: print('warming up the search')"
    with running_node(backend="numba", prelude=announce) as peer:
        assert "warming up" not in peer.program.output()
        assert peer.set(avoid_obstacles=True).successful
        peer.program.wait_for("warming up")


def test_every_kind_of_request_avoids_obstacles(peer):
    peer.map.publish(grid(hall(100)))
    plan_until(peer, goes_round)
    start = pose(*START)
    assert goes_round(peer.call("compute_underspecified", start=start, goal=point(8, 2)))
    waypoints = [Waypoint(pose=pose(3, 2), free_heading=True), Waypoint(pose=pose(*GOAL))]
    response = peer.call("compute_path_through", start=start, waypoints=waypoints)
    assert goes_round(response)
    assert planar(response.path.poses[response.waypoint_indices[0]])[:2] == pytest.approx((3, 2))
    response = plan(peer, costs=Costs(reverse=float("inf")), turning_radius=0.5)
    assert goes_round(response)
    assert all(s.length > 0 and abs(s.curvature) in (0, 2) for s in response.segments)


def test_inflation_and_unknown_cells_follow_the_parameters(peer):
    peer.map.publish(grid(hall(99)))
    plan_until(peer, is_straight)
    with peer.parameters(occupied_threshold=99):
        assert goes_round(plan(peer))
    peer.map.publish(grid(hall(-1)))
    plan_until(peer, goes_round)
    with peer.parameters(allow_unknown=True):
        assert is_straight(plan(peer))


def test_each_failure_has_its_own_code(peer):
    peer.map.publish(grid(hall(100, until=6)))
    plan_until(peer, code_is(Code.NO_ROUTE))
    assert plan(peer, start=(5, 2, 0)).error_code == Code.START_BLOCKED
    assert plan(peer, goal=(5, 2, 0)).error_code == Code.GOAL_BLOCKED
    assert plan(peer, goal=(50, 2, 0)).error_code == Code.OUTSIDE_MAP
    assert plan(peer, goal=(4.3, 2, 0)).success
    for larger in ({"padding": 0.3}, {"footprint": 0.8}):
        with peer.parameters(**larger):
            assert plan(peer, goal=(4.3, 2, 0)).error_code == Code.GOAL_BLOCKED


@pytest.mark.parametrize(
    ("name", "value", "wall", "start"),
    [
        ("clearance", 0.5, 100, START),
        ("cell_cost", 50.0, 90, START),
        ("start_tolerance", 0.1, 100, (4.55, 2, 0)),
    ],
)
def test_an_option_for_obstacles_is_a_parameter_and_a_field(peer, name, value, wall, start):
    def length(**options):
        return plan(peer, start=start, **options).length

    peer.map.publish(grid(hall(wall)))
    plan_until(peer, goes_round if wall == 100 else is_straight)
    of_planner = {} if name == "start_tolerance" else {name: value}
    planner = rs.Planner(rs.OccupancyMap(hall(wall), 0.125), FOOTPRINT, 1.0, **of_planner)
    expected = planner.plan(start, GOAL, **({} if of_planner else {name: value})).length
    without = length()
    assert without != pytest.approx(expected)
    assert length(**{name: value}) == pytest.approx(expected)
    with peer.parameters(**{name: value}):
        assert length() == pytest.approx(expected)
        assert length(ignore_parameters=True) == without
    assert name in plan(peer, **{name: -1.0}).message
    with peer.parameters(avoid_obstacles=False):
        assert f"options.{name} needs" in plan(peer, **{name: value}).message
        with peer.parameters(**{name: value}):
            peer.program.wait_for(f"Not used while avoid_obstacles is false: {name}")


@pytest.mark.parametrize("waypoints", [[], [(3, 3, 0)]])
def test_keep_path_keeps_a_repeated_goal_on_its_side(peer, waypoints):
    def passes_above(y):
        places = [Waypoint(pose=pose(*place)) for place in (*waypoints, (9, 3, 0))]
        if waypoints:
            response = peer.call("compute_path_through", start=pose(1, y), waypoints=places)
        else:
            response = plan(peer, start=(1, y, 0), goal=(9, 3, 0))
        ys = [planar(stamped)[1] for stamped in response.path.poses]
        return response.success and max(ys) > 4

    def publish(low):
        cells = hall(100)
        cells[:low] = 0
        peer.map.publish(grid(cells))

    with peer.parameters(keep_path=True):
        publish(low=12)
        peer.until(lambda: passes_above(3))
    publish(low=22)
    plan_until(peer, is_straight)
    assert not passes_above(2.98)
    with peer.parameters(keep_path=True):
        assert passes_above(2.98)


def test_a_changed_map_makes_no_new_planner():
    count = "import rs_planner as rs; real = rs.Planner\n"
    count += "rs.Planner = lambda *a, **k: print('making a planner') or real(*a, **k)"
    with running_node(backend="numba", prelude=count, avoid_obstacles=True) as peer:
        grids = peer.publisher(OccupancyGrid, "map", LATCHED)
        for wall, wanted in ((0, is_straight), (100, goes_round), (0, is_straight)):
            grids.publish(grid(hall(wall)))
            plan_until(peer, wanted)
        assert peer.program.output().split("Ready")[1].count("making a planner") == 1


def test_the_tolerance_of_get_plan_is_for_an_obstructed_goal(peer):
    def end(x, tolerance):
        request = {"start": pose(*START), "goal": pose(x, 2), "tolerance": tolerance}
        poses = peer.call("get_plan", **request).plan.poses
        return planar(poses[-1])[0] if poses else None

    peer.map.publish(grid(hall(100)))
    plan_until(peer, goes_round)
    assert end(2.1, 0.5) == 2.1
    assert end(4.6, 0.0) is end(4.6, 0.05) is end(4.6, float("nan")) is None
    assert 4.4 < end(4.6, 0.5) < 4.5


def test_a_broken_or_foreign_map_never_leaves_the_old_one_in_use(peer):
    peer.map.publish(grid(hall()))
    plan_until(peer, is_straight)
    broken = grid(hall())
    broken.info.width += 1
    peer.map.publish(broken)
    assert "width=81" in plan_until(peer, code_is(Code.NO_MAP)).message
    peer.map.publish(grid(hall(), frame="moon"))
    assert "'moon'" in plan_until(peer, code_is(Code.TRANSFORM_FAILED)).message
    peer.map.publish(grid(hall(), origin=(100, 0, 1)))
    plan_until(peer, code_is(Code.OUTSIDE_MAP))


def test_a_grid_grows_old_only_where_patches_are_offered(peer):
    old = grid(hall())
    old.header.stamp.sec = peer.node.get_clock().now().to_msg().sec - 60
    peer.map.publish(old)
    plan_until(peer, is_straight)
    try:
        from map_msgs.msg import OccupancyGridUpdate as Patch
    except ImportError:
        Patch = Empty  # The node sees only that the topic has a publisher.
    patches = peer.node.create_publisher(Patch, "map_updates", LATCHED)
    try:
        assert "always_send_full_costmap" in plan_until(peer, code_is(Code.STALE_MAP)).message
        with peer.parameters(max_map_age=float("inf")):
            assert is_straight(plan(peer))
            peer.program.wait_for("It is stale if patches followed")
        old.header.stamp.sec = 12
        peer.map.publish(old)
        simulated = plan_until(peer, lambda response: "use_sim_time" in response.message)
        assert simulated.error_code == Code.STALE_MAP
        assert "always_send_full_costmap" not in simulated.message
        peer.map.publish(grid(hall()))
        plan_until(peer, is_straight)
        with peer.parameters(max_map_age=0.05):
            plan_until(peer, code_is(Code.STALE_MAP))
    finally:
        peer.node.destroy_publisher(patches)


PATCHING = """
import sys
import rclpy
from map_msgs.msg import OccupancyGridUpdate

rclpy.init()
node = rclpy.create_node("costmap", namespace=sys.argv[1])
patches = node.create_publisher(OccupancyGridUpdate, "map_updates", 1)
node.create_timer(0.05, lambda: patches.publish(OccupancyGridUpdate(width=1, height=1, data=[100])))
rclpy.spin(node)
"""


def test_a_patch_makes_the_grid_stale_at_once(tmp_path, monkeypatch):
    provide_map_msgs(tmp_path, monkeypatch)
    with running_node(backend="numba", avoid_obstacles=True, max_map_age=".inf") as peer:
        grids = peer.publisher(OccupancyGrid, "map", LATCHED)
        grids.publish(grid(hall()))
        plan_until(peer, is_straight)
        with Program([sys.executable, "-c", PATCHING, peer.namespace]):
            assert "changed by a patch" in plan_until(peer, code_is(Code.STALE_MAP)).message
        grids.publish(grid(hall(100)))
        plan_until(peer, goes_round)


def test_a_search_times_out_lets_parameters_through_and_ends_on_a_signal():
    cells, body = rooms_with_a_tight_bend(np.int8(100)), f"'{LONG_BODY}'"
    request = dict(zip(("start", "goal"), ACROSS_THE_BEND, strict=True))
    with running_node(backend="numba", avoid_obstacles=True, footprint=body, timeout=0.05) as peer:
        peer.publisher(OccupancyGrid, "map", LATCHED).publish(grid(cells))
        plan_until(peer, code_is(Code.TIMED_OUT), **request)
        assert peer.set(timeout=600).successful
        search = peer.send("compute_path", **{k: pose(*v) for k, v in request.items()})
        with pytest.raises(TimeoutError):
            peer.until(search.done, patience=0.3)
        assert peer.set(step=0.1).successful
        assert not search.done()
        assert peer.program.stop(signal.SIGTERM) == 0
        assert peer.result(search).error_code == Code.SHUTTING_DOWN
        assert "Traceback" not in peer.program.output()


def test_no_request_above_had_to_wait_for_the_compiler(node):
    assert node.program.compiled_when_ready(), node.program.output()


BROKEN_COMPILER = """
import numba.core.dispatcher
def fail(*_):
    raise AttributeError("internals have moved")
numba.core.dispatcher.Dispatcher.compile = fail
"""
BROKEN_IMPORT = """
import sys
class Finder:
    def find_spec(self, name, *_):
        if name == "numba":
            raise AttributeError("internals have moved")
sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize("prelude", [BROKEN_COMPILER, BROKEN_IMPORT], ids=["compiler", "import"])
def test_a_failing_numba_takes_away_only_the_obstacle_planner(prelude):
    with running_node(backend="numba", prelude=prelude, avoid_obstacles=True) as peer:
        (said,) = (line for line in peer.program.output().splitlines() if "cannot be used" in line)
        assert said.startswith("[WARN]") and "internals have moved" in said
        assert "every path is refused" in peer.program.output()
        peer.publisher(OccupancyGrid, "map", LATCHED).publish(grid(hall(100)))
        assert not plan_until(peer, lambda response: "pip install" in response.message).success
        info = MapMetaData(resolution=1.0, width=2, height=2)
        assert peer.call("compute_distance_map", info=info).success
        assert peer.set(step=0.1).successful
        assert peer.set(avoid_obstacles=False).successful
        assert is_straight(plan(peer))
