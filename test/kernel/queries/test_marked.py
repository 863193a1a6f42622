import numpy as np
import pytest

from rs_planner.backends.compiler import compiled
from rs_planner.kernel.queries.marked import list_marked

pytest.importorskip("numba")


def from_an_entry(marks, count, rows):
    """The package only calls it from compiled code, so it is in none of the parts by itself."""
    return list_marked(marks, count, rows)


@pytest.mark.parametrize("share", [0.0, 0.1, 0.5, 1.0])
def test_lists_the_marked_rows_and_writes_nothing_beyond_its_array(share):
    listing, rng = compiled(from_an_entry, "i8(u1[::1], i8, u1[::1])"), np.random.default_rng(0)
    for count in range(257):
        marks, rows = (rng.random(256) < share).astype(np.uint8), np.full(264, 7, np.uint8)
        expected = np.flatnonzero(marks[:count]).tolist()
        marks[count:] = 255  # As in memory that was never written
        assert rows[: listing(marks, count, rows[:256])].tolist() == expected
        assert (rows[256:] == 7).all()
