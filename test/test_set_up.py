"""What scripts/with-ros decides. `make demo` in CI runs the real installation and build."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import colcon_build
import folder
import host
import main
import wheels

ROOT = Path(__file__).resolve().parents[1]


class RecordingFolder(folder.Folder):
    """Notes each step, and leaves behind only what later decisions look at."""

    def __init__(self, path):
        super().__init__(path, lock=-1)
        self.steps = []
        self.interrupt = False

    def run(self, doing, command, environment):
        self.steps.append(doing)
        if self.interrupt:
            raise KeyboardInterrupt
        if "venv" in command:
            write(self.path / "venv" / "bin" / "python3", "")
        if "colcon" in command:
            write(self.path / "built" / "install" / "local_setup.sh", "export SOURCED=yes")


def write(file, text):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)


@pytest.fixture
def place(tmp_path, monkeypatch):
    monkeypatch.setattr(host, "require_venv", lambda: None)
    (tmp_path / "place").mkdir()
    return RecordingFolder(tmp_path / "place")


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    root = tmp_path / "a checkout"
    for name in ("CMakeLists.txt", "srv/Ask.srv", "rs_planner/planning.py"):
        write(root / name, "")
    monkeypatch.setattr(colcon_build, "ROOT", root)
    return root


def rebuild(place, underlay="jazzy"):
    """Which build it took: "none", "incremental" or "clean"."""
    leftover = place.path / "built" / "leftover"
    write(leftover, "")
    place.steps.clear()
    environment = colcon_build.build(place, "built", Path(sys.executable), underlay, os.environ)
    assert environment["SOURCED"] == "yes"
    return "none" if not place.steps else "incremental" if leftover.exists() else "clean"


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("rs_planner/planning.py", "edited", "none"),
        ("rs_planner/__pycache__/planning.pyc", "new", "none"),
        ("rs_planner/other.py", "new", "incremental"),
        ("rs_planner/planning.py", None, "incremental"),
        ("srv/Ask.srv", "edited", "clean"),
        ("srv/Ask.srv", None, "clean"),
        ("CMakeLists.txt", "edited", "clean"),
    ],
)
def test_a_change_takes_the_build_that_it_needs(place, checkout, name, text, expected):
    assert rebuild(place) == "clean"
    if text is None:
        (checkout / name).unlink()
    else:
        write(checkout / name, text)
    assert rebuild(place) == expected
    assert rebuild(place) == "none"


def test_another_ros_takes_a_clean_build(place, checkout):
    rebuild(place)
    assert rebuild(place, underlay="humble") == "clean"


def test_a_deleted_package_leaves_nothing_to_import(place, checkout):
    source = checkout / "rs_planner" / "old" / "__init__.py"
    write(source, "")
    rebuild(place)
    installed = place.path / "built" / "install" / "old"
    write(installed / "__pycache__" / "__init__.pyc", "")
    (installed / source.name).symlink_to(source)
    source.unlink()
    rebuild(place)
    assert not installed.exists()


def test_the_installed_package_shares_the_checkouts_compile_cache(place, checkout):
    write(checkout / "rs_planner" / "__init__.py", "")
    rebuild(place)
    installed = place.path / "built/install/rs_planner/lib/python3/site-packages/rs_planner"
    write(installed / "__pycache__" / "__init__.pyc", "")
    rebuild(place)
    write(installed / "__pycache__" / "kernel.nbi", "compiled")
    assert (checkout / "rs_planner" / "__pycache__" / "kernel.nbi").read_text() == "compiled"


def test_an_interrupted_build_starts_clean(place, checkout):
    rebuild(place)
    write(checkout / "rs_planner" / "other.py", "")
    place.interrupt = True
    with pytest.raises(KeyboardInterrupt):
        rebuild(place)
    place.interrupt = False
    assert rebuild(place) == "clean"


def test_an_interrupted_installation_starts_anew(place):
    wheels.VirtualEnvironment(place).install(["library"])
    assert wheels.VirtualEnvironment(place).has("library")
    place.interrupt = True
    with pytest.raises(KeyboardInterrupt):
        wheels.VirtualEnvironment(place).install(["test"])
    place.interrupt = False
    assert not wheels.VirtualEnvironment(place).has("library")


def test_a_moved_environment_is_made_anew(place, tmp_path):
    wheels.VirtualEnvironment(place).install(["library"])
    moved = RecordingFolder(place.path.rename(tmp_path / "elsewhere"))
    assert not wheels.VirtualEnvironment(moved).has("library")


@pytest.mark.parametrize(("system", "machine"), [("Linux", "aarch64"), ("Darwin", "arm64")])
def test_without_wheels_the_node_is_left_out_aloud(place, monkeypatch, capsys, system, machine):
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    monkeypatch.setattr(host.platform, "system", lambda: system)
    monkeypatch.setattr(host.platform, "machine", lambda: machine)
    environment = main.with_ros(place, testing=True)
    assert f"no wheels for {system} on {machine}: the node is left out" in capsys.readouterr().err
    assert environment["PYTHONPATH"] == str(ROOT)
    venv = wheels.VirtualEnvironment(place)
    assert venv.has("library") and venv.has("test") and not venv.has("ros")


def test_all_missing_tools_are_named_at_once(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(folder.SetupError, match=r"make.*g\+\+.*cmake.*colcon"):
        host.require_build_tools(sourced=True)
    assert not host.has_cmake()


def test_a_checkout_with_spaces_builds_in_the_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(folder, "ROOT", tmp_path / "my robot")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert folder.locate().parent == tmp_path / "cache"


def test_one_set_up_runs_at_a_time(tmp_path):
    entered = threading.Event()

    def second():
        with folder.held(tmp_path):
            entered.set()

    with folder.held(tmp_path):
        threading.Thread(target=second, daemon=True).start()
        assert not entered.wait(0.2)
    assert entered.wait(30)


def test_a_failed_step_shows_its_output(tmp_path, capsys):
    failing = pytest.raises(folder.SetupError, match="Trying failed")
    with folder.held(tmp_path) as place, failing:
        place.run("Trying", ["sh", "-c", "echo the cause; exit 3"], os.environ)
    assert "the cause" in capsys.readouterr().err


def test_a_missing_python_is_named():
    environment = {**os.environ, "PYTHON": "no-such-python"}
    command = [ROOT / "scripts" / "with-ros", "true"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 1
    assert "needs Python 3.10 or newer as 'no-such-python'" in result.stderr


@pytest.mark.parametrize(("missing", "passes"), [("no_rclpy", False), ("no_tf2_ros", True)])
@pytest.mark.parametrize("indent", ["", "def test_skipped():\n    "])
def test_in_ci_only_what_has_no_wheels_may_skip(tmp_path, missing, passes, indent):
    write(tmp_path / "test" / "conftest.py", (ROOT / "test" / "conftest.py").read_text())
    write(
        tmp_path / "test" / "test_a.py", f"import pytest\n{indent}pytest.importorskip({missing!r})"
    )
    write(tmp_path / "test" / "test_b.py", "def test_passes(): pass")
    strict = {"CI": "true", host.ON_WHEELS: "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "test"]
    result = subprocess.run(command, cwd=tmp_path, env=os.environ | strict, capture_output=True)
    assert (result.returncode == 0) == passes
    assert (b"must run in CI" in result.stdout) != passes
