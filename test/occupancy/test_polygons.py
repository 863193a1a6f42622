"""A polygon blocks exactly the cells that it touches. Shapely is the reference."""

import numpy as np
import pytest

from rs_planner import InvalidInputError, LimitError, OccupancyMap, PlanningWarning
from rs_planner.occupancy import polygons as rasteriser

pytestmark = pytest.mark.filterwarnings("ignore:no polygon lies within")

SQUARE = [(1, 1), (2, 1), (2, 2), (1, 2)]


def blocked(polygons, bounds=(0, 0, 4, 3), resolution=0.25):
    return OccupancyMap.from_polygons(polygons, bounds, resolution).cells == 100


def touched(polygons, shape, resolution, margin=0.0):
    shapely = pytest.importorskip("shapely", minversion="2.0")
    y, x = np.indices(shape) * resolution
    cells = shapely.box(x - margin, y - margin, x + resolution + margin, y + resolution + margin)
    return np.any([shapely.intersects(shapely.Polygon(p), cells) for p in polygons], axis=0)


def star(rng):
    """A simple polygon, seldom convex, that may reach beyond the map."""
    count = rng.integers(4, 12)
    angles = (np.arange(count) + rng.random(count)) * 2 * np.pi / count
    spokes = rng.uniform(0.02, 1, count) * rng.choice([0.1, 1, 3])
    outline = np.column_stack((np.cos(angles), np.sin(angles))) * spokes[:, None]
    return (outline + rng.uniform(-0.5, 4, 2))[:: rng.choice([-1, 1])]


@pytest.mark.parametrize("band_size", [1, 150, 1 << 19])
def test_random_polygons_match_shapely(monkeypatch, band_size):
    monkeypatch.setattr(rasteriser, "_BAND_SIZE", band_size)
    rng = np.random.default_rng(band_size)
    for _ in range(40):
        polygons = [star(rng) for _ in range(3)]
        cells = blocked(polygons, resolution=0.125)
        assert np.array_equal(cells, touched(polygons, cells.shape, 0.125))


def test_vertices_on_borders_corners_and_centres_match_shapely():
    rng = np.random.default_rng(1)
    for _ in range(200):
        triangle = rng.integers(-2, 34, (3, 2)) / 8
        assert np.array_equal(blocked([triangle]), touched([triangle], (12, 16), 0.25))


def test_an_edge_on_a_border_blocks_both_sides_however_it_rounds():
    for k in range(1, 40):
        low, high = k / 10, (k + 2) / 10
        cells = blocked([[(low, low), (high, low), (high, high), (low, high)]], (0, 0, 5, 5), 0.1)
        assert cells[k - 1 : k + 3, k - 1 : k + 3].all()
        assert cells.sum() == 16


def test_coordinates_of_billions_of_metres():
    rng = np.random.default_rng(2)
    corner = np.array([4.5e9, -8.7e9])
    for _ in range(10):
        polygon = star(rng) + corner
        cells = blocked([polygon], (*corner, *(corner + 3)), 0.06)
        assert cells.shape == (50, 50)
        assert (cells >= touched([polygon - corner], cells.shape, 0.06)).all()
        assert (cells <= touched([polygon - corner], cells.shape, 0.06, margin=2e-5)).all()


def test_overlaps_stay_blocked():
    assert np.array_equal(blocked([SQUARE, SQUARE[::-1]]), blocked([SQUARE]))
    assert np.array_equal(blocked([SQUARE * 2]), blocked([SQUARE]))
    assert np.array_equal(blocked([[*SQUARE, SQUARE[0]]]), blocked([SQUARE]))


def test_polygons_around_beside_and_within_a_cell():
    assert blocked([np.array(SQUARE) * 2e6 - 3e6]).all()
    assert not blocked([np.array(SQUARE) + 50, np.array(SQUARE) - (50, 0)]).any()
    assert not blocked([]).any()
    assert np.argwhere(blocked([[(1.1, 0.6)] * 3])).tolist() == [[2, 4]]


