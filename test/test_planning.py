import csv
import math
from pathlib import Path

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.validation import goals, promises
from support.backends import each_backend  # noqa: F401
from support.driving import drive
from support.promises import assert_kept, check_path

pytestmark = pytest.mark.usefixtures("each_backend")

ORIGIN, PI = (0, 0, 0), math.pi
LINES = (Path(__file__).parent / "data" / "hard-queries.csv").read_text().splitlines()
HARD = list(csv.DictReader(line for line in LINES if not line.startswith("#")))


@pytest.mark.parametrize("row", HARD, ids=lambda row: row["case"])
def test_hard_queries(row):
    start, goal = (
        [float(row[f"{end}_{axis}"]) for axis in ("x", "y", "yaw") if row[f"{end}_{axis}"]]
        for end in ("start", "goal")
    )
    radius = float(row["radius"])
    path = rs.plan(start, goal, radius)
    assert path.length == pytest.approx(float(row["length"]), abs=2e-10)
    assert rs.distance(start, goal, radius) == pytest.approx(path.length, abs=1e-12)
    check_path(path, start, goal, radius, steps=[float(row["step"]) / radius])


@pytest.mark.parametrize("columns", [3, 2])
@pytest.mark.parametrize("family", ["round", "boundaries", "near the start"])
def test_promises_on_hard_goals(family, columns):
    rng = np.random.default_rng(0)
    make = {"boundaries": goals.on_boundaries, "near the start": goals.near_start}.get(family)
    local = make(rng, 30_000) if make else goals.round_numbered()
    starts, radii = goals.random_starts(rng, len(local))
    queries = starts, goals.seen_from(starts, radii, local)[:, :columns], radii
    assert_kept(promises.check_batch(*queries), *queries)
    few = [values[:: len(local) // 600] for values in queries]
    assert_kept(promises.check_single(*few, few[2] * rng.choice([0.3, 50], len(few[2]))), *few)


def test_no_longer_than_the_way_that_was_driven():
    ends, driven = goals.driven(np.random.default_rng(1), 100_000)
    spare = np.where(np.hypot(ends[:, 0], ends[:, 1]) < 1e-3, 1e-7, 1e-9 * np.maximum(driven, 1))
    assert (rs.plan_many(ORIGIN, ends, 1).length <= driven + spare).all()
    assert (rs.distance(ORIGIN, ends, 1) <= driven + spare).all()


@pytest.mark.parametrize("free", [False, True])
def test_rounding_makes_no_segments(free):
    assert_kept(promises.check_simple(np.random.default_rng(2), 50_000, free))


@pytest.mark.parametrize(
    "goal",
    [
        (3, 2, PI),  # At a half turn, the sine may round to either sign.
        (3, 0, PI),
        (3, 0, math.nextafter(PI, 4)),
        (-2.5000000000304863, 1.260747816014857e-10, 3.1415926535753522),
        (-5.926199551635605e-09, 1.9999999999999998, 3.1415926476635185),  # Almost a half circle
        (0.8660254037844386, -0.4999999999999999, 2.0943951023931957),  # LR vanishes.
        (-0.999999999774304, -1.000000000423984, 1.5707963267948966),  # Two slivers cancel.
    ],
)
def test_corners_of_the_partition(goal):
    queries = np.zeros((1, 3)), np.array([goal], float), np.ones(1)
    assert_kept(promises.check_batch(*queries))
    check_path(rs.plan(ORIGIN, goal, 1), ORIGIN, goal, 1)


@pytest.mark.parametrize("ahead", [-3.0, 2.0, 2.5, 3.0, 10.0])
def test_a_goal_on_the_axis_that_faces_back(ahead):
    yaws = np.radians(np.arange(-360, 361))
    starts = np.column_stack([0 * yaws, 0 * yaws, yaws])
    ends = np.column_stack([ahead * np.cos(yaws), ahead * np.sin(yaws), yaws + PI])
    singly = [rs.distance(start, end, 1) for start, end in zip(starts, ends, strict=True)]
    lengths = np.stack([singly, rs.distance(starts, ends, 1), rs.plan_many(starts, ends, 1).length])
    assert abs(lengths - (abs(ahead) - 2 + PI)).max() < 1e-12


@pytest.mark.parametrize(
    ("goal", "word"),
    [
        ((0, 0, 2 * PI), ""),
        ((0, 0), ""),
        ((1e-10, 0, 0), "S+"),
        ((-1e-10, 0), "S-"),
        ((1, 1, 1.5707963268), "L+"),
        ((0, 2, PI), "L+"),
        ((4, -1, -PI / 2), "S+R+"),
        ((2, 2, 0), "L+R+"),
    ],
)
def test_plain_goals_get_plain_words(goal, word):
    path = rs.plan(ORIGIN, goal, 1)
    assert path.word == word
    assert rs.distance(ORIGIN, goal, 1) == pytest.approx(path.length, rel=1e-12, abs=1e-15)


@pytest.mark.parametrize("columns", [3, 2])
def test_ties_fall_the_same_way_from_every_start_and_in_every_function(columns):
    local = goals.round_numbered()[::7]
    starts = goals.uniform(np.random.default_rng(3), len(local), 100)
    ends = goals.seen_from(starts, np.ones(len(local)), local)[:, :columns]
    words = [path.word for path in rs.plan_many(ORIGIN, local[:, :columns], 1)]
    assert [path.word for path in rs.plan_many(starts, ends, 1)] == words
    assert [rs.plan(start, end, 1).word for start, end in zip(starts, ends, strict=True)] == words


@pytest.mark.parametrize("yaw", [0, PI / 2, -2.1, PI])
@pytest.mark.parametrize("side", [0.5, 3, -3])
def test_a_free_goal_abeam_is_reached_driving_forward(yaw, side):
    start, goal = (5, 7, yaw), (5 - side * math.sin(yaw), 7 + side * math.cos(yaw))
    path = rs.plan(start, goal, 1)
    assert path.word.endswith("+")
    assert rs.best_heading(start, goal, 1) == pytest.approx(path.end[2], abs=1e-12)
    assert rs.best_heading(start, [goal], 1)[0] == pytest.approx(path.end[2], abs=1e-12)


@pytest.mark.parametrize(
    ("goal", "kind", "word"),
    [
        ((3, 2), "R1", "L+S+"),
        ((-0.5, 3), "R2", "R+L-S-"),
        ((0.3, -0.6), "R3", "L-R+"),
        ((4, 2, 0), "P1", "L+S+R+"),
        ((0, 4, 0), "P9", "R-L+S+R+L-"),
        ((0, 1, 0), "P13", "R-L+R+L-"),
    ],
)
def test_kind_names_the_type_or_region(goal, kind, word):
    path = rs.plan(ORIGIN, goal, 1)
    assert (path.kind, path.word) == (kind, word)
    assert rs.distance(ORIGIN, goal, 1) == pytest.approx(path.length, rel=1e-12)


def test_each_type_has_the_papers_word():
    words = "LSR LSL LSLR LSRL RLSR RLSL RSL RSLR RLSRL RLSR RLSL RLSRL"
    words += " RLRL RLR LRL LRL RLRL RLR LRLR LRLR"
    ends = goals.uniform(np.random.default_rng(4), 20_000, 3)
    ends[:, :2] = abs(ends[:, :2])
    paths = rs.plan_many(ORIGIN, ends, 1)
    assert rs.distance(ORIGIN, ends, 1) == pytest.approx(paths.length, rel=1e-12)
    for number, word in enumerate(words.split(), 1):
        rows = np.flatnonzero(paths.kind == f"P{number}")[:20]
        assert {paths[row].word[::2] for row in rows} == {word}


@pytest.mark.parametrize("yaw", [7.0, -1e3, 99_999.0, 1e9, -1e300])
def test_any_finite_yaw(yaw):
    same = math.atan2(math.sin(yaw), math.cos(yaw))
    expected = rs.plan((1, 2, same), (4, -2, -same), 2)
    path = rs.plan((1, 2, yaw), (4, -2, -yaw), 2)
    assert (*path.start, *path.end) == pytest.approx((*expected.start, *expected.end), abs=1e-10)
    batch = rs.plan_many((1, 2, yaw), [(4, -2, 0), (4, -2, -yaw)], 2)
    lengths = path.length, batch.length[1], rs.distance([(1, 2, yaw)] * 2, (4, -2, -yaw), 2)[0]
    assert lengths == pytest.approx([expected.length] * 3, abs=1e-9)
    assert drive(batch.start[1], batch[1].segments)[:2] == pytest.approx((4, -2), abs=1e-9)
