"""The manifests agree with the code, and any copy of the package finds a workspace's interfaces."""

import ast
import configparser
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import rs_planner as rs

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = ElementTree.parse(ROOT / "package.xml")
ROSDEP_KEYS = {
    "matplotlib": "python3-matplotlib",
    "numpy": "python3-numpy",
    "pandas": "python3-pandas",
    "PIL": "python3-pil",
    "pytest": "ament_cmake_pytest",
    "scipy": "python3-scipy",
    "shapely": "python3-shapely",
    "tf2_ros": "tf2_ros_py",
    "yaml": "python3-yaml",
}
OPTIONAL = {"llvmlite", "numba", "python3-matplotlib"}


def imported_keys(*folders):
    names = set()
    for file in (file for folder in folders for file in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names.update(alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                names.add(node.module.split(".")[0])
    names -= {*sys.stdlib_module_names, "rs_planner"}
    return {ROSDEP_KEYS.get(name, name) for name in names}


def declared(*tags):
    return {element.text for tag in tags for element in MANIFEST.findall(tag)}


def test_package_xml_names_what_a_robot_needs_and_nothing_else():
    imported = imported_keys("rs_planner", "launch", "examples") - OPTIONAL
    assert declared("depend", "exec_depend") == imported | {"rosidl_default_runtime"}


def test_package_xml_names_the_python_packages_that_tests_import():
    needed = imported_keys("test") & set(ROSDEP_KEYS.values())
    assert needed <= declared("depend", "exec_depend", "test_depend")


def test_what_rosdep_cannot_install_on_rhel_is_not_asked_for_and_not_needed():
    """One key without a rule fails all of `rosdep install`, even if only tests need it."""
    assert not {"python3-hypothesis", "python3-numba"} & {each.text for each in MANIFEST.iter()}
    assert not {"hypothesis", "numba"} & imported_keys("test")


def test_the_set_up_installs_what_pip_would():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    wanted = setup["options"]["install_requires"] + "\n" + setup["options.extras_require"]["plot"]
    files = [ROOT / "scripts" / "requirements" / name for name in ("library.txt", "numba.txt")]
    lines = {line for file in files for line in file.read_text().splitlines()}
    assert {line for line in lines if not line.startswith("#")} == set(wanted.strip().split("\n"))


def test_the_version_is_that_of_package_xml():
    assert rs.__version__ == MANIFEST.findtext("version")


@pytest.mark.parametrize("folder", ["config", "examples", "launch"])
def test_colcon_installs_the_shared_files_where_ros2_launch_looks(folder):
    pytest.importorskip("rs_planner.srv")
    share = pytest.importorskip("ament_index_python").get_package_share_directory("rs_planner")
    # Like `ros2 launch`, os.walk enters no linked folder.
    found = {Path(parent, name) for parent, _, names in os.walk(share) for name in names}
    sources = [file for file in (ROOT / folder).iterdir() if file.is_file()]
    assert sources and {Path(share, folder, file.name) for file in sources} <= found


def workspace_copy(folder, version):
    """As much of what colcon installs as an import can tell."""
    package = folder / "rs_planner"
    (package / "srv").mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "srv" / "__init__.py").write_text("ComputePath = 'from the workspace'\n")
    (package / "package.xml").write_text(f"<name>rs_planner</name><version>{version}</version>")
    return folder


@pytest.fixture
def pip_copy(tmp_path):
    package = tmp_path / "site-packages" / "rs_planner"
    shutil.copytree(ROOT / "rs_planner", package, ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copy(ROOT / "package.xml", package)
    return package.parent


def import_service(*search_path):
    code = "import rs_planner.srv; print(rs_planner.__file__, rs_planner.srv.ComputePath)"
    entries = [*map(str, search_path), os.environ.get("PYTHONPATH", "")]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(entries)}
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, cwd=search_path[0], env=environment, capture_output=True, text=True, check=True
    )


@pytest.mark.parametrize("first", ["pip", "checkout"])
def test_a_copy_that_comes_first_does_not_hide_the_interfaces(first, pip_copy, tmp_path):
    copy = pip_copy if first == "pip" else ROOT
    result = import_service(copy, workspace_copy(tmp_path / "install", rs.__version__))
    assert result.stdout == f"{copy / 'rs_planner' / '__init__.py'} from the workspace\n"
    assert result.stderr == ""


def test_a_copy_of_another_version_says_what_it_hides(pip_copy, tmp_path):
    result = import_service(pip_copy, workspace_copy(tmp_path / "install", "99.0.0"))
    assert result.stdout.endswith("from the workspace\n")
    assert f"{pip_copy / 'rs_planner'} hides version 99.0.0 in {tmp_path}" in result.stderr
