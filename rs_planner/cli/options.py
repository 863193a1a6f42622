"""The flags for the table of options, and the library's arguments that they give."""

from __future__ import annotations

import argparse
import functools
import math
from collections.abc import Callable, Collection, Iterable
from typing import Any

from rs_planner.cli import arguments as flags
from rs_planner.cli.arguments import Parser, UsageError
from rs_planner.errors import warn
from rs_planner.option_table import (
    IGNORED_BY_REACH_MAPS,
    OPTIONS,
    RADIANS,
    Kind,
    Option,
    field_name,
    options_of,
)
from rs_planner.option_values import GROUP_CLASSES, checked_option
from rs_planner.preferences.options import Preferences

NEEDS = {name: option.needs for name, option in OPTIONS.items() if option.needs}
WAYPOINT_OPTIONS = [name for name in options_of("plan_through") if name not in options_of("plan")]
_NEED_A_MAP = [name for name, option in OPTIONS.items() if option.needs_a_map]
_NEED_A_HEADING = ("heading_tolerance", "either_heading")
# The library takes infinity for these. As flags they must be finite.
_FINITE_FLAGS = {"timeout": flags.positive, "max_distance": flags.number}


def add_preferences(parser: Parser) -> None:
    """Add the flags that need no map."""
    add_flags(parser.add_argument_group("preferences"), options_of("plan"))


def add_timing(parser: Parser, outcome: str) -> None:
    """Add the flags of `Path.trajectory`."""
    group = parser.add_argument_group("timing", f"With --limits, {outcome}.")
    add_flags(group, options_of("Path.trajectory"))


def add_obstacles(parser: Parser, *, for_paths: bool = True) -> Any:
    """Add the flags of the obstacle planner, for paths or for a reach map. Return their group."""
    group = parser.add_argument_group("obstacles")
    add = group.add_argument
    add("--map", metavar="FILE", help="avoid the obstacles of this map_server YAML file")
    add(
        "--footprint",
        metavar="SHAPE",
        help="the body: a circle's radius, or a polygon as Nav2 writes it, '[[x, y], ...]'",
    )
    if for_paths:
        add_flags(group, [n for n in options_of("Planner", "Planner.plan") if n in _NEED_A_MAP])
    else:
        for name, option in options_of("Planner", "Planner.reach_map").items():
            if name not in IGNORED_BY_REACH_MAPS:
                _add_flag(group, option, option.reach_map_default or option.default)
    return group


def add_flags(group: Any, names: Iterable[str]) -> None:
    """Add the flag of each of these options."""
    for name in names:
        _add_flag(group, OPTIONS[name], OPTIONS[name].default)


def _add_flag(group: Any, option: Option, shown_default: Any) -> None:
    """A flag that is left out is None. The library checks the range of its value."""
    text = option.meaning[0].lower() + option.meaning[1:]
    if option.needs:
        text = f"with {_flag(option.needs)}: {text}"
    if shown_default:
        text += f" (default {shown_default:g})"
    add = functools.partial(group.add_argument, _flag(option.name))
    if option.kind is Kind.SWITCH:
        add(action="store_true", default=None, help=text)
    elif option.kind is Kind.GROUP:
        add(
            type=functools.partial(read_named, option.name),
            nargs="+",
            action="extend",
            metavar=f"NAME={option.unit.placeholder}",
            help=f"{text}. Any of {', '.join(map(_help_for_part, option.parts))}",
        )
    else:
        add(type=_reader_for(option), metavar=option.unit.placeholder, help=text)


def _help_for_part(part: Option) -> str:
    unit = part.unit.symbol.replace("²", "^2")  # Any terminal can print the help.
    note = unit if part.default is None else f"default {part.default:g}"
    return f"{field_name(part)}= ({note})"


def _reader_for(option: Option) -> Callable[[str], float]:
    if option.name in _FINITE_FLAGS:
        return _FINITE_FLAGS[option.name]
    if option.kind is Kind.CELL_VALUE:
        return int
    if option.unit == RADIANS:
        return flags.angle_or_infinity
    return flags.number_or_infinity if option.may_be_infinite else flags.number


def read_named(group: str, text: str) -> tuple[str, float]:
    """Read NAME=NUMBER, for a group such as the costs."""
    names = [field_name(part) for part in OPTIONS[group].parts]
    name, equals, value = text.partition("=")
    name = name.replace("-", "_")
    if name not in names or not equals:
        raise argparse.ArgumentTypeError(
            f"expected {'=, '.join(names[:-1])}= or {names[-1]}= and a number, got {text.strip()!r}"
        )
    return name, flags.number_or_infinity(value)


def given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the flags that were typed, so that the others keep the library's defaults."""
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def refuse_unused_flags(arguments: argparse.Namespace, *more_that_need_a_map: str) -> None:
    """A flag that would do nothing is a mistake, and the path would not be the one expected."""
    if arguments.map is None:
        for name in given(arguments, *_NEED_A_MAP, *more_that_need_a_map):
            raise UsageError(f"{_flag(name)} needs --map: it bears only on paths among obstacles")
    elif arguments.footprint is None:
        raise UsageError("--map needs --footprint: a circle's radius, or '[[x, y], ...]'")


def warn_of_a_free_heading(options: Collection[str]) -> None:
    """Name the options that mean nothing for a goal without a heading."""
    for name in _NEED_A_HEADING:
        if name in options:
            warn(f"{name} is not used: the goal has no heading, so any will do")


def given_for(call: str, arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments of a call that were typed, with angles as they were typed.

    Bad ones are refused now, before a file is read or a planner compiled.
    """
    options = given(arguments, *options_of(call))
    for name, value in options.items():
        if name in GROUP_CLASSES:
            options[name] = GROUP_CLASSES[name](**dict(value))
        else:
            checked_option(name, value)
    # A table's rows may bring the sharpness that a start curvature needs.
    Preferences.among({"sharpness": math.inf} | options, turning_radius=None)
    return options


def refuse_lone_flags(options: Collection[str]) -> None:
    """Refuse a flag without the option that it belongs to."""
    for name, needed in NEEDS.items():
        if name in options and needed not in options:
            raise UsageError(f"{_flag(name)} needs {_flag(needed)}")


def of_a_query(arguments: argparse.Namespace, degrees: bool) -> dict[str, Any]:
    """Return the keyword arguments for planning a path."""
    options = given_for("Planner.plan_through", arguments)
    for name, angle in options.items():
        if OPTIONS[name].unit == RADIANS and angle:
            options[name] = flags.angle_in_radians(_flag(name), angle, degrees, is_tolerance=True)
    return options


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
