"""A damaged file gives the map that was saved, or a `MapFileError`, and never anything else."""

import zipfile

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.distance_maps.distance_map import StoredReachMap

# An array must outlast zipfile's first read, or its checksum is known before its header is parsed.
GRID = rs.Grid((0, 0, 0), 0.5, 40, 40)
CELLS = np.random.default_rng(0).uniform(1, 3, (2, 40, 40))
HEADER_BYTES = 128


def places_of_structure(contents):
    """All but the inside of the two large arrays, where one byte is like any other."""
    is_tried = np.ones(len(contents), bool)
    for name in b"distance.npy", b"heading.npy":
        begin = contents.index(b"\x93NUMPY", contents.index(name)) + HEADER_BYTES
        is_tried[begin + 2 : begin + CELLS[0].size * 4 - 2] = False
    return np.flatnonzero(is_tried)


def is_refused(file, contents, saved):
    file.write_bytes(contents)
    try:
        loaded = rs.DistanceMap.load(file)
    except rs.MapFileError as error:
        assert str(file) in str(error)
        return True
    assert np.array_equal([loaded.distance, loaded.heading], [saved.distance, saved.heading])
    assert (loaded.start, loaded.grid, loaded.turning_radius) == ((1, 2, 3), GRID, 1.5)
    return False


@pytest.fixture
def saved(tmp_path):
    file = tmp_path / "reach.npz"
    StoredReachMap(*CELLS.astype(np.float32), (1.0, 2.0, 3.0), GRID, 1.5).save(file)
    return file, rs.DistanceMap.load(file)


@pytest.mark.filterwarnings("ignore")  # NumPy's and Python's, about what they parse
def test_any_damaged_byte(saved):
    file, field = saved
    contents, rng, refused = file.read_bytes(), np.random.default_rng(1), 0
    places = places_of_structure(contents)
    for place in places:
        damaged = bytearray(contents)
        damaged[place] ^= int(rng.integers(1, 256))
        refused += is_refused(file, damaged, field)
    assert refused > len(places) / 2


@pytest.mark.parametrize(
    ("right", "wrong"),
    [(b"), }", b"), x"), (b"'<f4'", b"'<f2'"), (b"'<f4'", b"'>f4'"), (b"(40, 40)", b"(40, 30)")],
)
def test_damaged_headers_that_agree_with_each_other(saved, right, wrong):
    file, field = saved
    contents = file.read_bytes()
    begin, end = contents.index(b"distance.npy"), contents.index(b"start.npy")
    damaged = contents[:begin] + contents[begin:end].replace(right, wrong) + contents[end:]
    assert is_refused(file, damaged, field)


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA])
def test_a_file_that_was_compressed_afterwards(saved, method):
    file, field = saved
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    contents = file.read_bytes()
    assert not is_refused(file, contents, field)
    middle = contents.index(b"distance.npy") + 100
    assert is_refused(file, contents[:middle] + b"\xff" * 9 + contents[middle + 9 :], field)
