"""Checks the value of an option as its row of the table asks."""

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any

from rs_planner import checks
from rs_planner.costs import Costs, checked_costs
from rs_planner.errors import InvalidInputError
from rs_planner.option_table import OPTIONS, Kind, Option, options_of
from rs_planner.timing.limits import Limits

Check = Callable[[str, Any], Any]

GROUP_CLASSES: dict[str, Any] = {"costs": Costs, "limits": Limits}


def _positive_or_infinite(name: str, value: object) -> float:
    is_real = type(value) is float or isinstance(value, numbers.Real)  # The second test is slow.
    return math.inf if is_real and value == math.inf else checks.positive(name, value)


def _cell_value(name: str, value: object) -> int:
    number = checks.number(name, value)
    if not (number.is_integer() and 1 <= number <= 100):
        raise InvalidInputError(f"{name} must be a whole number from 1 to 100, got {value}")
    return int(number)


_CHECKS: dict[Kind, Check] = {
    Kind.SWITCH: checks.switch,
    Kind.NUMBER: checks.number,
    Kind.NOT_NEGATIVE: checks.finite_not_negative,
    Kind.NOT_NEGATIVE_OR_INFINITE: checks.not_negative,
    Kind.POSITIVE_OR_INFINITE: _positive_or_infinite,
    Kind.CELL_VALUE: _cell_value,
}


def check_for(option: Option) -> Check:
    """Return a function of the option's name and a value, which returns the checked value."""
    if option.name == "costs":
        return lambda _, costs: checked_costs(costs)
    return _CHECKS[option.kind]


def checked_option(name: str, value: object) -> Any:
    """Return the value in the form that the solvers take."""
    return check_for(OPTIONS[name])(name, value)


def checked_options(call: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options among the arguments of a call, checked."""
    return {name: checked_option(name, arguments[name]) for name in options_of(call)}
