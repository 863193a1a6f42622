"""Choosing the backend and caching machine code, each in a process of its own."""

import pytest

from support.processes import run

PLAN = """
import sys, rs_planner as rs
assert "numba" not in sys.modules or sys.modules["numba"] is None
word = rs.plan((0, 0, 0), (4, 2, 0), 1).word
print(rs.backend(), word, sys.modules.get("numba") is not None)
"""
CALL = """
from outer import outer
from rs_planner.backends.compiler import compiled
function = compiled(outer, "f8(f8)")
print(function(1.0), sum(function.stats.cache_hits.values()))
"""


@pytest.fixture
def sources(tmp_path):
    pytest.importorskip("numba")
    (tmp_path / "outer.py").write_text("from inner import inner\ndef outer(x): return inner(x)\n")
    (tmp_path / "inner.py").write_text("GAIN = 2.0\ndef inner(x): return GAIN * x\n")
    return tmp_path


def test_the_variable_selects_numpy_and_numba_is_left_alone():
    assert run(PLAN, RS_PLANNER_BACKEND="numpy") == "numpy L+S+R+ False"


def test_numpy_serves_where_numba_is_missing():
    assert run("import sys; sys.modules['numba'] = None" + PLAN) == "numpy L+S+R+ False"


def test_an_unknown_backend_is_named():
    assert "must be 'numba' or 'numpy', got 'gpu'" in run(PLAN, RS_PLANNER_BACKEND="gpu")


def test_the_cache_is_used_until_code_or_a_constant_in_another_file_changes(sources):
    assert [run(CALL, sources), run(CALL, sources)] == ["2.0 0", "2.0 1"]
    (sources / "inner.py").write_text("GAIN = 3.0\ndef inner(x): return GAIN * x\n")
    assert run(CALL, sources) == "3.0 0"
    (sources / "inner.py").write_text("GAIN = 3.0\ndef inner(x): return GAIN + x\n")
    assert run(CALL, sources) == "4.0 0"


def test_a_damaged_cache_is_mended(sources):
    run(CALL, sources)
    files = list(sources.glob("__pycache__/*.nb?"))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    assert [run(CALL, sources), run(CALL, sources)] == ["2.0 0", "2.0 1"]


def test_no_folder_is_writable(sources):
    blocked = sources / "__pycache__"
    blocked.write_text("A file where the folder would be stops the superuser too.")
    assert run(CALL, sources, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == "2.0 0"


def test_the_cache_tells_editions_of_the_argument_types_apart():
    pytest.importorskip("numba")
    from rs_planner.backends import unboxing

    assert all(str(unboxing.EDITION) in repr(kind) for kind in unboxing.QUERY)
