"""A fixture that runs a test once compiled and once on NumPy. Import it into the test's module."""

import importlib
import sys

import pytest

import rs_planner as rs
from rs_planner.backends import entries, selection
from rs_planner.shortest import few, single

KEPT = ("rs_planner.backends.compiler", "rs_planner.backends.native")


def forget_backend():
    """Drop every choice that was made at first use. Machine code stays, to be found again."""
    selection._choice = selection._Choice()
    for name, module in list(sys.modules.items()):
        if name.startswith("rs_planner.") and not name.startswith(KEPT):
            for value in vars(module).values():
                is_own = getattr(value, "__module__", None) in (name, entries.__name__)
                if is_own and hasattr(value, "cache_clear"):
                    value.cache_clear()
    few._entries.clear()
    importlib.reload(single)


@pytest.fixture(scope="module", params=["numba", "numpy"])
def each_backend(request):
    if request.param == "numba":
        pytest.importorskip("numba")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(selection.BACKEND_VARIABLE, request.param)
        forget_backend()
        assert rs.backend() == request.param
        yield request.param
    forget_backend()
