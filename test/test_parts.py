"""`parts.PARTS` leaves out nothing that is compiled."""

import ast
import importlib
import json
from pathlib import Path

import pytest

import rs_planner as rs
from rs_planner.backends import compiler, marks
from support.processes import run

pytest.importorskip("numba")

# The functions that compile one of their arguments, and its place.
COMPILERS = {"native": 0, "written": 0, "compiled": 0, "entry_to": 0, "at_first_use": 2}
ALL_PARTS = """
import json
from rs_planner.backends import compiler, optimisations, waiting
from rs_planner.parts import PARTS
with waiting.announced_as(""):
    for part in PARTS.values():
        part()
assert not optimisations.FAILED, repr(optimisations.FAILED)[:2000]
print(json.dumps([(f.__module__, f.__name__, repr(s)) for f, s in compiler.COMPILED]))
"""


@pytest.fixture(scope="module")
def in_parts():
    output = run(ALL_PARTS)
    assert output.startswith("[["), output
    return set(map(tuple, json.loads(output)))


def named_in_sources():
    package = Path(rs.__file__).parent
    for file in package.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in COMPILERS:
                name = ".".join(file.relative_to(package.parent).with_suffix("").parts)
                argument = ast.unparse(node.args[COMPILERS[node.func.id]])
                try:
                    yield eval(argument, vars(importlib.import_module(name)))
                except NameError:  # A local variable, which the next test sees to
                    continue


def test_every_function_that_the_sources_name_for_compiling_is_in_a_part(in_parts):
    named = {(f.__module__, f.__name__) for f in (*named_in_sources(), *marks.APART)}
    ours = {name for name in named if name[0].startswith("rs_planner.")}
    assert len(ours) > 30
    assert ours - {entry[:2] for entry in in_parts} == set()


def test_all_that_the_tests_so_far_had_compiled_is_in_a_part_with_the_same_types(in_parts):
    rs.Planner(rs.OccupancyMap([[0, 100]], 1.0), 0.1, 1.0)
    so_far = {(f.__module__, f.__name__, repr(signature)) for f, signature in compiler.COMPILED}
    assert {entry for entry in so_far if entry[0].startswith("rs_planner.")} - in_parts == set()
