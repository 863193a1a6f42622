"""Reach maps: every value is a real path, is exact in the open, and is nearly the planner's."""

import cmath
import functools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rs_planner as rs
from rs_planner.obstacles.reach import impasses, preparing, reach_map, state
from rs_planner.obstacles.space import deadline
from support.clearance import Obstacles
from support.scenes import FORKLIFT, ROBOT, box, clutter, hall, wall_with_door, world_of

pytest.importorskip("numba")

FORWARD, BACKWARD = rs.Costs(reverse=math.inf), rs.Costs(forward=math.inf)
SHELVES = world_of((14, 9), (4, 2, 11, 2.6), (4, 4.4, 11, 5), (4, 6.8, 14, 7.2), resolution=0.1)
FORK = [(-0.2, -0.3), (0.7, -0.3), (0.7, -0.2), (0, -0.2), (0, 0.2), (0.7, 0.2), (0.7, 0.3)]
FORK += [(-0.2, 0.3)]
FAR = rs.OccupancyMap(SHELVES.cells, 0.1, (4e6, -3e5, 2.0))


def centre(grid, row, column):
    x, y, yaw = grid.origin
    point = complex(column + 0.5, row + 0.5) * grid.resolution * cmath.exp(1j * yaw)
    return x + point.real, y + point.imag


# World, footprint, turning radius, padding, start and costs.
SCENES = {
    "circle": (clutter(1), 0.25, 0.5, 0.0, (2, 4, 0.3), None),
    "padded box": (clutter(2), ROBOT, 0.4, 0.07, (1.5, 6, -2), None),
    "door": (wall_with_door(11), ROBOT, 0.8, 0.0, (2, 2, 0), None),
    "forklift": (SHELVES, FORKLIFT, 1.5, 0.0, (1.5, 2, 1.4), None),
    "concave": (SHELVES, FORK, 0.6, 0.0, (1.5, 2, 0), None),
    "axle outside": (SHELVES, box(0.3, -0.2, 0.9, 0.2), 1.0, 0.0, (1.5, 2, 0), None),
    "turned and far": (FAR, ROBOT, 1.0, 0.0, (*centre(FAR.grid, 20.2, 15.3), 3), None),
    "forward": (SHELVES, ROBOT, 0.7, 0.0, (2, 4, 1), FORWARD),
    "backward": (SHELVES, 0.3, 0.7, 0.0, (2, 4, 1), BACKWARD),
    "weighted": (SHELVES, ROBOT, 1.0, 0.0, (2, 4, 3), rs.Costs(reverse=2, cusp=1)),
    "no cusps": (SHELVES, ROBOT, 0.7, 0.0, (2, 4, 3), rs.Costs(cusp=math.inf)),
}


@functools.cache
def mapped(name):
    world, footprint, radius, padding, start, costs = SCENES[name]
    planner = rs.Planner(world, footprint, radius, padding=padding)
    return planner, planner.reach_map(start, costs=costs)


def some(cells, count):
    found = np.argwhere(cells)
    return list(map(tuple, np.random.default_rng(0).permutation(found)[:count].tolist()))


def turn_between(one, other):
    return abs(math.remainder(one - float(other), math.tau))


def cost_of(path, costs):
    lengths = np.array([length for _, length in path.segments])
    cusps = (lengths[1:] * lengths[:-1] < 0).sum()
    rates = np.where(lengths > 0, costs.forward, costs.reverse)
    return rates @ np.abs(lengths) + (cusps * costs.cusp if cusps else 0.0)


def assert_arrives(path, start, position, radius):
    driven = rs.Path(start, path.segments)
    assert math.dist(driven.end[:2], position) < 1e-6
    assert turn_between(driven.end[2], path.end[2]) < 1e-6
    assert all(abs(curvature) * radius < 1 + 1e-12 for curvature, _ in path.segments)


@pytest.mark.parametrize("name", SCENES)
def test_every_finite_value_is_a_free_path_of_that_length_and_heading(name):
    world, footprint, radius, padding, start, costs = SCENES[name]
    planner, field = mapped(name)
    reached = np.isfinite(field.distance)
    assert field.distance.shape == world.cells.shape and field.grid == world.grid
    assert_array_equal(reached, ~np.isnan(field.heading))
    assert np.abs(field.heading[reached].astype(float)).max() <= math.pi
    inner = np.logical_and.reduce([np.roll(reached, s, axis) for s in (1, -1) for axis in (0, 1)])
    at_the_rim = some(reached & ~inner, 250)
    for cell in some(reached, 150) + at_the_rim:
        path = field.path_to(position := centre(world.grid, *cell))
        assert planner.is_free(path)
        assert path.length == pytest.approx(field.distance[cell], rel=1e-6, abs=1e-7)
        assert turn_between(path.end[2], field.heading[cell]) < 1e-6
        assert_arrives(path, start, position, radius)
        assert costs is None or cost_of(path, costs) < math.inf
    obstacles = Obstacles(world)
    for cell in at_the_rim[:4]:
        path = field.path_to(centre(world.grid, *cell))
        assert obstacles.touched_at(footprint, start, path.segments, padding) is None


