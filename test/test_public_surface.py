"""What users' programs may rely on. The pinned file is the last release's, and may only grow."""

import argparse
import ast
import dataclasses
import inspect
import re
from pathlib import Path

import pytest
import yaml

import rs_planner as rs
from rs_planner.cli.main import build_parser

ROOT = Path(__file__).parents[1]
PINNED = (ROOT / "test" / "data" / "public-surface.txt").read_text().splitlines()
MADE_BY_THE_LIBRARY = (rs.DistanceMap, rs.PathBatch, rs.ReachMap)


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


def jit():
    from rs_planner import jit

    return names_in(jit)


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


PARTS = library, plot, jit, flags, interfaces, parameters, launch


def arguments(text):
    """(name, default) of those that may go by position, of the others, and what is starred."""
    node = ast.parse(f"def f({text}): pass").body[0].args
    ordered = [(a, "/") for a in node.posonlyargs] + [(a, "") for a in node.args]
    defaults = [None] * (len(ordered) - len(node.defaults)) + node.defaults
    pairs = zip(ordered, defaults, strict=True)
    named = zip(node.kwonlyargs, node.kw_defaults, strict=True)
    return (
        [(a.arg + mark, d and ast.unparse(d)) for (a, mark), d in pairs],
        [(a.arg, d and ast.unparse(d)) for a, d in named],
    )


def accepts_calls_of(old, new):
    (old_ordered, old_named), (ordered, named) = arguments(old), arguments(new)
    before, now = dict(old_ordered + old_named), dict(ordered + named)
    return (
        [name for name, _ in ordered[: len(old_ordered)]] == [name for name, _ in old_ordered]
        and all(name in now and default in (None, now[name]) for name, default in before.items())
        and all(default is not None for name, default in now.items() if name not in before)
    )


def serves(pinned, line):
    """Whether a line of today's surface gives all that a pinned one did."""
    calls = [re.fullmatch(r"([\w.]+)\((.*)\)", text) for text in (pinned, line)]
    if all(calls):
        return calls[0][1] == calls[1][1] and accepts_calls_of(calls[0][2], calls[1][2])
    if " is a " in pinned or "|" in pinned or " -" in pinned:  # Bases, choices and spellings
        old, new = (re.split(r"[ ,|]+", text) for text in (pinned, line))
        return old[0] == new[0] and set(old) <= set(new)
    return pinned == line


def broken(pinned, lines):
    return [old for old in pinned if not any(serves(old, line) for line in lines)]


def fields_by_section(lines):
    """Each message's, request's and response's fields in order. Constants take no place."""
    sections, responses = {}, set()
    for line in lines:
        name, field = line.split(" ", 1)
        if field == "---":
            responses.add(name)
        elif "=" not in field:
            sections.setdefault((name, name in responses), []).append(field)
    return sections


def pinned_of(part):
    prefix = f"{part.__name__}: "
    return [line.removeprefix(prefix) for line in PINNED if line.startswith(prefix)]


@pytest.mark.parametrize("part", PARTS)
def test_all_that_was_released_still_works(part):
    assert pinned_of(part)
    assert broken(pinned_of(part), list(part())) == []


def test_new_message_fields_come_after_the_released_ones():
    now = fields_by_section(interfaces())
    for section, fields in fields_by_section(pinned_of(interfaces)).items():
        assert now[section][: len(fields)] == fields


def test_released_tuples_still_unpack():
    assert rs.Segment._fields == ("curvature", "length")
    assert rs.Samples._fields == ("poses", "distance", "curvature", "direction")


def test_no_new_flag_is_required():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    released = {
        "plan": {"start", "goal", "turning_radius"},
        "batch": {"input"},
        "map": {"turning_radius"},
    }
    for name, required in released.items():
        assert {a.dest for a in commands.choices[name]._actions if a.required} <= required


@pytest.mark.parametrize(
    ("pinned", "line", "is_served"),
    [
        ("f(a, b=1, *, c=2)", "f(a, b=1, *, d=None, c=2)", True),
        ("f(a, b=1, *, c=2)", "f(a=0, b=1, c=2, d=3)", True),
        ("f(a, b=1, *, c=2)", "f(a, b=1, *, c=2, d)", False),
        ("f(a, b=1, *, c=2)", "f(a, d=0, b=1, *, c=2)", False),
        ("f(a, b=1, *, c=2)", "f(a, *, b=1, c=2)", False),
        ("f(a, b=1, *, c=2)", "f(a, /, b=1, *, c=2)", False),
        ("f(a, b=1, *, c=2)", "f(x, b=1, *, c=2)", False),
        ("f(a, b=1, *, c=2)", "f(a, b=1, *, c=3)", False),
        ("f(a, b=1, *, c=2)", "f(a, b, *, c=2)", False),
        ("f(a, b=1, *, c=2)", "f(a, b=1)", False),
        ("f(a)", "g(a)", False),
        ("E is a A", "E is a A, B", True),
        ("E is a A, B", "E is a A", False),
        ("plan --format text|json", "plan --format text|json|csv", True),
        ("plan --format text|json", "plan --format text", False),
        ("batch --output -o", "batch --output", False),
        ("batch --output -o", "map --output -o", False),
        ("step = 0.05", "step = 0.1", False),
    ],
)
def test_additions_pass_and_breaks_do_not(pinned, line, is_served):
    assert serves(pinned, line) == is_served
