"""What this machine has, and what it lacks."""

import importlib.util
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from folder import SetupError

OLDEST_CMAKE = (3, 20)
OLDEST_GLIBC = (2, 28)
NEWEST_PYTHON = (3, 14)

# Set for commands that run on the wheels, so that a nested call does not take them for a robot's.
ON_WHEELS = "RS_PLANNER_ROS_WHEELS"


def ros_is_sourced() -> bool:
    if ON_WHEELS in os.environ or not os.environ.get("AMENT_PREFIX_PATH"):
        return False
    if importlib.util.find_spec("rclpy") is None:
        raise SetupError(
            f"ROS 2 is sourced (AMENT_PREFIX_PATH is set), but {sys.executable} cannot find "
            "rclpy. Name ROS 2's interpreter with PYTHON=, or use a shell without ROS 2."
        )
    return True


def why_no_wheels() -> str | None:
    """What keeps the ROS 2 wheels from running here, if anything does."""
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        return f"{platform.system()} on {platform.machine()}"
    libc, version = platform.libc_ver()
    if libc != "glibc" or _major_minor(version) < OLDEST_GLIBC:
        return "a C library other than glibc {}.{} or newer".format(*OLDEST_GLIBC)
    if sys.version_info[:2] > NEWEST_PYTHON or sys.implementation.name != "cpython":
        return f"{platform.python_implementation()} {platform.python_version()}"
    return None


def has_cmake() -> bool:
    cmake = shutil.which("cmake")
    if cmake is None:
        return False
    answer = subprocess.run([cmake, "--version"], capture_output=True, text=True)
    return _major_minor(answer.stdout) >= OLDEST_CMAKE


def require_build_tools(sourced: bool) -> None:
    """Name all that is missing at once, each with its Ubuntu package."""
    needs = {
        "make (make)": shutil.which("make"),
        "a C compiler (gcc)": _has_compiler("CC", "cc", "gcc", "clang"),
        "a C++ compiler (g++)": _has_compiler("CXX", "c++", "g++", "clang++"),
        "Python's headers (python3-dev)": Path(sysconfig.get_path("include"), "Python.h").exists(),
    }
    if sourced:
        needs["CMake (cmake)"] = shutil.which("cmake")
        needs["colcon (python3-colcon-common-extensions)"] = shutil.which("colcon")
    missing = [name for name, found in needs.items() if not found]
    if missing:
        raise SetupError(f"please install, on Ubuntu by the name in brackets: {', '.join(missing)}")


def require_venv() -> None:
    if importlib.util.find_spec("ensurepip") is None:
        raise SetupError("please install Python's venv module (on Ubuntu: python3-venv)")


def _has_compiler(variable: str, *usual_names: str) -> bool:
    chosen = os.environ.get(variable, "").split()[:1]
    return any(shutil.which(name) for name in chosen or usual_names)


def _major_minor(text: str) -> tuple[int, int]:
    found = re.search(r"(\d+)\.(\d+)", text)
    return (int(found[1]), int(found[2])) if found else (0, 0)
