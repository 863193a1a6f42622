import math

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.obstacles.collision.footprint import checked_outline, parse_footprint

TRIANGLE = [(0.5, 0.0), (-0.25, 0.3), (-0.25, -0.3)]


@pytest.mark.parametrize(
    "text",
    [
        "[[0.5, 0], [-0.25, 0.3], [-0.25, -0.3]]",
        " [ [.5,0.], [-2.5e-1, +0.3],\r\n\t[-0.25, -3E-1], ]\n",
        "[(0.5, 0), (-0.25, 0.3), (-0.25, -0.3)]",
        "\ufeff[[0.5,\u00a00], [\u22120.25, 0.3], [\u22120.25, \u22120.3]]",
        '"[[0.5, 0], [-0.25, 0.3], [-0.25, -0.3]]"',
    ],
)
def test_a_polygon_is_read_as_people_write_it(text):
    assert parse_footprint(text) == TRIANGLE


def test_a_number_is_a_radius():
    assert parse_footprint(" 0.22 ") == 0.22


@pytest.mark.parametrize(
    "text", ["", "[]", "-1", "nan", "0,22", "[[0, 0], [1, 0]]", "[[0, 0, 1], [1, 0, 1], [0, 1, 1]]"]
)
def test_other_text_is_refused(text):
    with pytest.raises(rs.InvalidInputError, match="footprint"):
        parse_footprint(text)


@pytest.mark.parametrize(
    "given",
    [TRIANGLE, TRIANGLE[::-1], [*TRIANGLE, TRIANGLE[0]], [TRIANGLE[0], *TRIANGLE], str(TRIANGLE)],
)
def test_either_sense_and_repeated_vertices_give_one_outline(given):
    vertices, rounding = checked_outline(given)
    assert (vertices.tolist(), rounding) == (np.array(TRIANGLE).tolist(), 0.0)


def test_vertices_along_an_edge_are_fine():
    side = [(0.1 * i, 0.3 * i) for i in range(8)]
    assert len(checked_outline([*side, (-1, 1)])[0]) == 9


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([(0, 0), (1, 1), (1, 0), (0, 1)], "simple"),
        ([(0, 0), (2, 0), (1, 0), (1, 1)], "simple"),
        ([(0, 0), (1, 1), (2, 2)], "no area"),
        ([(0, 0), (1, 0), (0, math.nan)], "vertex 2"),
        ([(0, 0), (1, 0), (0,)], "vertices"),
        (None, "footprint"),
        (np.zeros((1001, 2)), "limit"),
    ],
)
def test_a_bad_footprint_is_refused_with_its_cause(given, words):
    with pytest.raises(rs.InvalidInputError, match=words):
        checked_outline(given)


@pytest.mark.parametrize(
    "shape",
    [
        lambda s: s.Polygon(TRIANGLE),
        lambda s: s.Polygon(TRIANGLE).exterior,
        lambda s: s.Polygon(TRIANGLE).exterior.coords,
        lambda s: s.Polygon(TRIANGLE).__geo_interface__,
        lambda s: s.Polygon([(x, y, 1.0) for x, y in TRIANGLE]),
        lambda s: s.Polygon(TRIANGLE, [np.multiply(TRIANGLE, 0.1)]),
        lambda s: s.MultiPolygon([s.Polygon(TRIANGLE)]),
        lambda s: [s.Point(vertex) for vertex in TRIANGLE],
    ],
)
def test_shapelys_shapes_are_read(shape):
    vertices, rounding = checked_outline(shape(pytest.importorskip("shapely.geometry")))
    assert (vertices.tolist(), rounding) == (np.array(TRIANGLE).tolist(), 0.0)


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (lambda s: s.Polygon(), "one polygon, got 0"),
        (lambda s: s.box(0, 0, 1, 1).union(s.box(2, 0, 3, 1)), "one polygon, got 2: join them"),
        (lambda s: s.LineString(TRIANGLE), "got a LineString: give it a width"),
        (lambda s: s.Point(0, 0), "got a Point: give it a width"),
        (lambda s: s.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), "a simple polygon"),
    ],
)
def test_a_shape_that_is_no_outline_is_named(shape, words):
    with pytest.raises(rs.InvalidInputError, match=f"footprint must be .*{words}"):
        checked_outline(shape(pytest.importorskip("shapely.geometry")))