@pytest.mark.parametrize("name", SCENES)
def test_any_position_among_reached_cells_has_a_path(name):
    world, _, radius, _, start, costs = SCENES[name]
    planner, field = mapped(name)
    farthest = np.lib.stride_tricks.sliding_window_view(field.distance, (2, 2)).max(axis=(2, 3))
    random, excess = np.random.default_rng(1), []
    for cell in some(farthest < math.inf, 120):
        path = field.path_to(position := centre(world.grid, *(cell + random.random(2))))
        assert planner.is_free(path)
        assert_arrives(path, start, position, radius)
        assert costs is None or cost_of(path, costs) < math.inf
        excess.append(path.length - farthest[cell])
    assert np.percentile(excess, 95) < world.grid.resolution


@pytest.mark.parametrize("name", SCENES)
def test_a_position_between_the_last_reached_cell_and_a_wall_has_a_path(name):
    world, _, radius, _, start, costs = SCENES[name]
    planner, field = mapped(name)
    fours = np.lib.stride_tricks.sliding_window_view(np.isfinite(field.distance), (2, 2))
    random, found, missed = np.random.default_rng(2), 0, 0
    for cell in some(fours.any(axis=(2, 3)) & ~fours.all(axis=(2, 3)), 400):
        try:
            path = field.path_to(position := centre(world.grid, *(cell + random.random(2))))
        except rs.GoalBlockedError:
            continue
        except rs.NoRouteError:
            missed += 1
            continue
        found += 1
        assert planner.is_free(path)
        assert_arrives(path, start, position, radius)
        assert costs is None or cost_of(path, costs) < math.inf
    assert found > 50 and missed <= 0.03 * found


@pytest.mark.parametrize("name", [name for name, scene in SCENES.items() if scene[-1] is None])
def test_where_the_direct_path_is_free_the_values_are_those_of_the_distance_map(name):
    world, _, radius, _, start, _ = SCENES[name]
    planner, field = mapped(name)
    floor = rs.distance_map(start, world.grid, radius)
    assert (field.distance >= floor.distance * (1 - 1e-6)).all()
    cells = some(world.cells == 0, 1200)
    direct = [c for c in cells if planner.is_free(rs.plan(start, centre(world.grid, *c), radius))]
    assert 50 < len(direct) < len(cells)
    for cell in direct:
        assert field.distance[cell] == pytest.approx(floor.distance[cell], rel=2e-7)
        assert turn_between(floor.heading[cell], field.heading[cell]) < 3e-7


@pytest.mark.parametrize("yaw", [0, math.pi / 2, math.pi, math.pi / 4])
def test_ties_abeam_and_on_the_turning_circles_fall_as_in_the_distance_map(yaw):
    world, start = rs.OccupancyMap(np.zeros((81, 81), bool), 0.125), (5.0625, 5.0625, yaw)
    field = rs.Planner(world, 0.1, 0.625).reach_map(start)
    floor, inner = rs.distance_map(start, world.grid, 0.625), np.s_[10:-10, 10:-10]
    assert_allclose(field.distance[inner], floor.distance[inner], rtol=2e-7, atol=1e-12)
    assert_allclose(np.exp(1j * (field.heading - floor.heading)[inner]), 1, atol=1e-6)
    assert field.path_to(start[:2]).length == 0


@pytest.mark.parametrize("name", SCENES)
def test_the_values_are_nearly_those_of_the_planner(name):
    world, _, _, _, start, costs = SCENES[name]
    planner, field = mapped(name)
    ratios = []
    for cell in some(world.cells == 0, 300):
        position = centre(world.grid, *cell)
        try:
            planned = planner.plan(start, position, costs=costs, timeout=math.inf)
        except rs.PlanningError:
            continue
        ours = field.distance[cell]
        if costs and ours < math.inf:
            ratios.append(cost_of(field.path_to(position), costs) / cost_of(planned, costs))
        else:
            ratios.append(ours / planned.length)
    assert len(ratios) > 50
    assert np.isfinite(ratios).mean() >= 0.99
    assert np.less(ratios, 1.05).mean() >= 0.95


