"""The benchmark beside OMPL's C++ says why it cannot run, and else times the right work."""

import numpy as np
import pytest

from benchmarks import ompl_cpp
from benchmarks.validation import goals, references


def test_it_says_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.setenv("OMPL_PREFIX", str(tmp_path))
    with pytest.raises(ompl_cpp.UnavailableError, match=r"headers were not found.*libompl-dev"):
        ompl_cpp.build(tmp_path / "driver")
    headers = tmp_path / "include" / "ompl-1.7" / "ompl"
    headers.mkdir(parents=True)
    (headers / "config.h").touch()
    for compiler, cause in ("no-such-compiler", "was not found"), ("false", "does not build"):
        monkeypatch.setenv("CXX", compiler)
        with pytest.raises(ompl_cpp.UnavailableError, match=cause):
            ompl_cpp.build(tmp_path / "driver")


def test_the_driver_gives_the_shortest_lengths(tmp_path):
    try:
        ompl_cpp.build(tmp_path / "driver")
    except ompl_cpp.UnavailableError as error:
        pytest.skip(str(error))
    ends = goals.uniform(np.random.default_rng(0), 1_000, 5)
    with ompl_cpp.running(tmp_path / "driver", ends) as driver:
        assert driver.lengths == pytest.approx(references.shortest(ends), rel=1e-12)
