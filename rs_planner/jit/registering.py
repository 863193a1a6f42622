"""Tells Numba what compiled code can call. A part that fails costs only that part."""

import importlib

from rs_planner.backends.installing import install_command
from rs_planner.errors import one_line, warn

_MODULES = {"overloads": "distance or best_heading", "path": "plan", "pose_index": "a PoseIndex"}


def register() -> None:
    try:
        import numba  # noqa: F401
    except Exception:  # Then there is no compiled code to call them from.
        return
    failed: dict[str, Exception] = {}
    for module, subject in _MODULES.items():
        try:
            importlib.import_module(f"{__package__}.{module}")
        except Exception as error:
            failed[subject] = error
    for cause in list(failed.values())[:1]:
        warn(
            f"Numba cannot use {' or '.join(failed)} in your compiled code: {one_line(cause)}."
            f" Run: {install_command(replace=True)}"
        )