@pytest.mark.parametrize(
    "costs",
    [
        *(FORWARD, BACKWARD, rs.Costs(cusp=math.inf), rs.Costs(2, 1, 0.5)),
        *(rs.Costs(reverse=3), rs.Costs(reverse=5), rs.Costs(forward=40, cusp=0.05)),
    ],
)
def test_in_the_open_costs_give_the_cheapest_path(costs):
    world, start = world_of((12, 12), resolution=0.2), (6, 6, 0.4)
    field = rs.Planner(world, 0.1, 1.0).reach_map(start, costs=costs)
    for row, column in some(np.ones((30, 30)), 150):
        position = centre(world.grid, row + 15, column + 15)
        cheapest = cost_of(rs.plan(start, position, 1.0, costs=costs), costs)
        assert cost_of(field.path_to(position), costs) == pytest.approx(cheapest, rel=1e-6)


def test_a_short_reverse_between_two_forward_arcs_is_found():
    costs = rs.Costs(reverse=5)
    field = rs.Planner(world_of((10, 10)), 0.1, 1.0).reach_map((5, 5, 0), costs=costs)
    path = field.path_to((4.625, 6.475))
    assert cost_of(path, costs) == pytest.approx(4.414, abs=1e-3)
    assert field.distance[129, 92] == pytest.approx(path.length)


@pytest.mark.parametrize("seed", range(6))
def test_wherever_the_direct_path_is_free_it_is_as_cheap_as_plan_s_for_any_costs(seed):
    random, world, start = np.random.default_rng(seed), clutter(seed), (3, 4, seed)
    prices = random.permutation([1, random.uniform(1.5, 3) * 2.0**seed])
    costs, planner = rs.Costs(*prices, cusp=random.choice([0, 0.05])), rs.Planner(world, 0.1, 1.0)
    field, direct = planner.reach_map(start, costs=costs), 0
    for row, column in some(np.isfinite(field.distance[40:120, 20:100]), 300):
        position = centre(world.grid, row + 40, column + 20)
        path, planned = field.path_to(position), rs.plan(start, position, 1.0, costs=costs)
        assert planner.is_free(path)
        assert path.length == pytest.approx(field.distance[row + 40, column + 20])
        if planner.is_free(planned):
            direct += 1
            assert cost_of(path, costs) <= cost_of(planned, costs) * (1 + 1e-6)
    assert direct > 100


@pytest.mark.parametrize("costs", [rs.Costs(reverse=1e7), rs.Costs(forward=0)])
def test_a_price_beyond_the_wavefront_s_cap_still_decides_the_direct_path(costs):
    """The position lies a hair inside the turning circle: a loop, or a hair of reversing."""
    start, position = (5.025, 5.0249, 0), (6.025, 6.025)
    field = rs.Planner(world_of((10, 10)), 0.1, 1.0001).reach_map(start, costs=costs)
    planned = rs.plan(start, position, 1.0001, costs=costs)
    assert planned.length > math.pi
    assert field.distance[120, 120] == pytest.approx(planned.length)


def test_a_cusp_counts_for_at_most_a_few_per_cent_beyond_its_price(monkeypatch):
    """Even in a tight place, where a tenth of a radius for each cusp would be far more."""
    waves = watch_slices(monkeypatch, lambda wave: wave)
    rs.Planner(world_of((4.5, 1.2)), box(-0.2, -0.3, 0.8, 0.3), 0.9).reach_map((0.6, 0.6, 0))
    wave = waves[-1][1]
    nodes = wave.nodes[: wave.setting[0]["nodes"]]
    nodes = nodes[(nodes["is_settled"] == 1) & (nodes["length"] > 0)]
    assert 1.01 < (nodes["cost"] / nodes["length"]).max() < 1.032


