"""What holds for the length between any two poses, on examples that Hypothesis draws."""

import math

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.validation import goals
from support.backends import each_backend  # noqa: F401

hypothesis = pytest.importorskip("hypothesis")
st = pytest.importorskip("hypothesis.strategies")
given, settings = hypothesis.given, hypothesis.settings
pytestmark = pytest.mark.usefixtures("each_backend")

PI = math.pi
# Eighths, so that zeros and ties come up, and sums of them are exact.
coordinates = st.integers(-48, 48).map(lambda n: n / 8)
yaws = st.integers(-12, 12).map(lambda n: n * PI / 12) | st.floats(-10, 10)
poses = st.tuples(coordinates, coordinates, yaws)
radii = st.sampled_from([0.5, 1.0, 2.0]) | st.floats(0.1, 10)
seeded = settings(max_examples=150, derandomize=True, database=None, deadline=None)
each_solver = pytest.mark.parametrize(
    "length_of", [rs.distance, lambda *query: rs.plan(*query).length], ids=["length", "path"]
)


@each_solver
@seeded
@given(poses, poses, radii)
def test_the_way_back_and_the_mirror_image_are_as_long(length_of, start, goal, radius):
    length = pytest.approx(length_of(start, goal, radius), abs=1e-8)
    assert length_of(goal, start, radius) == length
    assert length_of(*[(x, -y, -yaw) for x, y, yaw in (start, goal)], radius) == length
    assert length_of(*[(x, y, yaw + PI) for x, y, yaw in (start, goal)], radius) == length


@each_solver
@seeded
@given(poses, poses, radii, st.floats(1e-6, 1e6))
def test_scaling(length_of, start, goal, radius, factor):
    scaled = length_of(*[(x * factor, y * factor, a) for x, y, a in (start, goal)], radius * factor)
    assert scaled / factor == pytest.approx(length_of(start, goal, radius), abs=1e-8)


@each_solver
@seeded
@given(poses, poses, radii, poses)
def test_moving_both_poses(length_of, start, goal, radius, frame):
    moved = goals.seen_from(np.array([frame] * 2), np.ones(2), np.array([start, goal]))
    assert length_of(*moved, radius) == pytest.approx(length_of(start, goal, radius), abs=1e-8)


@each_solver
@seeded
@given(poses, poses, poses, radii)
def test_triangle_inequality_and_the_free_heading(length_of, a, b, c, radius):
    direct = length_of(a, c, radius)
    assert direct <= length_of(a, b, radius) + length_of(b, c, radius) + 1e-8
    assert math.dist(a[:2], c[:2]) - 1e-8 <= length_of(a, c[:2], radius) <= direct + 1e-8
