"""Runs Python code in a process of its own, where the backend is still to be chosen."""

import os
import re
import subprocess
import sys
from pathlib import Path

import rs_planner


def run(code, *folders, **environment):
    path = os.pathsep.join(map(str, [*folders, Path(rs_planner.__file__).parents[1]]))
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "RS_PLANNER_B"))
    }
    environment = {**inherited, "PYTHONPATH": path, **environment}
    done = subprocess.run([sys.executable, "-B", "-c", code], env=environment, capture_output=True)
    # Whether it comes depends on the cache and on the machine's speed.
    errors = re.sub(rb"rs_planner is compiling .*\n", b"", done.stderr)
    return (done.stdout + errors).decode().strip()
