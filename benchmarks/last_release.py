"""The last release, taken from the git history, to run beside this checkout."""

import contextlib
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

RELEASE, COMMIT = "1.1.0", "c22e8cc"
ROOT = Path(__file__).resolve().parents[1]


@contextlib.contextmanager
def unpacked() -> Iterator[Path | None]:
    """A folder with the release's package alone, which compiles anew. None if it is not there."""
    command = ["git", "-C", ROOT, "archive", COMMIT, "rs_planner", "package.xml"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        print(f"Release {RELEASE} is not in this checkout's history: the comparison is left out.")
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield Path(folder)
