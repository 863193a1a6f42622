"""Pictures are checked by their pixels: the right colour at the right place in the world."""

import math
import subprocess
import sys

import numpy as np
import pytest

import rs_planner as rs

pytest.importorskip("matplotlib")

from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from rs_planner import plot
from rs_planner.plot import _grids, _kinds, _style

BOX = [(-0.5, -0.4), (1.5, -0.4), (1.5, 0.4), (-0.5, 0.4)]
THERE_AND_BACK = [(0.0, 4.0), (0.5, -math.pi)]  # a cusp at (4, 0), then back to (2, 2)


@pytest.fixture
def ax():
    return Figure(dpi=150).subplots()


def colours_at(ax, *points):
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255
    columns, rows = ax.transData.transform(points).astype(int).T
    return pixels[rows, columns]


def assert_shows(ax, expected):
    wanted = [to_rgb(colour) for colour in expected.values()]
    np.testing.assert_allclose(colours_at(ax, *expected), wanted, atol=0.06)


def labelled(ax):
    handles, labels = ax.get_legend_handles_labels()
    assert len(labels) == len(set(labels))
    return dict(zip(labels, handles, strict=True))


@pytest.mark.parametrize("east", [0.0, 4.5e9])
def test_a_path_shows_its_directions_cusp_and_ends(ax, east):
    path = rs.Path((east, 0, 0), THERE_AND_BACK)
    plot.path(ax, path)
    expected = {
        (east + 1.0, 0.0): _style.FORWARD,
        path.pose_at(6.0)[:2]: _style.REVERSE,
        (east + 4.0, 0.0): "white",
        (east, 0.0): _style.START,
        (east + 2.0, 2.0): _style.GOAL,
    }
    assert_shows(ax, expected)
    np.testing.assert_allclose(labelled(ax)["cusp"].get_xydata(), [(east + 4.0, 0.0)], atol=1e-5)
    corner, across = ax.transData.transform([(east, 0), (east + 1, 1)])
    assert (across - corner)[0] == pytest.approx((across - corner)[1], rel=0.01)


@pytest.mark.parametrize("length", [3.0, -3.0])
def test_arrows_point_the_way_of_travel(ax, length):
    plot.path(ax, rs.Path((0, 0, 0), [(0.0, length)]))
    arrows = [line for line in ax.lines if line.get_markersize() == 9]
    tips = [arrow.get_marker().vertices[0] for arrow in arrows]
    np.testing.assert_allclose(tips, [(math.copysign(1.0, length), 0.0)] * 6, atol=1e-12)


def test_two_paths_share_one_legend(ax):
    for _ in range(2):
        plot.path(ax, rs.Path((0, 0, 0), THERE_AND_BACK))
    assert set(labelled(ax)) == {"forward", "reverse", "cusp", "start", "goal"}


def test_waypoints_are_marked(ax):
    plot.path(ax, rs.plan_through((0, 0, 0), [(3, 1), (5, 4, 1.0), (9, 4)], turning_radius=1.0))
    np.testing.assert_allclose(labelled(ax)["waypoint"].get_xydata(), [(3, 1), (5, 4)])


def test_an_empty_path_is_a_pose(ax):
    plot.path(ax, rs.plan((1, 2, 3), (1, 2, 3), turning_radius=1.0), footprint=BOX)
    assert set(labelled(ax)) == {"start", "goal"}
    assert_shows(ax, {(1, 2): _style.GOAL})


def test_the_footprint_turns_with_the_vehicle(ax):
    plot.path(ax, rs.Path((1, 1, math.pi / 2), [(0.0, 5.0)]), footprint=BOX)
    at_goal = ax.collections[-1].get_paths()[0].vertices[:4]
    np.testing.assert_allclose(at_goal, [(1.4, 5.5), (1.4, 7.5), (0.6, 7.5), (0.6, 5.5)])
    assert ax.get_ylim()[1] > 7.5


def test_a_radius_is_a_circle_about_the_axle(ax):
    plot.path(ax, rs.Path((0, 0, 0), [(0.0, 5.0)]), footprint=0.4)
    at_goal = ax.collections[-1].get_paths()[0].vertices
    np.testing.assert_allclose(np.hypot(*(at_goal - (5, 0)).T), 0.4)


