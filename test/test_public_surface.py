"""What users' programs may rely on. A line of the pinned file is never changed or removed."""

import argparse
import ast
import dataclasses
import inspect
from pathlib import Path

import pytest
import yaml

import rs_planner as rs
from rs_planner.cli.main import build_parser

ROOT = Path(__file__).parents[1]
PINNED = (ROOT / "test" / "data" / "public-surface.txt").read_text().splitlines()
MADE_BY_THE_LIBRARY = (rs.DistanceMap, rs.PathBatch)


def signature(function):
    whole = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in whole.parameters.values() if p.name != "self"]
    return str(inspect.Signature(bare))


def members(kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in sorted({*vars(kind), *fields}):
        if not name.startswith("_"):
            member = getattr(kind, name, None)
            yield name + (signature(member) if inspect.isroutine(member) else "")


def names_in(module):
    for name in module.__all__:
        value = getattr(module, name)
        if not callable(value):
            yield name
        elif not inspect.isclass(value):
            yield name + signature(value)
        elif issubclass(value, Exception):
            yield f"{name} is a {', '.join(base.__name__ for base in value.__bases__)}"
        else:
            yield name + ("" if value in MADE_BY_THE_LIBRARY else signature(value))
            yield from (f"{name}.{member}" for member in members(value))


def library():
    return names_in(rs)


def plot():
    pytest.importorskip("matplotlib")
    from rs_planner import plot

    return names_in(plot)


def flags(parser=None, command="rs-planner"):
    for action in (parser or build_parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from flags(subparser, name)
        else:
            choices = "|".join(action.choices or ())
            yield " ".join([command, *(action.option_strings or [action.dest]), choices]).strip()


def interfaces():
    for file in sorted([*ROOT.glob("msg/*.msg"), *ROOT.glob("srv/*.srv")]):
        lines = (" ".join(line.partition("#")[0].split()) for line in file.read_text().splitlines())
        yield from (f"{file.stem} {line}" for line in lines if line)


def parameters():
    (node,) = yaml.safe_load((ROOT / "config" / "planner.yaml").read_text()).values()
    for name, value in node["ros__parameters"].items():
        if isinstance(value, dict):
            yield from (f"{name}.{key} = {inner!r}" for key, inner in value.items())
        else:
            yield f"{name} = {value!r}"


def launch():
    for statement in ast.parse((ROOT / "launch" / "planner.launch.py").read_text()).body:
        if isinstance(statement, ast.Assign) and statement.targets[0].id == "ARGUMENTS":
            yield from (key.value for key in statement.value.keys)


PARTS = library, plot, flags, interfaces, parameters, launch


@pytest.mark.parametrize("part", PARTS)
def test_the_surface_is_the_pinned_one(part):
    prefix = f"{part.__name__}: "
    pinned = [line.removeprefix(prefix) for line in PINNED if line.startswith(prefix)]
    assert pinned
    assert list(part()) == pinned
