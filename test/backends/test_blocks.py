"""Work that is spread over threads speaks to its caller as if it had run on the caller's."""

import threading
import warnings
from types import FunctionType

import pytest

import rs_planner as rs
from rs_planner.backends.blocks import spread
from rs_planner.errors import warn


def warning_on_the_other_thread(error=None):
    """Work for two items, which no single thread can do. It passes for the package's own code."""
    caller, both = threading.current_thread(), threading.Barrier(2, timeout=60)

    def work(_):
        both.wait()
        if threading.current_thread() is not caller:
            warn("from afar")
            if error:
                raise error

    module = {**globals(), "__name__": "rs_planner.work"}
    return FunctionType(work.__code__, module, closure=work.__closure__)


def test_a_warning_names_the_callers_line():
    with pytest.warns(rs.PlanningWarning) as caught:
        spread(warning_on_the_other_thread(), [0, 1], 2)
    assert [(w.filename, str(w.message)) for w in caught] == [(__file__, "from afar")]


def test_an_error_does_not_swallow_a_warning():
    with pytest.warns(rs.PlanningWarning) as caught, pytest.raises(KeyError):
        spread(warning_on_the_other_thread(KeyError()), [0, 1], 2)
    assert [w.filename for w in caught] == [__file__]


def test_a_filter_on_the_callers_module_applies():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", module=__name__)
        with pytest.raises(rs.PlanningWarning, match="from afar"):
            spread(warning_on_the_other_thread(), [0, 1], 2)
