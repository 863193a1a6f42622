"""Declares the node's parameters and keeps `Settings` in step with them."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from rs_planner.errors import InvalidInputError
from rs_planner.ros.configuration import parameter_file
from rs_planner.ros.configuration.settings import Settings
from rs_planner.ros.configuration.specs import SPECS, Spec, coerce, unknown_names
from rs_planner.ros.failures import reason


class Parameters:
    """The node's parameters.

    Args:
        node: Gets the declarations.
        check: Takes the settings before a change, if any, and after it. Raises a `PlanningError`
            if the node cannot honour it.
    """

    def __init__(self, node: Node, check: Callable[[Settings | None, Settings], None]) -> None:
        self._node = node
        self._check = check
        self._values = {name: _declare(node, name, spec) for name, spec in SPECS.items()}
        self.settings = self._checked(None, self._values)
        for words in _unused_input(node):
            node.get_logger().warning(words)
        self._name_idle([])

    def change(
        self, parameters: list[Parameter], store: Callable[[list[Parameter]], SetParametersResult]
    ) -> SetParametersResult:
        """Take all the changes or none. `store` is rclpy's own way of setting parameters."""
        for name in (parameter.name for parameter in parameters):
            if not self._node.has_parameter(name):  # rclpy's refusal would not name it.
                return SetParametersResult(successful=False, reason=f"{name} is not a parameter")
        try:
            changes = {p.name: coerce(p.name, p.value) for p in parameters if p.name in SPECS}
            values = self._values | changes
            settings = self._checked(self.settings, values)
        except Exception as error:  # Left to rclpy, the caller would get no answer.
            return SetParametersResult(successful=False, reason=reason(error))
        result = store(
            [Parameter(p.name, value=changes[p.name]) if p.name in SPECS else p for p in parameters]
        )
        if result.successful:
            idle_before = self.settings.without_effect
            self._values, self.settings = values, settings
            self._name_idle(idle_before)
        return result

    def _name_idle(self, named_before: list[str]) -> None:
        if names := [name for name in self.settings.without_effect if name not in named_before]:
            self._node.get_logger().warning(
                f"Not used while avoid_obstacles is false: {', '.join(names)}"
            )

    def _checked(self, before: Settings | None, values: Mapping[str, Any]) -> Settings:
        settings = Settings.from_parameters(values)
        self._check(before, settings)
        return settings


def _unused_input(node: Node) -> Iterator[str]:
    """Name the parameters and files of the command line that ROS passes over in silence."""
    # rclpy has no public way to list what it was given.
    given = (name for name in node._parameter_overrides if not name.startswith("qos_overrides."))
    if unknown := [name for name in given if not node.has_parameter(name)]:
        yield f"Not used, since the node has no such parameter: {unknown_names(unknown, SPECS)}"
    name = node.get_fully_qualified_name()
    for flag, file in itertools.pairwise(sys.argv):
        if flag == "--params-file":
            try:
                sections = parameter_file.read_sections(Path(file))
            except InvalidInputError:  # ROS has read it, and it may have been a pipe.
                continue
            if sections and not any(section.is_for(name) for section in sections):
                yield f"Not used: {parameter_file.nothing_for(name, Path(file), sections)}"


def _declare(node: Node, name: str, spec: Spec) -> Any:
    """Declare a parameter with its true type, and return its value at start-up."""
    # A typed declaration would refuse 2 for 2.0, so the value is read through an untyped one.
    given = node.declare_parameter(name, spec.default, ParameterDescriptor(dynamic_typing=True))
    node.undeclare_parameter(name)
    value = coerce(name, given.value)
    descriptor = ParameterDescriptor(description=spec.description)
    if spec.limits is not None:
        low, high = spec.limits
        if isinstance(spec.default, float):
            descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
        else:
            descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    node.declare_parameter(name, value, descriptor, ignore_override=True)
    return value
