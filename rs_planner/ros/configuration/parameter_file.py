"""Finds the sections of a parameter file that are meant for the node.

ROS passes over a section whose name does not match, without a word. This imports no ROS, and
values stay as they were typed, since PyYAML and ROS read some of them differently.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import yaml

from rs_planner.errors import InvalidInputError, warn

PLUGIN = "rs_planner::Nav2Planner"

_PARAMETERS = "ros__parameters"
_WILDCARDS = {"*": r"/\w+", "**": r"(/\w+)*"}
# How alike two names are, by difflib's measure, if one is a slip for the other.
SLIP = 0.85


class Section(NamedTuple):
    """The parameters that a file gives to one name of a node, by their dotted names."""

    name: str
    values: dict[str, yaml.Node]

    def is_for(self, node: str, namespace: str = "") -> bool:
        """Return whether ROS applies this to a node's full name, read from inside `namespace`."""
        parts = filter(None, f"{namespace}/{self.name}".split("/"))
        pattern = "".join(_WILDCARDS.get(part) or f"/{re.escape(part)}" for part in parts)
        return re.fullmatch(pattern, node) is not None


def read_sections(file: Path) -> list[Section]:
    """Return a file's sections, in order."""
    try:
        return list(_sections(_composed(file.read_bytes()), ()))
    except (OSError, yaml.YAMLError, RecursionError) as error:
        raise InvalidInputError(f"the parameter file {file} cannot be read: {error}") from error


def nothing_for(node: str, file: Path, sections: list[Section]) -> str:
    """Return the words for a file of which the node uses nothing."""
    found = ", ".join(section.name for section in sections if section.values) or "no node"
    return (
        f"the parameter file {file} has nothing for {node}. It has parameters for {found}; "
        f"put them under '/**:' and '{_PARAMETERS}:'"
    )


def text_for(node: str, file: Path, without: Collection[str] = ()) -> str:
    """Return, as a parameter file, what this one holds for the node; empty if nothing is left.

    As in Nav2, a name without a leading slash is also read from inside the node's namespace.

    Args:
        node: The node's full name.
        file: The user's file. One with nothing for the node gets a warning, unless it names the
            Nav2 plugin.
        without: Parameters that are set elsewhere. ROS would let the file win, if it names the
            node more exactly or writes 2 for 2.0.
    """
    sections = read_sections(file)
    namespace = node.rpartition("/")[0]
    matching = [section for section in sections if section.is_for(node)]
    exact = {key for section in matching if "*" not in section.name for key in section.values}
    for section in sections:
        if section not in matching and section.name[:1] != "/" and section.is_for(node, namespace):
            matching.append(Section(node, _except(section.values, exact)))

    values = (value.value for section in sections for value in section.values.values())
    if not any(section.values for section in matching) and PLUGIN not in values:
        warn(f"The node starts with its defaults, since {nothing_for(node, file, sections)}")
    elif all(section.name.endswith("*") for section in matching):
        _name_near_misses(node, file, sections)

    kept = [(section.name, _except(section.values, without)) for section in matching]
    tree = [(name, _mapping([(_PARAMETERS, _mapping(list(v.items())))])) for name, v in kept if v]
    return str(yaml.serialize(_mapping(tree))) if tree else ""


def _composed(text: bytes) -> yaml.Node | None:
    """ROS reads with libyaml, which takes more than PyYAML does, such as a tab before a value."""
    tree: yaml.Node | None
    try:
        tree = yaml.compose(text, yaml.SafeLoader)
    except yaml.scanner.ScannerError:
        if not yaml.__with_libyaml__:
            raise
        tree = yaml.compose(text, yaml.CSafeLoader)
    return tree


def _name_near_misses(node: str, file: Path, sections: list[Section]) -> None:
    own = [node.rpartition("/")[2]]
    for section in sections:
        if difflib.get_close_matches(section.name.rpartition("/")[2], own, cutoff=SLIP):
            warn(f"the section {section.name} of {file} is not used: the node is {node}")


def _sections(tree: yaml.Node | None, names: tuple[str, ...]) -> Iterator[Section]:
    for key, value in tree.value if isinstance(tree, yaml.MappingNode) else ():
        if key.value != _PARAMETERS:
            yield from _sections(value, (*names, str(key.value)))
        elif names and isinstance(value, yaml.MappingNode):
            yield Section("/".join(names).replace("//", "/"), dict(_flattened(value, "")))


def _flattened(tree: yaml.MappingNode, prefix: str) -> Iterator[tuple[str, yaml.Node]]:
    for key, value in tree.value:
        if isinstance(value, yaml.MappingNode):
            yield from _flattened(value, f"{prefix}{key.value}.")
        else:
            yield f"{prefix}{key.value}", value


def _except(values: dict[str, yaml.Node], names: Collection[str]) -> dict[str, yaml.Node]:
    return {name: value for name, value in values.items() if name not in names}


def _mapping(items: list[tuple[str, yaml.Node]]) -> yaml.Node:
    pairs = [(yaml.ScalarNode("tag:yaml.org,2002:str", key), value) for key, value in items]
    return yaml.MappingNode("tag:yaml.org,2002:map", pairs)