@pytest.mark.parametrize("radius", [0.001, 0.02])
@pytest.mark.parametrize(("width", "footprint", "most"), [(4, 0.1, 1.15), (12, 0.4, 1.05)])
def test_a_turning_radius_under_a_cell_gets_round_every_corner(width, footprint, most, radius):
    """Each turn may cost about a cell, which shows in aisles of only four."""
    cells = np.zeros((6 * width + 10, 3 * width), bool)
    for wall, row in enumerate(range(width, len(cells), width + 2)):
        cells[row : row + 2, wall % 2 * width :][:, : 2 * width] = True
    world = rs.OccupancyMap(cells, 0.1)
    planner = rs.Planner(world, footprint, radius)
    start, end = (0.05 * width, 0.05 * width, 0), (len(cells) - width // 2, width)
    planned = planner.plan(start, centre(world.grid, *end))
    assert planner.reach_map(start).distance[end] < most * planned.length


def test_the_whole_body_must_fit_through_a_door():
    def beyond(width):
        field = rs.Planner(wall_with_door(width), ROBOT, 0.8).reach_map((2, 2, 0))
        return np.isfinite(field.distance[10:-10, 130:-10])

    assert beyond(9).all()
    assert not beyond(8).any()


def test_unknown_cells_block_unless_they_are_allowed():
    world = rs.OccupancyMap(np.where(wall_with_door(0).cells, -1, 0), 0.05)
    for allowed in False, True:
        field = rs.Planner(world, 0.3, 0.5, allow_unknown=allowed).reach_map((2, 4, 0))
        assert np.isfinite(field.distance[80, 200]) == allowed


@pytest.mark.parametrize("limit", [0, 0.3, 3.1, 9, 1e300])
@pytest.mark.parametrize("name", ["circle", "forklift"])
def test_max_distance_leaves_out_what_is_farther_and_little_else(name, limit):
    planner, whole = mapped(name)
    field = planner.reach_map(whole.start, max_distance=limit)
    near, far = field.distance.astype(float), whole.distance.astype(float)
    assert (near[np.isfinite(near)] <= limit).all()
    assert_array_equal(np.isinf(near), np.isnan(field.heading))
    within = far <= 0.98 * limit
    assert (near[within] < 1.05 * far[within]).sum() >= 0.99 * within.sum()
    for cell in some(np.isfinite(near), 50):
        assert field.path_to(centre(field.grid, *cell)).length == pytest.approx(near[cell])
    for row, column in some(np.isfinite(far) & (far > 1.1 * limit + 0.1), 5):
        for off in 0, 0.01:
            with pytest.raises(rs.NoRouteError, match="max_distance"):
                field.path_to(centre(field.grid, row + off, column))


def test_a_position_without_a_path_says_why():
    field = rs.Planner(wall_with_door(4), 0.3, 0.5).reach_map((2, 2, 0))
    for position, error, cause in [
        ((13, 2), rs.OutsideMapError, "outside the map"),
        ((5.9, 2), rs.GoalBlockedError, "blocked"),
        ((9, 2), rs.NoRouteError, "walled off"),
        ((3, 2, 0), rs.InvalidInputError, "position"),
        ((3, math.nan), rs.InvalidInputError, "position"),
    ]:
        with pytest.raises(error, match=cause):
            field.path_to(position)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"start": (2, 2)}, rs.InvalidInputError, "start"),
        ({"start": (-1, 2, 0)}, rs.OutsideMapError, "start"),
        ({"start": (5.9, 2, 0)}, rs.StartBlockedError, "start"),
        ({"start": (6, 2, 0)}, rs.StartBlockedError, r"occupied cell at \([\d., ]+\)$"),
        ({"max_distance": -1}, rs.InvalidInputError, "max_distance"),
        ({"max_distance": math.nan}, rs.InvalidInputError, "max_distance"),
        ({"timeout": 0}, rs.InvalidInputError, "timeout"),
        ({"cancel": True}, rs.InvalidInputError, "cancel"),
        ({"costs": (1, 2, 0)}, rs.InvalidInputError, "costs"),
    ],
)
def test_bad_arguments_are_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        mapped("door")[0].reach_map(**{"start": (2, 2, 0)} | arguments)


@pytest.mark.parametrize(("limit", "cause"), [("MAX_CELLS", "cells"), ("MAX_NODES", "poses")])
def test_sizes_have_limits(monkeypatch, limit, cause):
    planner, field = mapped("forklift")
    monkeypatch.setattr(preparing, limit, 5000)
    with pytest.raises(rs.LimitError, match=cause):
        planner.reach_map(field.start)


@pytest.mark.parametrize("wish", ["clearance", "cell_cost"])
def test_wishes_are_not_dropped_in_silence(wish):
    with pytest.warns(rs.PlanningWarning, match=f"does not apply {wish}"):
        rs.Planner(hall(), 0.3, 0.5, **{wish: 0.5}).reach_map((2, 2, 0), max_distance=1)


class SetAtLook:
    """An event that is set from the so-manieth look at it."""

    def __init__(self, looks):
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks <= 0


