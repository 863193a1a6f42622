"""Every entry, in every build, on the goals that people construct."""

import numpy as np
import pytest

from benchmarks.builds import builds
from benchmarks.peers import ompl_lengths, ompl_states
from benchmarks.validation import constructed, entries, every_entry, experiments, goals, references


@pytest.mark.parametrize("build", builds())
def test_constructed_goals(build):
    assert [each for each in experiments.in_build(build, 30_000) if not each.holds] == []


def test_the_references_agree_with_ompl():
    pytest.importorskip("ompl")
    ends = constructed.ideal_goals()[0]
    ends = ends[np.hypot(ends[:, 0], ends[:, 1]) > 1e-4]
    expected = ompl_lengths(np.zeros_like(ends), ends, np.ones(len(ends)))
    assert abs(references.shortest(ends) - expected).max() < 1e-9
    # Where rounding decides on a loop, OMPL is no judge.
    ends = goals.uniform(np.random.default_rng(0), 5_000, 4)
    space, (start, *states) = ompl_states(np.vstack([goals.ORIGIN, ends]), one_way=True)
    expected = [space.distance(start, state) for state in states]
    assert abs(references.shortest(ends, 1.0) - expected).max() < 1e-9


@pytest.mark.parametrize("gear", [0.0, 1.0])
def test_no_heading_beats_the_reference_for_a_position(gear):
    x, y, yaw = np.broadcast_arrays(*constructed.LATTICE.T, np.radians(np.c_[:360]))
    swept = references.shortest(np.stack([x, y, yaw], axis=-1).reshape(-1, 3), gear)
    assert (references.shortest(constructed.LATTICE, gear) <= swept.reshape(360, -1) + 1e-12).all()


@pytest.mark.parametrize("field", entries.Answers._fields)
def test_the_check_notices_a_slightly_wrong_answer(field):
    ends = goals.uniform(np.random.default_rng(1), 100, 5)
    queries = np.zeros_like(ends), ends, np.ones(100)
    answers = entries.plan(0.0, *(values[np.newaxis] for values in queries))
    spoilt = answers._replace(**{field: getattr(answers, field) * (1 + 1e-5)})
    for given, right in (answers, True), (spoilt, False):
        found = every_entry.are_right(given, *queries, ends, references.shortest(ends), 0.0)
        assert (found == right).all()
