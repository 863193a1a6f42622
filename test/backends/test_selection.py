"""No failure of Numba takes away what runs on NumPy."""

import json
import platform
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

from rs_planner.backends.installing import install_command
from support.processes import run

CALLS = {
    "plan": "rs.plan(o, (5, 0, 0), 1).length",
    "sample": "rs.Path(o, [(0, 5)]).sample(1.0).distance[-1]",
    "distance": "rs.distance(o, np.tile((5, 0, 0), (70_000, 1)), 1, workers=2)[-1]",
    "plan_many": "rs.plan_many(o, [(5, 0)], 1).length[0]",
    "distance_map": "rs.distance_map(o, rs.Grid((4.5, -0.5, 0), 1, 1, 1), 1).distance[0, 0]",
    "plan_through": "rs.plan_through(o, [(2, 0), (5, 0)], 1, costs=rs.Costs(reverse=2)).length",
}
SCRIPT = """
import json, warnings, numpy as np, rs_planner as rs
o = (0, 0, 0)
{damage}
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    lengths = [{calls}]
    try:
        rs.Planner(rs.OccupancyMap([[0]], 1.0), 0.1, 1.0)
    except rs.MissingDependencyError as error:
        refusal = str(error)
said = [(w.filename, str(w.message)) for w in caught if w.category is rs.PlanningWarning]
print(json.dumps([lengths, rs.backend(), said, refusal]))
"""
NO_COMPILER = """
class config:
    DISABLE_JIT = 0
typeof = type
def njit(*_, **__):
    raise KeyError("the compiler broke")
__getattr__ = njit
"""


def check_fall_back(cause, calls, *folders, damage="", **environment):
    output = run(SCRIPT.format(calls=", ".join(calls), damage=damage), *folders, **environment)
    assert output.startswith("[["), output
    lengths, backend, [(file, warning)], refusal = json.loads(output)
    assert lengths == pytest.approx([5] * len(calls))
    assert (backend, file) == ("numpy", "<string>")
    for message in warning, refusal:
        assert cause in message and install_command(replace=True) in message


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import types; types.Tracer", "AttributeError: module 'types' has no attribute 'Tracer'"),
        ("raise ImportError('Numba needs NumPy 2.0 or less')", "needs NumPy 2.0 or less"),
        ("import llvmlite_of_another_name", "No module named 'llvmlite_of_another_name'"),
        ("", "has no attribute 'config'"),
    ],
)
def test_a_numba_that_cannot_be_imported(source, cause, tmp_path):
    (tmp_path / "numba.py").write_text(source)
    check_fall_back(cause, CALLS.values(), tmp_path)


@pytest.mark.parametrize("first", [*list(CALLS)[1:], "Planner"])
def test_a_numba_that_cannot_compile_whichever_call_finds_it_out(first, tmp_path):
    (tmp_path / "numba.py").write_text(NO_COMPILER)
    calls = [CALLS[first], *CALLS.values()] if first in CALLS else []
    if first == "plan_through":  # It begins with a single query, which needs the real Numba.
        calls[0] = "rs.preferences.solvers.shortest()(5.0, 0.0, 0.0, 0.0) and 5"
    check_fall_back("the compiler broke", calls, tmp_path)


@pytest.mark.parametrize(
    ("damage", "advice"),
    [
        ("import sys; sys.modules['numba'] = None", install_command(replace=False)),
        ("import os; os.environ['RS_PLANNER_BACKEND'] = 'numpy'", "RS_PLANNER_BACKEND=numpy"),
    ],
)
def test_doing_without_numba_is_no_cause_for_a_warning(damage, advice):
    _, backend, said, refusal = json.loads(run(SCRIPT.format(calls=CALLS["plan"], damage=damage)))
    assert (backend, said) == ("numpy", []) and advice in refusal


def test_on_ubuntu_the_command_is_the_documented_one(monkeypatch, tmp_path):
    (tmp_path / "EXTERNALLY-MANAGED").touch()
    monkeypatch.setattr(sysconfig, "get_path", lambda _: str(tmp_path))
    for name, value in (
        ("prefix", sys.base_prefix),
        ("executable", "python3"),
        ("platform", "linux"),
    ):
        monkeypatch.setattr(sys, name, value)
    monkeypatch.setattr(np, "__version__", "1.26.4")
    page = Path(__file__).parents[2] / "docs" / "install.md"
    assert install_command(replace=False) in page.read_text(encoding="utf-8").splitlines()


def test_in_a_virtual_environment_on_an_intel_mac_the_command_takes_a_wheel(monkeypatch):
    for name, value in ("prefix", "/my env"), ("executable", "/my env/py"), ("platform", "darwin"):
        monkeypatch.setattr(sys, name, value)
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(np, "__version__", "2.3.0")
    wanted = """'/my env/py' -m pip install "numba<0.63" "coverage>=7.6.1\""""
    assert install_command(replace=False) == wanted


@pytest.mark.parametrize(
    ("program", "typed"),
    [
        (r"C:\env\Scripts\python.exe", r"C:\env\Scripts\python.exe"),
        (r"C:\Program Files (x86)\Py\python.exe", r'C:\"Program Files (x86)"\Py\python.exe'),
        (r"C:\Users\O'Neil\python.exe", r"""C:\Users\"O'Neil"\python.exe"""),
    ],
)
def test_on_windows_the_command_suits_both_cmd_and_powershell(program, typed, monkeypatch):
    for name, value in ("prefix", "env"), ("executable", program), ("platform", "win32"):
        monkeypatch.setattr(sys, name, value)
    assert install_command(replace=False).startswith(f"{typed} -m pip install numba ")