def test_cancel_and_the_timeout_end_the_work_under_way(monkeypatch):
    planner, field = mapped("forklift")
    with pytest.raises(rs.PlanningTimeoutError, match="cancelled"):
        planner.reach_map(field.start, cancel=SetAtLook(5))
    ticks = iter(range(10**6))
    monkeypatch.setattr(deadline, "working_time", lambda: next(ticks))
    with pytest.raises(rs.PlanningTimeoutError, match="timed out after 20 s"):
        planner.reach_map(field.start, timeout=20)


class Looks:
    """An event that is never set, and counts the looks at it."""

    count = 0

    def is_set(self):
        self.count += 1
        return False


def watch_slices(monkeypatch, note):
    """Return a list that gets `note(wave)` before and after each slice of the wavefront."""
    notes, real = [], reach_map.native(reach_map.advance)

    def advance(wave, *arguments):
        before, outcome = note(wave), real(wave, *arguments)
        notes.append((before, note(wave)))
        return outcome

    monkeypatch.setattr(reach_map, "native", lambda _: advance)
    return notes


def test_the_deadline_is_checked_while_a_large_map_is_set_up_and_cut_to_its_limit(monkeypatch):
    cells, looks = np.ones((2000, 2000), bool), Looks()
    cells[980:1020, 980:1020] = False
    slices = watch_slices(monkeypatch, lambda _: looks.count)
    planner = rs.Planner(rs.OccupancyMap(cells, 0.05), 0.2, 0.4)
    planner.reach_map((50, 50, 0), max_distance=60, cancel=looks)
    at_least = cells.size / 250_000
    assert slices[0][0] > 3 * at_least and looks.count - slices[-1][1] > at_least


def test_a_slice_holds_few_rescues_however_quick_those_before_it_were(monkeypatch):
    def waiting(wave):
        return (wave.events[: wave.setting[0]["events"]]["kind"] == state.RESCUE).sum()

    planner, field = mapped("forklift")
    monkeypatch.setattr(deadline, "working_time", lambda: 0.0)
    monkeypatch.setattr(reach_map, "_FIRST_SLICE", 10**6)
    slices = watch_slices(monkeypatch, waiting)
    planner.reach_map(field.start)
    taken = [max(before - after, 0) for before, after in slices]
    assert sum(taken) > 500 and max(taken) <= 128


def test_the_deadline_is_checked_while_unreached_floor_is_explored(monkeypatch):
    looks, floods, real = Looks(), [], impasses.Impasses._explore

    def explore(*arguments):
        before, (close, floor, targets) = looks.count, real(*arguments)
        floods.append((floor, looks.count - before))
        return close, floor, targets

    monkeypatch.setattr(impasses.Impasses, "_explore", explore)
    cells = wall_with_door(9).cells.copy()
    cells[100:150, 130] = 100  # Too close behind the door for the body to turn
    planner = rs.Planner(rs.OccupancyMap(cells, 0.05), ROBOT, 0.8)
    planner.reach_map((2, 2, 0), costs=FORWARD, cancel=looks)
    assert max(floods)[0] > 20 and all(checks >= floor for floor, checks in floods)


def test_neither_the_clock_nor_threads_nor_a_pickle_change_a_value(monkeypatch):
    planner, field = mapped("forklift")
    assert not field.distance.flags.writeable and not field.heading.flags.writeable
    places = [centre(field.grid, r + 0.1, c) for r, c in some(field.distance[:60, :30] < 9, 300)]

    def route(position):
        try:
            return field.path_to(position).segments
        except rs.PlanningError:
            return None

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(route, places)) == list(map(route, places))
        others = list(pool.map(planner.reach_map, [field.start] * 2))
    others.append(pickle.loads(pickle.dumps(field)))
    monkeypatch.setattr(deadline, "_LONGEST_SLICE", 1e-4)
    for other in *others, planner.reach_map(field.start):
        assert_array_equal([other.distance, other.heading], [field.distance, field.heading])


def test_a_saved_map_loads_with_its_cells_but_refuses_another_start(tmp_path):
    _, field = mapped("turned and far")
    field.save(tmp_path / "a.npz")
    rs.DistanceMap.load(tmp_path / "a.npz").save(tmp_path / "b.npz")
    loaded = rs.DistanceMap.load(tmp_path / "b.npz")
    assert (loaded.start, loaded.grid, loaded.turning_radius) == (field.start, field.grid, 1.0)
    assert_array_equal([loaded.distance, loaded.heading], [field.distance, field.heading])
    with pytest.raises(rs.InvalidInputError, match="among obstacles"):
        loaded.lookup(field.start, field.start[:2])
