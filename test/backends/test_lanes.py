"""Traced loops do what they do on plain floats, for any number of rows and any width of vector."""

import math
import platform

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from rs_planner.backends import compiler
from rs_planner.backends.compiler import compiled
from rs_planner.backends.marks import in_lanes
from rs_planner.backends.ops import column, copysign, each_row, not_, only_if, some, sqrt, where
from support.processes import run

pytest.importorskip("numba")

ON_ANOTHER_PROCESSOR = """
import numpy as np, rs_planner as rs
goals = np.random.default_rng(0).uniform(-3, 3, (1003, 3))
lengths = rs.distance((0, 0, 0), goals, 1)
from rs_planner.backends.compiler import on_numpy
from rs_planner.kernel.words.classical import classical_length
print(rs.backend(), abs(lengths - on_numpy(classical_length)(*goals.T)).max() < 1e-13)
"""


@in_lanes
def mixture(table, limit, roots, marks) -> bool:
    found = False
    for row in each_row(marks.size):
        a, b, c = (column(table, 3, offset, row) for offset in range(3))
        small, ordered = abs(a) < limit, (a <= b) == (b <= c)
        marks[row] = (small & ordered) | (not_(small) & (c != 0.0) & (ordered != (b > 0.0)))
        roots[0, row], roots[1, row] = where(small, -a / 4.0, 1.0 - b), 0.0
        roots[2, row] = where(small | ordered, c, 0.0) + where(small & ordered, 0.0, 0.5)
        roots[3, row] = copysign(1.0, where(small | ordered, c, -0.0))
        for _ in only_if(c > 2.0):
            roots[1, row] = where(c > 2.0, sqrt(abs(c)), roots[1, row])
        found |= some(not_(a != 0.0))
    return found


@pytest.fixture(scope="module", params=["in lanes", "row by row"])
def traced(request):
    signature = "b1(f8[::1], f8, f8[:, ::1], i1[::1])"
    if request.param == "in lanes":
        return compiled(mixture, signature)
    return compiler._dispatcher(mixture, signature, False, frozenset())


def test_all_that_can_be_written_for_lanes_can_be_traced_row_by_row():
    from rs_planner.backends import row_by_row
    from rs_planner.backends.lanes import primitives, values

    # The plain `column` only indexes, so it is traced as it stands.
    assert set(primitives.PRIMITIVES) - set(row_by_row.PRIMITIVES) == {"column"}
    kinds = values.Lanes, values.Truths, values.Whole
    operators = {name for kind in kinds for name in vars(kind) if name.startswith("__")}
    assert operators - set(vars(row_by_row.Value)) <= {"__invert__"}  # Only `not_` uses that.


@pytest.mark.parametrize("count", [0, 1, 7, 8, 9, 100])
def test_a_traced_loop_does_as_python_does_and_stays_within_its_rows(count, traced):
    table = np.random.default_rng(count).uniform(-3, 3, 3 * count)
    table[4::17] = math.nan
    for has_zero in False, count > 0:
        table[-3:-2] = not has_zero
        results = []
        for loop in mixture, traced:
            roots, marks = np.full((4, count + 9), 5.0), np.full(count + 9, 5, np.int8)
            assert loop(table, 1.0, roots, marks[:count]) == has_zero
            results.append(np.vstack([roots, marks]))
        assert_array_equal(*results)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="Names an x86 processor")
def test_the_narrowest_vectors():
    processor = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": ""}
    assert run(ON_ANOTHER_PROCESSOR, **processor) == "numba True"
