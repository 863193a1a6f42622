"""Keeps machine code on disk, one file for each entry, under the digest of all that went into it.

Numba's own cache is read only from a folder that it could also write to, and only while the sources
keep their time stamps. Neither holds for an image that is built by one user and run by another.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, serialize
from numba.misc.appdirs import AppDirs

Listener = Callable[[Exception], None]

_USER_FOLDER = AppDirs(appname="numba", appauthor=False).user_cache_dir
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# What the machine code owes to Numba, and to the settings that change its output.
_COMPILER = (
    (numba.__version__, llvmlite.__version__, sys.implementation.cache_tag),
    [repr(getattr(numba.config, x)) for x in ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE")],
)


def _folders(source: str) -> list[Path]:
    """Where a file's machine code is looked for. The first of them that can be written gets it."""
    if chosen := numba.config.CACHE_DIR:
        return [Path(chosen, "rs_planner")]
    return [Path(source).parent / "__pycache__", Path(_USER_FOLDER, "rs_planner")]


class Cache(caching.NullCache):
    """For a function whose qualified name ends in its digest.

    `unsaved` hears of a failed write, and `faulty` of any other error. Neither stops the compiling.
    """

    def __init__(
        self, function: Callable[..., Any], context: Any, unsaved: Listener, faulty: Listener
    ) -> None:
        self._unsaved, self._faulty = unsaved, faulty
        target = repr((_COMPILER, context.codegen().magic_tuple()))
        suffix = hashlib.sha256(target.encode()).hexdigest()[:16]
        name = f"{function.__name__}-{function.__qualname__[-16:]}-{suffix}.nbc"
        self._files = [folder / name for folder in _folders(function.__code__.co_filename)]

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return self._load(context)
        except Exception as error:
            self._faulty(error)
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            self._save(result)
        except Exception as error:
            self._faulty(error)

    def _load(self, context: Any) -> Any:
        for file in self._files:
            with contextlib.suppress(OSError):
                stored = file.read_bytes()
                checksum, contents = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if hashlib.sha256(contents).digest() == checksum:
                    _log("loaded from", file)
                    context.refresh()
                    return compiler.CompileResult._rebuild(context, *pickle.loads(contents))
        return None

    def _save(self, result: Any) -> None:
        """Write to the first folder that takes it. Code with an address in it is not kept."""
        if result.library.has_dynamic_globals:
            return
        contents = serialize.dumps(result._reduce())
        for file in self._files:
            partial = file.with_suffix(f".{uuid.uuid4().hex}")
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(hashlib.sha256(contents).digest() + contents)
                os.replace(partial, file)
                _log("saved to", file)
                return
            except OSError as error:
                failure = OSError(error.errno, error.strerror, str(file.parent))
            finally:
                with contextlib.suppress(OSError):
                    partial.unlink()
        self._unsaved(failure)


def attach(dispatcher: Any, unsaved: Listener, faulty: Listener) -> None:
    """Have a dispatcher that has not compiled yet use this cache."""
    dispatcher._cache = Cache(dispatcher.py_func, dispatcher.targetctx, unsaved, faulty)


def _log(what: str, file: Path) -> None:
    """As Numba's own cache does under NUMBA_DEBUG_CACHE."""
    if numba.config.DEBUG_CACHE:
        print(f"[cache] data {what} {str(file)!r}")
