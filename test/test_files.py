"""A file is written whole or not at all, and an error names it."""

import errno
import os
import tempfile
from pathlib import Path

import pytest

from rs_planner.files import replacing

NOBODY = 65534


def test_a_write_protected_file_stays():
    with tempfile.TemporaryDirectory() as folder:  # Not tmp_path, which only its owner may enter
        os.chmod(folder, 0o777)
        kept, other, user = Path(folder, "kept.csv"), Path(folder, "other.csv"), os.geteuid()
        os.seteuid(user or NOBODY)
        try:
            kept.write_text("old")
            kept.chmod(0o444)
            with pytest.raises(PermissionError) as caught, replacing(kept) as temporary:
                temporary.write_text("new")
            with replacing(other) as temporary:
                temporary.write_text("new")
        finally:
            os.seteuid(user)
        assert (os.fspath(caught.value.filename), kept.read_text()) == (str(kept), "old")
        assert sorted(os.listdir(folder)) == ["kept.csv", "other.csv"]


def test_a_failed_write_names_the_file_and_leaves_none(tmp_path):
    with pytest.raises(OSError, match=r"a\.npz"), replacing(tmp_path / "a.npz") as temporary:
        temporary.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert os.listdir(tmp_path) == []
