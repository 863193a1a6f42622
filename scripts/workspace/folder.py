"""The folder that holds all that the set-up makes, and the steps that run in it."""

import fcntl
import hashlib
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LOG_LINES_SHOWN = 40


class SetupError(Exception):
    """The set-up cannot go on, for a reason that the user can mend."""


def say(message: str) -> None:
    """Report progress on standard error, which leaves standard output to the command."""
    print(f"[rs_planner] {message}", file=sys.stderr, flush=True)


def locate() -> Path:
    """`.workspace` in the checkout, unless ROS 2's build tools would trip over its path."""
    name = "rs_planner-" + hashlib.sha256(os.fsencode(ROOT)).hexdigest()[:12]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    for path in (ROOT / ".workspace", cache / name, Path(tempfile.gettempdir(), name)):
        if not re.fullmatch(r"/[A-Za-z0-9_./-]+", str(path)):
            continue
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if path.stat().st_uid == os.getuid() and os.access(path, os.W_OK):
            return path
    raise SetupError("found no folder to build in; set XDG_CACHE_HOME to one without spaces")


class Folder:
    """The set-up's folder, held by one process at a time."""

    def __init__(self, path: Path, lock: int) -> None:
        self.path = path
        self._lock = lock
        self._log = path / "last-step.log"

    def last_output(self) -> str:
        return self._log.read_text(errors="replace")

    def run(
        self, doing: str, command: Sequence[str | Path], environment: Mapping[str, str]
    ) -> None:
        """Run one step quietly, and show the end of its output if it fails."""
        say(f"{doing} ...")
        began = time.monotonic()
        with self._log.open("w") as output:
            # The step shares the lock, so one that outlives us is never run twice at once.
            status = subprocess.call(
                command,
                cwd=self.path,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                pass_fds=[self._lock],
            )
        if status != 0:
            ending = self.last_output().splitlines()[-LOG_LINES_SHOWN:]
            print("\n".join(ending), file=sys.stderr)
            raise SetupError(f"{doing} failed; the whole output is in {self._log}")
        say(f"  done in {time.monotonic() - began:.0f} s")


@contextmanager
def held(path: Path) -> Iterator[Folder]:
    """Wait until no other set-up works in `path`."""
    with (path / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say("Waiting for another set-up of this checkout ...")
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield Folder(path, lock.fileno())


@contextmanager
def meanwhile(
    doing: str, command: Sequence[str | Path], environment: Mapping[str, str]
) -> Iterator[None]:
    """Run a command that only saves time later, so that its failure is no failure of ours."""
    say(f"{doing} meanwhile ...")
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
    try:
        yield
        if process.poll() is None:
            say(f"Still {doing[0].lower()}{doing[1:]} ...")
        process.wait()
    finally:
        process.kill()
        process.wait()


def is_stamped(stamp: Path, state: str) -> bool:
    """Whether a step finished on `state`. A step writes its stamp last."""
    return stamp.is_file() and stamp.read_text() == state


def prepend(environment: dict[str, str], name: str, *paths: Path) -> None:
    """Put `paths` first in the search path `name`, once each."""
    entries = [*map(str, paths), *environment.get(name, "").split(os.pathsep)]
    environment[name] = os.pathsep.join(dict.fromkeys(filter(None, entries)))