def test_a_bad_footprint_is_refused_before_anything_is_drawn(ax):
    with pytest.raises(rs.InvalidInputError, match="footprint"):
        plot.path(ax, rs.Path((0, 0, 0), THERE_AND_BACK), footprint=-1.0)
    assert not ax.has_data()


@pytest.mark.parametrize("east", [10.0, 4.5e9])
def test_obstacles_lie_where_a_turned_map_puts_them(ax, east):
    cells = np.zeros((4, 6), np.int8)
    cells[0, 4], cells[3, 1], cells[0, 1] = 100, -1, 99
    world = rs.OccupancyMap(cells, 1.0, origin=(east, 20.0, math.pi / 2))
    plot.path(ax, rs.Path((east - 2, 20.5, math.pi / 2), [(0.0, 5.0)]), world=world)
    expected = {
        (east - 0.5, 24.5): _style.OBSTACLE,
        (east - 3.5, 21.5): _style.UNKNOWN,
        (east - 0.5, 21.5): _style.COSTLY,
        (east - 3.5, 24.5): "white",
    }
    assert_shows(ax, expected)


def test_a_large_map_keeps_thin_walls_and_the_view_stays_on_the_path(ax):
    cells = np.zeros((300, 2 * _grids.MOST_CELLS_A_SIDE + 1), bool)
    cells[:, 4000] = True
    plot.path(ax, rs.Path((197, 5, 0), [(0.0, 2.9)]), world=rs.OccupancyMap(cells, 0.05))
    assert_shows(ax, {(200.025, 5.5): _style.OBSTACLE, (199.8, 5.5): "white"})
    assert np.ptp(ax.get_xlim()) < 10


@pytest.mark.parametrize("yaw", [0.0, 0.6])
def test_a_distance_map_shows_each_cells_values(yaw):
    heading_ax, distance_ax = Figure(figsize=(10, 4)).subplots(1, 2)
    field = rs.distance_map((1, 1, 0.3), rs.Grid((-2, -3, yaw), 1.0, 9, 6), turning_radius=1.0)
    plot.distance_map(heading_ax, distance_ax, field)
    for contours in list(distance_ax.collections):
        contours.remove()
    for row, column in ((0, 0), (5, 1), (1, 7)):
        centre = complex(-2, -3) + complex(column + 0.5, row + 0.5) * np.exp(1j * yaw)
        place = (centre.real, centre.imag)
        turn = rs.best_heading(field.start, place, 1.0) / math.tau + 0.5
        far = (field.distance[row, column] - field.distance.min()) / np.ptp(field.distance)
        assert_shows(heading_ax, {place: colormaps["twilight"](turn)})
        assert_shows(distance_ax, {place: colormaps["viridis"](far)})


def test_a_reach_map_lies_over_its_obstacles():
    pytest.importorskip("numba")
    cells = np.zeros((12, 20), bool)
    cells[:, 12:14] = True
    planner = rs.Planner(rs.OccupancyMap(cells, 1.0), 0.3, 1.0)
    field, axes = planner.reach_map((2, 2, 0)), Figure(figsize=(10, 4)).subplots(1, 2)
    plot.distance_map(*axes, field)
    for contours in list(axes[1].collections):
        contours.remove()
    reached = field.distance[np.isfinite(field.distance)]
    far = (field.distance[8, 9] - reached.min()) / np.ptp(reached)
    turn = field.heading[8, 9] / math.tau + 0.5
    colours = _grids._HEADINGS_AMONG_OBSTACLES(turn), colormaps["viridis"](far)
    for ax, colour in zip(axes, colours, strict=True):
        assert_shows(ax, {(9.5, 8.5): colour, (13, 6): _style.OBSTACLE, (17, 6): "white"})
    plot.distance_map(*Figure().subplots(1, 2), planner.reach_map((2, 2, 0), max_distance=0))


def test_a_distance_map_of_one_row_is_drawn():
    axes = Figure().subplots(1, 2)
    plot.distance_map(*axes, rs.distance_map((0, 0, 0), rs.Grid((1, 1, 0), 1.0, 5, 1), 1.0))
    assert [ax.get_xlim() for ax in axes] == [(1.0, 6.0)] * 2


