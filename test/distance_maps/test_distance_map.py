import errno
import math
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rs_planner as rs
from benchmarks.validation.goals import seen_from, uniform
from benchmarks.validation.promises import turn_between
from support.backends import each_backend  # noqa: F401

pytestmark = pytest.mark.usefixtures("each_backend")

START, SMALL = (1.0, -0.5, 0.7), rs.Grid((-2, -1, 0.2), 0.5, 8, 6)


def centres(grid):
    across, up = np.meshgrid(np.arange(grid.width) + 0.5, np.arange(grid.height) + 0.5)
    flat = (across + 1j * up) * grid.resolution * np.exp(1j * grid.origin[2])
    return np.stack([grid.origin[0] + flat.real, grid.origin[1] + flat.imag], axis=-1)


@pytest.mark.parametrize(
    ("start", "grid"),
    [
        (START, rs.Grid((-4, -6, 0.4), 0.03, 333, 301)),
        ((0, 0, math.pi / 2), rs.Grid((-2.05, -2.05, 0), 0.1, 41, 41)),  # Cells lie on the jump.
        (START, rs.Grid((-30, 0, 0), 0.001, 70_000, 2)),
        (START, rs.Grid((0, 0, 9), 1, 1, 1)),
    ],
)
def test_cells_hold_the_closed_forms_at_their_centres(start, grid):
    field = rs.distance_map(start, grid, 1.5, workers=2)
    assert field.distance.shape == field.heading.shape == (grid.height, grid.width)
    assert_allclose(field.distance, rs.distance(start, centres(grid), 1.5), atol=1e-9)
    assert turn_between(field.heading, rs.best_heading(start, centres(grid), 1.5)).max() < 1e-9
    assert abs(field.heading).max() <= math.pi


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (((0, 0), 1, 1, 1), "origin"),
        (((0, 0, 0), 0, 1, 1), "resolution.*0"),
        (((0, 0, 0), 1, 0, 1), "width.*0"),
        (((0, 0, 0), 1, 1, 2.5), "height.*2.5"),
        (((0, 0, 0), 1e308, 9, 9), "overflow"),
    ],
)
def test_bad_grids(arguments, message):
    with pytest.raises(rs.InvalidInputError, match=message):
        rs.Grid(*arguments)


def test_bad_maps():
    with pytest.raises(rs.LimitError, match="4,000,000,000"):
        rs.distance_map(START, rs.Grid((0, 0, 0), 1, 4 * 10**9, 1), 1)
    with pytest.raises(rs.InvalidInputError, match="grid must be a Grid"):
        rs.distance_map(START, (0, 0, 0), 1)
    with pytest.raises(rs.InvalidInputError, match="overflow"):
        rs.distance_map(START, rs.Grid((1e200, 0, 0), 1, 2, 2), 1)


def test_lookup_serves_any_start_and_never_blends_across_the_jump():
    field = rs.distance_map(START, rs.Grid((-4, -10, 0.4), 0.05, 320, 320), 1)
    rng = np.random.default_rng(0)
    starts, local = uniform(rng, 20_000, 100), uniform(rng, 20_000, 3)
    local[::2, 0] *= 0.01  # Within a cell of the line abeam
    local[::10, 0] = 0
    ends = seen_from(starts, np.ones(len(starts)), local)[:, :2]
    length, heading = field.lookup(starts, ends)
    length_error = abs(length - rs.distance(starts, ends, 1))
    heading_error = turn_between(heading, rs.best_heading(starts, ends, 1))
    assert max(np.median(length_error), np.median(heading_error)) < 0.01
    assert max(length_error.max(), heading_error.max()) < math.sqrt(2 * 0.05)


def test_lookup_at_a_centre_and_beyond_the_grid():
    field = rs.distance_map(START, SMALL, 1.5)
    found = field.lookup(START, centres(SMALL)[2, 7])
    assert found == pytest.approx((field.distance[2, 7], field.heading[2, 7]))
    with pytest.raises(rs.OutsideMapError, match=r"position in row 1 \(50.0, 0.0\)"):
        field.lookup(START, [(0, 0), (50, 0)])
    with pytest.raises(rs.InvalidInputError, match=r"position in row 0 .*nan"):
        field.lookup(START, [(math.nan, 0)])


