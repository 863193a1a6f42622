"""Builds the package with colcon, as often as its sources call for."""

import hashlib
import json
import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from folder import ROOT, Folder, SetupError, is_stamped, prepend
from host import ON_WHEELS

# Code is generated from these: any change to them takes a clean build.
COMPILED = ("CMakeLists.txt", "package.xml", "msg", "srv", "nav2_plugin")
# These are installed as links: an edit shows at once, and only a new or deleted file takes a build.
LINKED = ("config", "examples", "launch", "rs_planner", "scripts/bin")


def build(
    folder: Folder, name: str, python: Path, underlay: str, environment: Mapping[str, str]
) -> dict[str, str]:
    """Bring the colcon workspace `name` up to date, and return the environment that sources it.

    `underlay` describes the ROS 2 that it is built on.
    """
    workspace = folder.path / name
    compiled = _digest(f"{ROOT} {python} {underlay}")
    linked = "\n".join(str(file) for file in _files(LINKED))
    compiled_stamp, linked_stamp = workspace / "compiled.stamp", workspace / "linked.stamp"
    if not (is_stamped(compiled_stamp, compiled) and _setup_script(workspace).exists()):
        shutil.rmtree(workspace, ignore_errors=True)
        _link_sources(workspace / "src" / "rs_planner")
    if not is_stamped(linked_stamp, linked):
        # A build that is cut short may leave broken objects, so the next one starts clean.
        compiled_stamp.unlink(missing_ok=True)
        _remove_dead_links(workspace / "install")
        command = _colcon(workspace, python, on_wheels=ON_WHEELS in environment)
        # Left to itself, colcon also limits the load, and so often builds on one core.
        all_cores = {**environment, "MAKEFLAGS": f"-j{os.cpu_count() or 1}"}
        folder.run("Building the package with colcon", command, all_cores)
        linked_stamp.write_text(linked)
        compiled_stamp.write_text(compiled)
    _share_caches(workspace / "install")
    return _sourced(workspace, python, environment)


def _files(sources: tuple[str, ...]) -> Iterator[Path]:
    for source in sources:
        for path in sorted([ROOT / source, *(ROOT / source).rglob("*")]):
            relative = path.relative_to(ROOT)
            if path.is_file() and "__pycache__" not in relative.parts:
                yield relative


def _digest(context: str) -> str:
    digest = hashlib.sha256(os.fsencode(context))
    for file in _files(COMPILED):
        digest.update(os.fsencode(file) + b"\0" + (ROOT / file).read_bytes() + b"\0")
    return digest.hexdigest()


def _link_sources(package: Path) -> None:
    """Give the sources a second path, since the generators fail on one with spaces."""
    for source in (*COMPILED, *LINKED):
        link = package / source
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(ROOT / source)


def _remove_dead_links(install: Path) -> None:
    """Remove what deleted sources left behind, or Python would import their empty folders."""
    for parent, folders, files in os.walk(install, topdown=False):
        dead = [path for name in files if not (path := Path(parent, name)).exists()]
        for link in dead:
            link.unlink()
        if dead and "__pycache__" in folders:
            _remove_cache(Path(parent))
        if not os.listdir(parent):
            os.rmdir(parent)


def _share_caches(install: Path) -> None:
    """Numba caches beside the code. With one cache, checkout and node compile once between them."""
    for installed in install.glob("*/**/*-packages/rs_planner"):
        for module in (ROOT / "rs_planner").rglob("__init__.py"):
            cache = module.with_name("__pycache__")
            link = installed / cache.relative_to(ROOT / "rs_planner")
            with suppress(OSError):  # as in a read-only checkout, where each keeps its own
                cache.mkdir(exist_ok=True)
                if not link.is_symlink():
                    _remove_cache(link.parent)
                    link.symlink_to(cache)


def _remove_cache(package: Path) -> None:
    cache = package / "__pycache__"
    if cache.is_symlink():
        cache.unlink()
    else:
        shutil.rmtree(cache, ignore_errors=True)


def _colcon(workspace: Path, python: Path, on_wheels: bool) -> list[str | Path]:
    return [
        *("colcon", "--log-base", workspace / "log", "build", "--symlink-install"),
        *("--base-paths", workspace / "src"),
        *("--build-base", workspace / "build"),
        *("--install-base", workspace / "install"),
        *("--event-handlers", "console_direct+"),
        *("--cmake-args", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={python}"),
        # The wheels bring no rclcpp, so nothing could use the C++ interfaces there.
        f"-DRS_PLANNER_CPP_INTERFACES={'OFF' if on_wheels else 'ON'}",
    ]


def _setup_script(workspace: Path) -> Path:
    return workspace / "install" / "local_setup.sh"


def _sourced(workspace: Path, python: Path, environment: Mapping[str, str]) -> dict[str, str]:
    install = workspace / "install"
    script = 'COLCON_CURRENT_PREFIX=$1; . "$2" >&2 && exec "$3" -S -c "$4"'
    dump = "import json, os; print(json.dumps(dict(os.environ)))"
    answer = subprocess.run(
        ["sh", "-c", script, "sh", install, _setup_script(workspace), python, dump],
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
    )
    if answer.returncode != 0:
        raise SetupError(f"could not source {_setup_script(workspace)}; `make clean` starts anew")
    sourced: dict[str, str] = {**environment, **json.loads(answer.stdout)}
    prepend(sourced, "PATH", install / "rs_planner" / "lib" / "rs_planner")
    return sourced