def test_regions_lie_where_the_geometry_says(ax):
    plot.regions(ax)
    first, second, third = map(tuple, _kinds.REGION_COLOURS)
    assert_shows(ax, {(-3, -1): first, (0.5, -3): second, (-0.3, -0.8): third})
    assert [text.get_text() for text in ax.texts] == ["R1", "R2", "R3"]


def test_each_name_in_a_slice_stands_on_its_type(ax):
    plot.partition_slice(ax, 1.0)
    assert len(ax.texts) >= 8
    for text in list(ax.texts):
        kind, place = text.get_text(), text.get_position()
        assert rs.plan((0, 0, 0), (*place, 1.0), turning_radius=1.0).kind == kind
        text.remove()
    kind = rs.plan((0, 0, 0), (3.5, -3.0, 1.0), turning_radius=1.0).kind
    assert_shows(ax, {(3.5, -3.0): tuple(_kinds.TYPE_COLOURS[_kinds.TYPES.index(kind)])})


def test_the_partition_in_3d_names_twenty_types(monkeypatch):
    monkeypatch.setattr(_kinds, "FACETS_A_SIDE", 30)
    ax = Figure().add_subplot(projection="3d")
    plot.partition(ax)
    FigureCanvasAgg(ax.figure).draw()
    assert [text.get_text() for text in ax.get_legend().texts] == [f"P{n}" for n in range(1, 21)]
    shown = {tuple(colour) for face in ax.collections for colour in face.get_facecolor()}
    assert len(shown) >= 20


@pytest.mark.parametrize(
    ("draw", "named"),
    [
        (plot.partition, "projection"),
        (lambda ax: plot.regions(ax, extent=0), "extent"),
        (lambda ax: plot.partition_slice(ax, math.nan), "heading"),
    ],
)
def test_bad_arguments_are_named(ax, draw, named):
    with pytest.raises(rs.InvalidInputError, match=named):
        draw(ax)


def test_a_sheet_of_queries_follows_its_seed():
    def titles(seed):
        axes = Figure().subplots(2, 2)
        plot.queries(axes, seed=seed)
        return [ax.get_title() for ax in axes.flat]

    assert titles(1) == titles(1) != titles(2)
    assert len(set(titles(1))) == 4


def test_without_matplotlib_the_error_says_how_to_get_it():
    code = "import sys; sys.modules['matplotlib'] = None; import rs_planner.plot"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "MissingDependencyError: pictures need Matplotlib: run `pip install" in result.stderr


def test_a_clothoid_that_is_straight_in_its_middle_is_drawn_curved(ax):
    path = rs.Path((0, 0, 0), [rs.Segment(0.0, 4.0, 0.5)])
    plot.path(ax, path)
    assert_shows(ax, {path.pose_at(along)[:2]: _style.FORWARD for along in (0.5, 1.2, 2.9)})


def test_speed_and_curvature_are_drawn_exactly_between_few_samples():
    speed_ax, curvature_ax = Figure(dpi=150).subplots(2)
    path = rs.Path((0, 0, 0), [(0.0, 4.0), (0.5, -1.0)])
    motion = path.trajectory(rs.Limits(acceleration=1, curvature_rate=0.25), step=10)
    plot.trajectory(speed_ax, curvature_ax, motion)
    assert_shows(speed_ax, {(1, 1): _style.FORWARD, (6.5, -0.5): _style.REVERSE})
    assert_shows(speed_ax, {(5, 1): _style.WAIT, (3.9, 1): "white", (6.1, 1): "white"})
    assert_shows(curvature_ax, {(5, 0.25): _style.REVERSE, (7, 0.5): _style.REVERSE})
    assert speed_ax.get_legend_handles_labels()[1] == ["forward", "reverse", "turning the wheels"]


def test_an_empty_trajectory_is_drawn():
    axes = Figure().subplots(2)
    plot.trajectory(*axes, rs.Path((0, 0, 0), []).trajectory(rs.Limits(1), 1))
    assert [ax.get_ylabel() for ax in axes] == ["speed [m/s]", "curvature [1/m]"]
