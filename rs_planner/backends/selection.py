"""Decides whether Numba is used. It only accelerates, so whatever it raises leads to NumPy."""

import contextlib
import functools
import os
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

from rs_planner.backends.installing import install_command
from rs_planner.backends.locks import compiler_lock
from rs_planner.errors import InvalidInputError, MissingDependencyError, one_line, warn

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

BACKEND_VARIABLE = "RS_PLANNER_BACKEND"


class _Choice:
    """`why_not` says why Numba is not used and what helps. It is None while Numba is used.

    `failure` says the same of the latest entry that had to do without it.
    """

    def __init__(self) -> None:
        self.why_not: str | None = None
        self.failure: str | None = None
        self.error: Exception | None = None
        self.is_made = False


class _Thread(threading.local):
    compiled: threading.Event | None = None
    check: Callable[[], None] | None = None


_choice, _thread = _Choice(), _Thread()


def hurry_until(compiled: threading.Event) -> None:
    """While another thread compiles, this one uses what is finished, and NumPy for the rest."""
    _thread.compiled = compiled


def is_hurried() -> bool:
    return _thread.compiled is not None and not _thread.compiled.is_set()


def wait_if_hurried() -> None:
    """For work that NumPy cannot do."""
    if _thread.compiled is not None:
        _thread.compiled.wait()


def chosen_once(choose: F) -> F:
    """As `functools.cache`, but what a hurried thread makes do with is not kept."""
    kept: dict[tuple[Any, ...], Any] = {}

    @functools.wraps(choose)
    def chosen(*key: Any) -> Any:
        try:
            return kept[key]
        except KeyError:
            pass
        return choose(*key) if is_hurried() else kept.setdefault(key, choose(*key))

    vars(chosen)["cache_clear"] = kept.clear
    return cast(F, chosen)


@contextlib.contextmanager
def before_compiling(check: Callable[[], None]) -> Iterator[None]:
    """For input that machine code checks as it goes: `check` refuses it before any wait."""
    outer, _thread.check = _thread.check, check
    try:
        yield
    finally:
        _thread.check = outer


def uses_numba() -> bool:
    """Whether what this thread first uses from now on gets compiled."""
    if is_hurried():
        return False
    if not _choice.is_made:
        with compiler_lock():
            if not _choice.is_made:
                _choose()
    return _choice.why_not is None


def _choose() -> None:
    wanted = os.environ.get(BACKEND_VARIABLE, "").strip().lower()
    if wanted not in ("", "numba", "numpy"):
        raise InvalidInputError(f"{BACKEND_VARIABLE} must be 'numba' or 'numpy', got {wanted!r}")
    try:
        if wanted == "numpy":
            _choice.why_not = (
                f"it is switched off by {BACKEND_VARIABLE}=numpy. Unset that, and if Numba is "
                f"missing run: {install_command(replace=False)}"
            )
        else:
            import numba

            if vars(numba.config)["DISABLE_JIT"]:
                _choice.why_not = "it is switched off by NUMBA_DISABLE_JIT. Unset that"
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "numba":
            _choice.why_not = f"it is not installed. Run: {install_command(replace=False)}"
        else:
            _give_up("importing", error)
    _choice.is_made = True


def _give_up(doing: str, error: Exception) -> None:
    """Go on without Numba, and say why if this is its first failure."""
    if _choice.why_not is None:
        _choice.why_not, _choice.error = _reason(doing, error), error
        warn(
            "Numba cannot be used, so paths are computed with NumPy, more slowly:"
            f" {_choice.why_not}"
        )


def _reason(doing: str, error: Exception) -> str:
    return f"{doing} failed with {one_line(error)}. Run: {install_command(replace=True)}"


def _note_failure(error: Exception) -> None:
    """An entry cannot be compiled. The others still are, unless Numba can compile nothing."""
    try:
        import numba

        numba.njit("f8(f8)")(lambda number: number)
    except Exception:
        _give_up("compiling", error)
        return
    is_first, _choice.error = _choice.failure is None, error
    _choice.failure = _reason("compiling", error)
    if is_first:
        warn(f"Numba cannot compile one part, which runs on NumPy if it can: {_choice.failure}")


def if_numba_works(build: Callable[[], T]) -> T | None:
    """What `build` makes with Numba, or None if the caller must do without."""
    if not uses_numba():
        return None
    if _thread.check is not None:
        _thread.check()
    with compiler_lock():
        try:
            return build()
        except Exception as error:
            _note_failure(error)
            return None


def or_refusal(build: Callable[[], T]) -> T:
    """What `build` makes with Numba, for a caller who cannot do without."""
    with compiler_lock():
        try:
            return build()
        except Exception as error:
            _note_failure(error)
            raise numba_error() from error


def why_not_numba() -> str | None:
    """Why Numba is not used, for all entries or for one. None if it is used for all."""
    return _choice.why_not or _choice.failure


def numba_error(work: str = "planning around obstacles") -> MissingDependencyError:
    """For what cannot do without Numba, once `why_not_numba` has a reason."""
    error = MissingDependencyError(f"{work} needs Numba, but {why_not_numba()}")
    error.__cause__ = _choice.error
    return error


def backend() -> str:
    """What computes the paths: "numba" where it is installed and works, else "numpy".

    Set the environment variable RS_PLANNER_BACKEND to "numpy" before the first call to do without
    Numba. If Numba fails, a PlanningWarning says why. If it can compile nothing at all, this is
    "numpy" from then on.
    """
    return "numba" if uses_numba() else "numpy"
