"""Runs Python code in a process of its own, where the backend is still to be chosen."""

import os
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
    return (done.stdout + done.stderr).decode().strip()