@pytest.mark.parametrize(("xmax", "width"), [(1.1, 21), (1.11, 22), (-0.999, 1)])
def test_bounds_are_rounded_up_to_whole_cells(xmax, width):
    grid = OccupancyMap.from_polygons([], (-1, 2, xmax, 2.3), 0.1).grid
    assert (grid.origin, grid.width, grid.height) == ((-1, 2, 0), width, 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"polygons": SQUARE}, r"polygons\[0\] must be three or more"),
        ({"polygons": [SQUARE, SQUARE[:2]]}, r"polygons\[1\]"),
        ({"polygons": [[(0, 0), (1, np.nan), (1, 1)]]}, r"polygons\[0\].*nan"),
        ({"polygons": [[(0, 0), (1,), (1, 1)]]}, r"polygons\[0\]"),
        ({"polygons": [[(0, 0), (1e300, 0), (1, 1)]]}, r"polygons reach 1e\+300"),
        ({"polygons": None}, "polygons must be a list"),
        ({"bounds": (0, 4, 0, 3)}, r"bounds.*\(0, 4, 0, 3\)"),
        ({"bounds": (0, 0, np.inf, 3)}, "bounds.*inf"),
        ({"bounds": (-1e308, 0, 1e308, 3)}, "bounds reach"),
        ({"resolution": 0}, "resolution"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InvalidInputError, match=message):
        blocked(**{"polygons": [SQUARE], **arguments})


def test_too_many_cells_are_refused():
    with pytest.raises(LimitError, match="4,000,000 x 3,000,000 cells"):
        blocked([SQUARE], resolution=1e-6)


def random_area(shapely, rng):
    """Several parts, with holes, some of them beyond the bounds."""
    blobs = shapely.buffer(shapely.points(rng.uniform(-0.5, 4.5, (6, 2))), 0.9, quad_segs=2)
    holes = shapely.buffer(shapely.points(rng.uniform(0, 4, (6, 2))), 0.3, quad_segs=1)
    return shapely.union_all(blobs).difference(shapely.union_all(holes))


def test_geometries_with_holes_as_obstacles_and_as_the_boundary():
    shapely = pytest.importorskip("shapely", minversion="2.0")
    rng, bounds = np.random.default_rng(3), (0, 0, 4, 3)
    y, x = np.indices((30, 40)) * 0.1
    cells = shapely.box(x, y, x + 0.1, y + 0.1)
    for _ in range(12):
        area, other = random_area(shapely, rng), random_area(shapely, rng)
        for given in area, [area], shapely.force_3d(area), shapely.geometry.mapping(area):
            assert np.array_equal(blocked(given, bounds, 0.1), shapely.intersects(area, cells))
        world = OccupancyMap.from_polygons([other], bounds, 0.1, boundary=area)
        free = shapely.contains_properly(area, cells) & ~shapely.intersects(other, cells)
        assert np.array_equal(world.cells == 0, free)


def test_a_hole_may_run_either_way_and_hold_an_obstacle():
    frame = [(0, 0), (3, 0), (3, 3), (0, 3)]
    for hole in SQUARE, SQUARE[::-1]:
        ring = {"type": "Polygon", "coordinates": [frame, hole]}
        assert np.count_nonzero(~blocked(ring, (0, 0, 3, 3))) == 4
        assert blocked([ring, SQUARE], (0, 0, 3, 3)).all()


def test_a_boundary_of_vertices_or_of_areas_that_overlap():
    def free(boundary):
        return OccupancyMap.from_polygons([], (0, 0, 4, 3), 0.25, boundary=boundary).cells == 0

    field = np.array([(0.1, 0.1), (2.1, 0.1), (2.1, 1.1), (0.1, 1.1)])
    assert np.argwhere(free(field))[[0, -1]].tolist() == [[1, 1], [3, 7]]
    assert free(field.tolist()).sum() == 3 * 7
    assert free([field, field + np.array([1, 0])]).sum() == 3 * 11


def test_polygons_or_a_boundary_beside_the_bounds_get_a_warning():
    with pytest.warns(PlanningWarning, match="no polygon lies within the bounds"):
        assert not blocked([SQUARE], (5, 5, 6, 6)).any()
    with pytest.warns(PlanningWarning, match="inside the boundary"):
        assert OccupancyMap.from_polygons([], (5, 5, 6, 6), 0.5, boundary=SQUARE).cells.all()


@pytest.mark.parametrize(
    ("boundary", "cause"),
    [
        ([], "boundary must be three or more"),
        ({"type": "Polygon", "coordinates": []}, "boundary is empty"),
        ({"type": "LineString", "coordinates": SQUARE}, "got a LineString: give it a width"),
        ({"type": "Polygon"}, "is not a geometry"),
        ([SQUARE, SQUARE[:2]], r"boundary\[1\] must be three or more"),
    ],
)
def test_a_bad_boundary_is_named(boundary, cause):
    with pytest.raises(InvalidInputError, match=cause):
        OccupancyMap.from_polygons([], (0, 0, 4, 3), 0.25, boundary=boundary)
