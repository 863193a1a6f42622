"""The node's own errors, and the code by which a response reports each error."""

import threading
from collections.abc import Mapping

from rs_planner import errors
from rs_planner.srv import ComputePath


class TransformError(errors.PlanningError):
    """A frame cannot be transformed into the global frame."""


class StaleMapError(errors.PlanningError):
    """The latest whole map may have been changed by patches."""


class ShuttingDownError(errors.PlanningError):
    """The node was told to stop during the request."""


class CompilingError(errors.PlanningError):
    """The search is not compiled yet, and the caller must not wait for that."""


_Codes = ComputePath.Response
_CODES: dict[type, int] = {
    errors.InvalidInputError: _Codes.INVALID_INPUT,
    errors.LimitError: _Codes.LIMIT_EXCEEDED,
    TransformError: _Codes.TRANSFORM_FAILED,
    ShuttingDownError: _Codes.SHUTTING_DOWN,
    errors.NoMapError: _Codes.NO_MAP,
    StaleMapError: _Codes.STALE_MAP,
    errors.OutsideMapError: _Codes.OUTSIDE_MAP,
    errors.StartBlockedError: _Codes.START_BLOCKED,
    errors.GoalBlockedError: _Codes.GOAL_BLOCKED,
    errors.NoRouteError: _Codes.NO_ROUTE,
    errors.PlanningTimeoutError: _Codes.TIMED_OUT,
    Exception: _Codes.INTERNAL_ERROR,
}


def error_code(error: BaseException, codes: Mapping[type, int] = _CODES) -> int:
    """Return the code of the error's nearest class that has one."""
    return next(codes[kind] for kind in type(error).__mro__ if kind in codes)


def raise_if_stopping(stopping: threading.Event) -> None:
    """Give the true reason for a search that was cancelled because the node stops."""
    if stopping.is_set():
        raise ShuttingDownError("the node is stopping")


def reason(error: BaseException) -> str:
    """Return the error in one line, with its class unless it was raised on purpose."""
    text = " ".join(str(error).split())
    return text if isinstance(error, errors.PlanningError) else f"{type(error).__name__}: {text}"