def test_a_saved_map_loads_whole(tmp_path):
    field = rs.distance_map(START, SMALL, 1.5)
    field.save(tmp_path / "no suffix")
    loaded = rs.DistanceMap.load(tmp_path / "no suffix")
    assert (loaded.start, loaded.grid, loaded.turning_radius) == (START, SMALL, 1.5)
    assert_array_equal([loaded.distance, loaded.heading], [field.distance, field.heading])


def test_a_reach_map_saved_in_format_version_1_still_loads():
    loaded = rs.DistanceMap.load(Path(__file__).parents[1] / "data" / "reach-map-v1.npz")
    assert (loaded.start, loaded.grid) == ((0.5, 1.5, 0.0), rs.Grid((0, 0, 0), 1.0, 5, 3))
    assert_array_equal(loaded.distance[1], [0, 1, 2, np.inf, np.inf])
    assert_array_equal(loaded.heading[1], [0, 0, 0, np.nan, np.nan])


def test_a_map_saved_in_format_version_1_still_loads():
    loaded = rs.DistanceMap.load(Path(__file__).parents[1] / "data" / "distance-map-v1.npz")
    field = rs.distance_map(START, SMALL, 1.5)
    assert (loaded.start, loaded.grid, loaded.turning_radius) == (START, SMALL, 1.5)
    assert_allclose([loaded.distance, loaded.heading], [field.distance, field.heading], atol=1e-12)


def test_a_path_that_names_no_file_is_refused():
    for action in (rs.DistanceMap.load, rs.distance_map(START, SMALL, 1).save):
        with pytest.raises(rs.InvalidInputError, match=r"path.*None"):
            action(None)


def test_a_grid_takes_numpy_counts():
    assert rs.Grid(START, 1, np.array(3), np.uint8(4)) == rs.Grid(START, 1, 3, 4)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(file, *_arrays, **_):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "map.npz").write_text("old")
    monkeypatch.setattr(np.lib.format, "write_array", full_disk)
    with pytest.raises(OSError, match="No space"):
        rs.distance_map(START, SMALL, 1).save(tmp_path / "map.npz")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("map.npz", "old")]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 2}, "format version 2"),
        ({"format": "other"}, "not written by"),
        ({"heading": None}, "holds no heading"),
        ({"heading": np.zeros((2, 2))}, r"heading is float64 of shape \(2, 2\)"),
        ({"distance": np.full((6, 8), np.nan)}, "not finite"),
        ({"format": "rs_planner.ReachMap", "distance": np.full((6, 8), np.inf)}, "disagree"),
        ({"format": "rs_planner.ReachMap", "distance": np.full((6, 8), -1.0)}, "disagree"),
        ({"resolution": -1.0}, "resolution"),
        ({"start": np.array([{}, {}, {}])}, "pickle"),
    ],
)
def test_a_wrong_archive_is_named(tmp_path, changes, cause):
    rs.distance_map(START, SMALL, 1).save(tmp_path / "good.npz")
    with np.load(tmp_path / "good.npz") as good:
        arrays = {**good, **changes}
    np.savez(tmp_path / "bad.npz", **{k: v for k, v in arrays.items() if v is not None})
    with pytest.raises(rs.MapFileError, match=f"bad.npz.*{cause}"):
        rs.DistanceMap.load(tmp_path / "bad.npz")


def test_missing_truncated_and_oversized_files(tmp_path):
    file = tmp_path / "map.npz"
    with pytest.raises(rs.MapFileError, match=r"map.npz.*No such file"):
        rs.DistanceMap.load(file)
    rs.distance_map(START, SMALL, 1).save(file)
    file.write_bytes(file.read_bytes()[:900])
    with pytest.raises(rs.MapFileError, match=r"map.npz.*damaged"):
        rs.DistanceMap.load(file)
    np.savez(file, format="rs_planner.DistanceMap", version=1)
    with zipfile.ZipFile(file, "a") as archive, archive.open("distance.npy", "w") as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(rs.MapFileError, match="above the limit"):
        rs.DistanceMap.load(file)
