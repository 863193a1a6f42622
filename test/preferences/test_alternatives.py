import itertools
import math

import numpy as np
import pytest

import rs_planner as rs
from benchmarks.validation.goals import round_numbered
from support.backends import each_backend  # noqa: F401
from support.preferences import ORIGIN, driven_path, driven_paths, random_goals, scaled
from support.promises import check_path

pytestmark = pytest.mark.usefixtures("each_backend")

QUARTER = math.pi / 2


def classical_words(t, u, v):
    """The 48 words as turns and lengths: twelve that begin left and forward, and their images."""
    words = [
        ((1, 0, 1), (t, u, v)),
        ((1, 0, -1), (t, u, v)),
        ((1, -1, 1), (t, -u, v)),
        ((1, -1, 1), (t, -u, -v)),
        ((1, -1, 1), (t, u, -v)),
        ((1, -1, 1, -1), (t, u / 2, -u / 2, -v)),
        ((1, -1, 1, -1), (t, -u, -u, v)),
        ((1, -1, 0, 1), (t, -QUARTER, -u, -v)),
        ((1, -1, 0, -1), (t, -QUARTER, -u, -v)),
        ((1, 0, 1, -1), (t, u, QUARTER, -v)),
        ((1, 0, -1, 1), (t, u, QUARTER, -v)),
        ((1, -1, 0, 1, -1), (t, -QUARTER, -u, -QUARTER, v)),
    ]
    for (turns, lengths), side, gear in itertools.product(words, (1, -1), (1, -1)):
        yield [side * turn for turn in turns], [gear * length for length in lengths]


@pytest.mark.parametrize("free_lengths", [(0.3, 0.9, 0.5), (2.5, 1.4, 1.9)])
def test_every_classical_word_is_found(free_lengths):
    for turns, lengths in classical_words(*free_lengths):
        start, goal, radius, segments, _ = driven_path((3.0, -2.0, 0.7), 1.5, turns, lengths)
        found = [path.segments for path in rs.candidates(start, goal, radius)]
        assert sum(len(f) == len(segments) and np.allclose(f, segments) for f in found) == 1


def test_no_other_word_is_listed():
    words = {rs.Path(ORIGIN, list(zip(*w, strict=True))).word for w in classical_words(1, 1, 1)}
    assert len(words) == 48
    assert {
        p.word for goal in random_goals(1, 400) for p in rs.candidates(ORIGIN, goal, 1)
    } == words


def test_they_arrive_differ_and_begin_with_the_plan():
    count = scaled(120)
    queries = [case[:3] for case in driven_paths(2, count)]
    queries += [(ORIGIN, g, 1) for g in np.random.default_rng(3).choice(round_numbered(), count)]
    for start, goal, radius in queries:
        paths = rs.candidates(start, goal, radius)
        assert paths[0] == rs.plan(start, goal, radius)
        assert [path.length for path in paths] == sorted(path.length for path in paths)
        shapes = {(p.word, *(round(s.length / radius, 4) for s in p.segments)) for p in paths}
        assert len(shapes) == len(paths)
        for path in paths:
            check_path(path, start, goal, radius, steps=(1.0,))


def test_equal_poses_begin_with_the_empty_path():
    first, *others = rs.candidates((1, 2, 3), (1, 2, 3), 1)
    assert first.segments == ()
    assert all(path.length > 1 for path in others)


def test_the_goal_needs_a_heading():
    with pytest.raises(rs.InvalidInputError, match=r"goal.*yaw"):
        rs.candidates(ORIGIN, (1, 2), 1)
