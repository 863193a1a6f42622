"""Each copy of an option that must be written out agrees with the table, and no call drops one."""

import dataclasses
import functools
import inspect
import math
import re
from pathlib import Path

import numpy as np
import pytest
import yaml

import rs_planner as rs
from rs_planner.cli.main import build_parser
from rs_planner.option_table import OPTIONS, Kind, field_name, options_of
from rs_planner.option_values import GROUP_CLASSES
from rs_planner.preferences.options import Preferences
from rs_planner.ros.configuration.specs import SPECS

ROOT = Path(__file__).parents[1]
CALLS = sorted({call for option in OPTIONS.values() for call in option.calls})
NOT_OPTIONS = {"workers", "cancel", "previous"}  # Keywords that only a program can give
START, GOAL = (2.0, 2.0, 0.0), (4.0, 2.0, 0.0)
REFUSED = {
    Kind.SWITCH: [2, "yes"],
    Kind.NUMBER: [math.nan, math.inf],
    Kind.NOT_NEGATIVE: [-1.0, math.inf],
    Kind.NOT_NEGATIVE_OR_INFINITE: [-1.0, math.nan],
    Kind.POSITIVE_OR_INFINITE: [0.0, math.nan],
    Kind.CELL_VALUE: [0, 50.5, 101],
    Kind.GROUP: [(1.0, 2.0)],
}


@pytest.mark.parametrize("call", CALLS)
def test_a_signature_has_the_options_of_its_call(call):
    function = functools.reduce(getattr, call.split("."), rs)
    found = {
        name: None if parameter.default is parameter.empty else parameter.default
        for name, parameter in inspect.signature(function).parameters.items()
        if name in OPTIONS or (parameter.kind is parameter.KEYWORD_ONLY and name not in NOT_OPTIONS)
    }
    assert found == {
        name: (call == "Planner.reach_map" and option.reach_map_default) or option.default
        for name, option in options_of(call).items()
    }


def with_its_arguments(call):
    if not call.startswith("Planner"):
        if call == "Path.trajectory":
            return functools.partial(
                rs.plan(START, GOAL, 1).trajectory, limits=rs.Limits(1), step=1
            )
        goal = [GOAL] if call == "plan_through" else GOAL
        return functools.partial(getattr(rs, call), START, goal, 1.0)
    pytest.importorskip("numba")
    world = rs.OccupancyMap(np.zeros((16, 32), bool), 0.25)
    make = functools.partial(rs.Planner, world, 0.3, 1.0)
    if call == "Planner":
        return make
    method = call.removeprefix("Planner.")
    places = {"plan": [GOAL], "plan_through": [[GOAL]], "reach_map": []}[method]
    return functools.partial(getattr(make(), method), START, *places)


@pytest.mark.parametrize("call", CALLS)
def test_a_call_looks_at_each_of_its_options(call):
    function = with_its_arguments(call)
    for name, option in options_of(call).items():
        for value in REFUSED[option.kind]:
            with pytest.raises(rs.InvalidInputError, match=f"{name} must"):
                function(**{name: value})


@pytest.mark.parametrize("name", ["min_strokes", "waypoint_tolerance"])
def test_plan_refuses_a_keyword_that_it_does_not_have(name):
    with pytest.raises(TypeError, match=name):
        rs.plan(START, GOAL, 1.0, **{name: 0.0})


def test_the_fields_of_preferences_and_of_groups_are_the_tables():
    names = [field.name for field in dataclasses.fields(Preferences)]
    assert names == list(options_of("plan_through"))
    groups = {name: option.parts for name, option in OPTIONS.items() if option.parts}
    assert groups.keys() == GROUP_CLASSES.keys()
    for name, parts in groups.items():
        assert vars(GROUP_CLASSES[name]()) == {field_name(part): part.default for part in parts}


def test_preferences_are_built_as_a_dataclass_is():
    preferences = dataclasses.replace(Preferences(0.5, True, sharpness=2), min_stroke=1)
    assert dataclasses.astuple(preferences)[:6] == (0.5, True, 0.0, (1.0, 1.0, 0.0), 0.0, 1.0)
    assert preferences.sharpness == 2.0
    with pytest.raises(TypeError):
        Preferences(min_strokes=1.0)
    with pytest.raises(TypeError):
        Preferences(0.5, heading_tolerance=0.5)


def fields_of(message, prefix=""):
    """The default of each number and switch in a message, by the name of its parameter."""
    text = (ROOT / "msg" / f"{message}.msg").read_text()
    for kind, name, default in re.findall(r"(?m)^(\w+) ([a-z_]+) ?(.*)", text):
        if kind[0].isupper():
            yield from fields_of(kind, f"{name}.")
        else:
            yield prefix + name, yaml.safe_load(default)


def test_the_message_has_the_options_of_a_request():
    expected = {"turning_radius": 0.0, "step": 0.0, "ignore_parameters": False}
    for option in OPTIONS.values():
        for part in (option.parts or [option]) if option.in_request else ():
            is_unset = part.default is None and part.kind is Kind.NUMBER
            expected[part.name] = 1e9 if is_unset else SPECS[part.name].default
    assert dict(fields_of("Options")) == expected


def test_the_parameter_file_has_every_default():
    values = yaml.safe_load((ROOT / "config/planner.yaml").read_text())["/**"]["ros__parameters"]
    for group in GROUP_CLASSES:
        values |= {f"{group}.{name}": value for name, value in values.pop(group).items()}
    assert values == {name: spec.default for name, spec in SPECS.items()}


@pytest.mark.parametrize("file", ["nav2_plugin/nav2_planner.cpp", "launch/planner.launch.py"])
def test_the_plugin_and_the_launch_file_hand_options_on_without_naming_them(file):
    strings = set(re.findall(r'"\.?([\w.]+)"', (ROOT / file).read_text()))
    assert strings
    assert not {string.partition(".")[0] for string in strings} & OPTIONS.keys()


def test_every_option_has_a_flag():
    commands = build_parser()._subparsers._group_actions[0].choices
    for command, calls in {
        "plan": ("Planner", "Planner.plan_through", "Path.trajectory"),
        "batch": ("Planner", "Planner.plan", "Path.trajectory"),
        "map": ("Planner", "Planner.reach_map"),
    }.items():
        options = options_of(*calls).values()
        expected = {o.name for o in options if not (command == "map" and o.ignored_by_reach_maps)}
        assert {action.dest for action in commands[command]._actions} & OPTIONS.keys() == expected
        assert commands[command].format_help().isascii()
