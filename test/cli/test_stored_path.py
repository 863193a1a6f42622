"""What rs-planner plan wrote as JSON is read back as the same path."""

import json
from pathlib import Path

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.cli.stored_path import read_path

VERSION_1 = Path(__file__).parents[1] / "data" / "path-v1.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("flags", ["--goal 9 0 0", "--goal 9 0 0 --degrees --step 1"])
def test_a_path_comes_back(run, flags, encoding):
    line = "plan --start 0 0 0 --waypoint 2 0 --waypoint 5 2 --turning-radius 1 --format json"
    Path("a.json").write_text(run(f"{line} {flags}").out, encoding=encoding)
    found, path = read_path("a.json"), rs.plan_through((0, 0, 0), [(2, 0), (5, 2), (9, 0, 0)], 1)
    assert (found.end, found.waypoint_distances) == (path.end, path.waypoint_distances)
    assert np.array(found.segments) == pytest.approx(np.array(path.segments))
    assert found.sample(0.3).poses == pytest.approx(path.sample(0.3).poses)


def test_the_first_releases_file_still_opens():
    path = read_path(str(VERSION_1))
    assert (path.word, path.end) == ("L-S-", (-2, 5, pytest.approx(-np.pi / 2)))


def test_a_file_with_clothoids_still_opens():
    path = read_path(str(VERSION_1.with_name("path-v2.json")))
    assert path.segments == (rs.Segment(0.25, 1, 0.5), (0.5, 2), rs.Segment(-0.2, -2, 0.2))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("", "it is empty"),
        ("x,y,yaw", "not the JSON of 'plan --format json'"),
        ("[1]", "it lacks version"),
        ({"version": 3}, "it has version 3"),
        ({"angle_unit": "gon"}, "angle_unit must be"),
        ({"start": None}, "start must be a list"),
        ({"segments": [{"length": 1}]}, "segments must be"),
        ({"end": [0, 0, 0]}, "the segments lead to"),
        ({"waypoint_distances": [99]}, "waypoint_distances must rise"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, change, cause):
    good = json.loads(VERSION_1.read_text())
    file = tmp_path / "a.json"
    file.write_text(change if isinstance(change, str) else json.dumps(good | change))
    with pytest.raises(rs.InvalidInputError, match=rf"a\.json: .*{cause}"):
        read_path(str(file))
