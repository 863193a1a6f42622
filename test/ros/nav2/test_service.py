"""The service behind the Nav2 plugin: its costmaps, blocks, previous paths and error codes."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("numba")
pytest.importorskip("shapely", minversion="2.0")

from std_msgs.msg import Empty

import rs_planner as rs
from rs_planner.ros.limits import MAX_PLUGINS
from rs_planner.srv import PlanOnCostmap
from support.clearance import Obstacles
from support.nav2 import BODY, INSCRIBED, LETHAL, RESOLUTION, UNKNOWN, Plugin
from support.ros import START_PATIENCE, running_node

Code = PlanOnCostmap.Response
START, GOAL = (2, 4, 0), (14, 4, 0)
# With these, the answer is that of a plain `rs.Planner`.
PLAIN = {"costs.reverse": 1, "costs.cusp": 0, "keep_path": False, "allow_unknown": False}
PLAIN |= dict.fromkeys(["position_tolerance", "heading_tolerance", "min_stroke"], 0)
PLAIN |= dict.fromkeys(["start_tolerance", "clearance", "cell_cost"], 0)


def hall(wall=0, low=0.0, high=5.0):
    """Return 16 by 8 m of floor, with a wall of this cost at x = 8."""
    costs = np.zeros((64, 128), dtype=np.uint8)
    costs[round(low * 8) : round(high * 8), 62:66] = wall
    return costs


@pytest.fixture(scope="module")
def peer():
    # The node's own parameters must not show in any answer.
    with running_node(backend="numba", turning_radius=7, step=3, approach=2) as peer:
        peer.node.create_subscription(Empty, "rs_planner/heartbeat", lambda _: None, 1)
        peer.program.wait_for("Ready for Nav2", START_PATIENCE)
        yield peer


@pytest.fixture
def plugin(peer, request):
    return Plugin(peer, request.node.name, hall())


def is_straight(poses):
    return np.allclose(poses[:, 1:], (4, 0))


def gears(poses):
    steps = np.diff(poses[:, 0] + 1j * poses[:, 1]) * np.exp(-1j * poses[:-1, 2])
    return set(np.sign(steps.real))


def side_at(poses, x):
    """Return 1 if the path passes above the middle of the hall, and -1 if below."""
    return np.sign(poses[np.abs(poses[:, 0] - x).argmin(), 1] - 4)


def test_the_turning_radius_is_enough_for_a_path_with_room(plugin):
    plugin.costs = hall(LETHAL)
    poses = plugin.poses(START, GOAL)
    np.testing.assert_allclose(poses[0], START, atol=1e-9)
    np.testing.assert_allclose(poses[-1], GOAL, atol=0.1 + 1e-9)
    assert np.hypot(*np.diff(poses[:, :2], axis=0).T).max() <= 0.05 + 1e-9
    assert gears(poses) == {1}
    obstacles = Obstacles(rs.OccupancyMap(plugin.costs == LETHAL, RESOLUTION))
    assert min(obstacles.clearance(BODY, pose) for pose in poses) > 0.3


def test_after_any_changes_the_answer_is_that_of_a_new_planner(plugin):
    random = np.random.default_rng(0)
    plugin.block |= PLAIN
    for _ in range(20):
        for row, column in random.integers((12, 32), (46, 90), (3, 2)):
            plugin.costs[row : row + 6, column : column + 4] = random.choice([0, LETHAL, UNKNOWN])
        world = rs.OccupancyMap(plugin.costs >= LETHAL, RESOLUTION)
        expected = rs.Planner(world, BODY, 1.0).plan(START, GOAL).sample(0.05).poses
        np.testing.assert_allclose(plugin.poses(START, GOAL), expected, atol=1e-6)
    assert not is_straight(expected)


def test_inflation_costs_but_does_not_block(plugin):
    plugin.costs = hall(INSCRIBED, high=8)
    assert is_straight(plugin.poses(START, GOAL))
    plugin.block["occupied_threshold"] = 99
    assert plugin.call(START, GOAL).error_code == Code.NO_VALID_PATH
    plugin.costs = hall()
    plugin.costs[26:38, 32:96] = INSCRIBED - 1
    plugin.block["keep_path"] = False
    assert not is_straight(plugin.poses(START, GOAL))
    plugin.block["cell_cost"] = 0
    assert is_straight(plugin.poses(START, GOAL))


def test_unknown_space_is_crossed_unless_the_block_forbids_it(plugin):
    plugin.costs = hall(UNKNOWN)
    assert is_straight(plugin.poses(START, GOAL))
    plugin.block["allow_unknown"] = False
    assert side_at(plugin.poses(START, GOAL), 8) == 1


def test_a_window_may_roll_and_change_its_size(plugin):
    plugin.costs = hall(LETHAL)
    assert not is_straight(plugin.poses(START, GOAL))
    plugin.origin = (0, -2)  # The same cells, so the wall has moved away with them.
    plugin.block["keep_path"] = False
    assert is_straight(plugin.poses(START, GOAL))
    plugin.costs, plugin.origin = np.pad(hall(LETHAL), 8), (-1, -1)
    assert side_at(plugin.poses(START, GOAL), 8) == 1


def test_the_footprint_is_that_of_the_request(plugin):
    plugin.costs = hall(LETHAL, high=3.5) + hall(LETHAL, low=4.5, high=8)
    assert is_straight(plugin.poses(START, GOAL))
    plugin.footprint = np.multiply(BODY, 3)
    assert plugin.call(START, GOAL).error_code == Code.NO_VALID_PATH


def test_a_costmap_that_the_node_lacks_is_asked_for(plugin):
    plugin.told = plugin.costs.ravel().copy()  # As told to a node that has since been restarted.
    assert plugin.call(START, GOAL).error_code == Code.COSTMAP_NEEDED
    plugin.told = None
    assert is_straight(plugin.poses(START, GOAL))

    plugin.costs = hall(LETHAL)
    plugin.change()  # This request is lost.
    plugin.id += 1
    assert plugin.call(START, GOAL).error_code == Code.COSTMAP_NEEDED
    plugin.told = None
    assert not is_straight(plugin.poses(START, GOAL))

    restarted = Plugin(plugin.peer, plugin.name, hall(), keep_path=False)
    assert is_straight(restarted.poses(START, GOAL))


@pytest.mark.parametrize("other", ["turned", "flatter", "larger", "finer"])
def test_a_change_that_does_not_fit_its_base_needs_the_whole_costmap(plugin, other):
    assert is_straight(plugin.poses(START, GOAL))
    change, (height, width) = plugin.change(), plugin.costs.shape
    fields = {
        "turned": {"width": height, "height": width},
        "flatter": {"width": 2 * width, "height": height // 2},
        "larger": {"width": width + 1},
        "finer": {"resolution": change.resolution / 2},
    }
    for name, value in fields[other].items():
        setattr(change, name, value)
    assert plugin.call(START, GOAL, change).error_code == Code.COSTMAP_NEEDED
    plugin.told = None
    assert is_straight(plugin.poses(START, GOAL))


def test_a_request_that_fails_still_brings_its_change(plugin):
    plugin.poses(START, GOAL)
    plugin.costs, plugin.block["step"] = hall(LETHAL), -1
    assert plugin.call(START, GOAL).error_code == Code.INVALID_PLANNER
    del plugin.block["step"]
    assert not is_straight(plugin.poses(START, GOAL))


def test_instances_share_the_node_but_nothing_else(peer):
    forward = Plugin(peer, "Forward", hall(), **{"costs.reverse": math.inf})
    docking = Plugin(peer, "Docking", hall(LETHAL), approach=-1)
    for _ in range(2):
        assert gears(forward.poses((6, 4, 0), (4, 4, 0))) == {1}
        assert gears(docking.poses((6, 4, 0), (4, 4, 0))) == {-1}
        assert is_straight(forward.poses(START, GOAL))
        assert not is_straight(docking.poses(START, GOAL))
    for number in range(MAX_PLUGINS - 1):
        Plugin(peer, f"Other{number}", hall()).poses(START, GOAL)
    assert docking.call(START, GOAL).error_code == Code.NONE
    assert forward.call(START, GOAL).error_code == Code.COSTMAP_NEEDED


@pytest.mark.parametrize("keep_path", [False, True])
def test_with_a_sharpness_the_curvature_runs_on_from_leg_to_leg(plugin, keep_path):
    def steepest_change():
        first = plugin.poses(START, (11, 5, -1))
        poses = np.vstack([first, plugin.poses(first[-1], (14.5, 4, 1))[1:]])
        steps = np.hypot(*np.diff(poses[:, :2], axis=0).T)
        curvatures = np.diff(np.unwrap(poses[:, 2])) / steps
        return np.max(abs(np.diff(curvatures)) / (0.5 * (steps[1:] + steps[:-1])))

    plugin.costs = hall(LETHAL)
    plugin.block |= {"costs.reverse": math.inf, "keep_path": keep_path}
    assert steepest_change() > 10.0
    plugin.block["sharpness"] = 1.0
    assert steepest_change() < 1.01


def test_a_base_frame_ahead_of_the_axle(plugin):
    def ahead(poses):
        yaws = np.asarray(poses)[..., 2]
        return poses + 0.25 * np.stack([np.cos(yaws), np.sin(yaws), 0 * yaws], axis=-1)

    plugin.costs, goal = hall(LETHAL), (12, 2, -2)
    plugin.block |= PLAIN | {"step": 0.002}
    of_axle = plugin.poses(START, goal)
    plugin.block |= {"rear_axle_x": -0.25, "step": 0.05}
    plugin.footprint = np.subtract(BODY, (0.25, 0))
    of_base = plugin.poses(ahead(START), ahead(goal))
    np.testing.assert_allclose(of_base[[0, -1]], ahead([START, goal]), atol=1e-9)
    assert np.abs(of_base[:, None] - ahead(of_axle)).max(axis=2).min(axis=1).max() < 0.01
    assert np.hypot(*np.diff(of_base[:, :2], axis=0).T).max() <= 0.05 + 1e-9


def test_the_previous_path_is_kept_for_each_goal(plugin):
    plugin.costs = hall(LETHAL, low=2, high=5.5)
    assert side_at(plugin.poses(START, GOAL), 8) == 1
    plugin.costs = hall(LETHAL, low=3, high=5.5)
    plugin.poses(START, (3, 6, 1))
    assert side_at(plugin.poses((2, 3.9, 0), GOAL), 8) == 1
    plugin.block["keep_path"] = False
    assert side_at(plugin.poses((2, 3.9, 0), GOAL), 8) == -1


def test_a_kept_path_makes_room_and_gives_way_to_a_clearly_better_one(plugin):
    plugin.costs = hall(LETHAL, high=7)
    goal = (11, 2, 0)
    detour = plugin.poses((5, 2, 0), goal)
    plugin.costs = hall(LETHAL, high=7.25)
    assert plugin.poses((5, 2.02, 0), goal)[:, 1].max() > detour[:, 1].max()
    plugin.costs = hall()
    assert plugin.poses((5, 2.01, 0), goal)[:, 1].max() < 2.5


@pytest.mark.parametrize("keep_path", [True, False])
def test_it_is_kept_leg_by_leg_and_when_a_pose_is_dropped(plugin, keep_path):
    def through(start, *goals):
        for goal in goals:
            poses = plugin.poses(start, goal)
            start = poses[-1]
        return side_at(poses, 8)

    plugin.block["keep_path"] = keep_path
    plugin.costs = hall(LETHAL, low=2, high=5.5)
    assert through((1, 4, 0), (3, 4, 0), GOAL) == 1
    plugin.costs = hall(LETHAL, low=2.75, high=5.5)
    assert through((1.5, 4.02, 0), (3, 4, 0), GOAL) == (1 if keep_path else -1)
    assert through((2.4, 3.98, 0), GOAL) == (1 if keep_path else -1)


@pytest.mark.parametrize(
    ("start", "goal", "code", "words"),
    [
        ((-1, 4, 0), GOAL, Code.START_OUTSIDE_MAP, "start"),
        (START, (17, 4, 0), Code.GOAL_OUTSIDE_MAP, "goal"),
        ((7.8, 4, 0), GOAL, Code.START_OCCUPIED, "start"),
        (START, (7.8, 4, 0), Code.GOAL_OCCUPIED, "goal"),
        (START, GOAL, Code.NO_VALID_PATH, "goal"),
        (START, (math.nan, 4, 0), Code.INVALID_PLANNER, "goal.position must be finite"),
    ],
)
def test_each_failure_has_nav2s_code(plugin, start, goal, code, words):
    plugin.costs = hall(LETHAL, high=8)
    response = plugin.call(start, goal)
    assert (response.error_code, len(response.poses)) == (code, 0)
    assert words in response.message


def test_ends_that_touch_a_little_are_forgiven(plugin):
    plugin.costs = hall(LETHAL, high=8)
    touching = (7.3, 4, 0)
    assert gears(plugin.poses(touching, START)) == {-1}
    assert 7.2 <= plugin.poses(START, touching)[-1, 0] < 7.25


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"turning_radius": 0}, "turning_radius must be from"),
        ({"clearance": "wide"}, "clearance must be a number"),
        ({"rear_axle_x": math.inf}, "rear_axle_x"),
        ({"approach": -1, "costs.reverse": math.inf}, "forbids"),
        ({"step": 1e-6}, "limit of 250,000 poses"),
    ],
)
def test_a_bad_block_is_no_case_for_recoveries(plugin, block, words):
    plugin.block |= block
    response = plugin.call(START, GOAL)
    assert response.error_code == Code.INVALID_PLANNER
    assert words in response.message


def test_what_is_left_of_smacs_block_is_named_once(plugin):
    plugin.block["minimum_turning_radius"] = plugin.block.pop("turning_radius")
    named = "minimum_turning_radius (did you mean turning_radius?)"
    assert named in plugin.call(START, GOAL).message
    plugin.block["turning_radius"] = 1
    assert is_straight(plugin.poses(START, GOAL))
    assert plugin.peer.program.output().count(f"the block of {plugin.name}: {named}") == 1


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"run_starts": [0]}, Code.INVALID_PLANNER, "1 run_starts"),
        ({"run_starts": [8191], "run_lengths": [2], "costs": [1, 1]}, Code.INVALID_PLANNER, "ends"),
        ({"width": 2**31, "height": 2**31}, Code.INVALID_PLANNER, "too large"),
        ({"resolution": 0.0}, Code.INVALID_PLANNER, "resolution"),
        ({"width": 0}, Code.UNKNOWN, "no cells yet"),
    ],
)
def test_a_broken_costmap_is_refused(plugin, fields, code, words):
    change = plugin.change()
    for name, value in fields.items():
        setattr(change, name, value)
    response = plugin.call(START, GOAL, change)
    assert response.error_code == code
    assert words in response.message


def test_no_request_above_had_to_wait_for_the_compiler(peer):
    assert "[cache]" not in peer.program.output().split("Ready for Nav2")[1]
