"""The experiments of `make validate`, at a small size."""

import numpy as np
import pytest

from benchmarks.validation import experiments, goals, promises
from benchmarks.validation.entries import both_lengths
from support.backends import each_backend  # noqa: F401

pytestmark = pytest.mark.usefixtures("each_backend")


def assert_all_hold(findings):
    assert findings
    assert [finding for finding in findings if not finding.holds] == []


def test_against_ompl():
    pytest.importorskip("ompl")
    assert_all_hold(experiments.against_ompl(5_000))


@pytest.mark.parametrize("family", ["round", "driven"])
def test_never_longer_than_ompl_on_boundaries(family):
    pytest.importorskip("ompl")
    rng = np.random.default_rng(0)
    ends = goals.round_numbered() if family == "round" else goals.driven(rng, 5_000)[0]
    ends = ends[np.hypot(ends[:, 0], ends[:, 1]) > 1e-3]
    reference = experiments.ompl_lengths(np.zeros_like(ends), ends, np.ones(len(ends)))
    assert (both_lengths(goals.ORIGIN, ends, 1) <= reference + 1e-9).all()


def test_against_the_classical_solver():
    assert_all_hold(experiments.against_classical(100_000))


def test_on_hard_goals():
    assert_all_hold(experiments.on_hard_goals(1_000))


def test_the_length_against_the_path():
    assert_all_hold(experiments.length_against_path(100_000))


def test_omega_on_the_papers_grid():
    assert_all_hold(experiments.omega_on_grid(40, headings=720))


def test_the_checks_notice_a_longer_path(monkeypatch):
    exact = promises.classical_lengths
    monkeypatch.setattr(promises, "classical_lengths", lambda ends: exact(ends) * (1 - 1e-8))
    ends = goals.uniform(np.random.default_rng(0), 100, 5)
    assert promises.check_batch(np.zeros_like(ends), ends, np.ones(100))["too long"].all()
