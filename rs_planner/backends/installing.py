"""The command that gives the running Python a Numba that works."""

import os
import re
import sys

import numpy as np

OLDEST_TESTED, NEWEST_TESTED = (0, 59), (0, 68)
"""The tests have passed on each series of Numba from the one to the other, with its internals."""
TESTED_NUMBA = f"numba<{NEWEST_TESTED[0]}.{NEWEST_TESTED[1] + 1}"
INTEL_MAC_NUMBA = "numba<0.63"  # Later ones have no wheel there.
# Numba imports coverage wherever that is installed, and fails on an older one such as Ubuntu
# 24.04's, which colcon brings.
COVERAGE = "coverage>=7.6.1"
# What is built against NumPy 1, as Ubuntu's ROS 2 is, does not load beside NumPy 2.
LAST_NUMPY_1 = "numpy==1.26.*"


def install_command(*, replace: bool) -> str:
    """With `replace`, it takes the newest tested version in place of the installed one."""
    import platform
    import sysconfig

    words = [_quoted(sys.executable or "python3"), "-m pip install"]
    if sys.prefix == sys.base_prefix:  # Not in a virtual environment
        words.append("--user")
        if os.path.exists(os.path.join(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")):
            words.append("--break-system-packages")
    if replace:
        words.append("--upgrade")
    if (sys.platform, platform.machine()) == ("darwin", "x86_64"):
        words.append(f'"{INTEL_MAC_NUMBA}"')
    else:
        words.append(f'"{TESTED_NUMBA}"' if replace else "numba")
    if np.__version__.startswith("1."):
        words.append(f'"{LAST_NUMPY_1}"')
    return " ".join([*words, f'"{COVERAGE}"'])


def _quoted(program: str) -> str:
    """The path as a shell takes it, and on Windows as both cmd and PowerShell do.

    cmd knows no single quotes, and PowerShell takes a line that begins with a quote for a string.
    Both run a path in which the names of single folders are in double quotes.
    """
    import shlex

    if sys.platform != "win32":
        return shlex.quote(program)
    names = program.split("\\")
    return "\\".join(name if re.fullmatch(r"[\w.:-]*", name) else f'"{name}"' for name in names)
