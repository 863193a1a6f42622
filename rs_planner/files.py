"""Writing a file whole or not at all."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path, with the same suffix, that takes the place of `path` on success.

    A link is followed, and a device or a pipe is written directly: replacing it would destroy it.
    A file that may not be written is not replaced either. Errors name `path`.
    """
    given = Path(path)
    temporary = None
    try:
        if given.exists() and not given.is_file():
            yield given
            return
        target = given.resolve()
        if target.exists():
            os.close(os.open(path, os.O_WRONLY))  # Renaming asks only for the folder's permission.
        temporary = target.with_name(
            f".{target.stem[:40]}.{os.urandom(6).hex()}{given.suffix[:20]}"
        )
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        if error.filename in (None, temporary, str(temporary)):  # A full disk names no file.
            error.strerror, error.filename = error.strerror or str(error), os.fspath(path)
        raise
    finally:
        if temporary is not None:
            with contextlib.suppress(OSError):
                temporary.unlink()
