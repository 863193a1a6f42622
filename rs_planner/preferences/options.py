"""The driving preferences, as values that have checked themselves."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rs_planner import checks
from rs_planner.costs import PLAIN_COSTS, Costs
from rs_planner.errors import InvalidInputError
from rs_planner.option_table import options_of
from rs_planner.option_values import check_for

_OPTIONS = options_of("plan_through")
_CHECKS = {name: check_for(option) for name, option in _OPTIONS.items()}
_DEFAULTS = {name: option.default for name, option in _OPTIONS.items()}
_WHEN_LEFT_OUT = _DEFAULTS | {"costs": PLAIN_COSTS}
_FULL_LOCK = 1.0 + 1e-9  # Rounding may take a curvature that is read off a path this far over.


@dataclass(frozen=True, init=False)
class Preferences:
    """The options of a planning call. `costs` is never None once it is built."""

    heading_tolerance: float
    either_heading: bool
    approach: float
    costs: Costs
    position_tolerance: float
    min_stroke: float
    waypoint_tolerance: float
    sharpness: float | None
    start_curvature: float | None

    def __init__(self, *in_order: Any, turning_radius: Any = None, **by_name: Any) -> None:
        """With a `turning_radius`, it also refuses a `start_curvature` beyond full lock."""
        if in_order:
            first = dict(zip(list(_OPTIONS)[: len(in_order)], in_order, strict=True))
            by_name = dict(**first, **by_name)  # Unlike |, this refuses a name that is in both.
        for name in by_name:
            if name not in _OPTIONS:
                raise TypeError(f"{name} is not one of the preferences")
        self._take(by_name, turning_radius)

    @classmethod
    def among(cls, arguments: Mapping[str, Any], turning_radius: Any) -> Preferences:
        """The preferences among a call's `locals()`, so that only its signature lists them."""
        preferences = object.__new__(cls)
        preferences._take(arguments, turning_radius)
        return preferences

    def _take(self, given: Mapping[str, Any], turning_radius: Any) -> None:
        values = _WHEN_LEFT_OUT.copy()
        object.__setattr__(self, "__dict__", values)
        for name, value in given.items():
            if value is not _DEFAULTS.get(name, value):  # Skips defaults, and other arguments.
                values[name] = _CHECKS[name](name, value)
        if self.approach:
            self._check_approach()
        if self.start_curvature is not None:
            self._check_start_curvature(self.start_curvature, turning_radius)
        if self.sharpness == math.inf:  # The wheels reach any curvature at once, from any other.
            values.update(sharpness=None, start_curvature=None)

    def _check_approach(self) -> None:
        if self.approach > 0.0 and self.costs.forward == math.inf:
            raise InvalidInputError(
                f"approach={self.approach} drives in forward, which costs.forward=inf forbids"
            )
        if self.approach < 0.0 and self.costs.reverse == math.inf:
            raise InvalidInputError(
                f"approach={self.approach} backs in, which costs.reverse=inf forbids"
            )

    def _check_start_curvature(self, curvature: float, turning_radius: Any) -> None:
        if self.sharpness is None:
            raise InvalidInputError(
                f"start_curvature={curvature} needs a sharpness:"
                " without one, the curvature jumps anywhere"
            )
        if turning_radius is not None:
            check_within_lock(curvature, checks.positive("turning_radius", turning_radius))


def check_within_lock(start_curvature: float, radius: float) -> None:
    """Refuse a start's curvature that the vehicle cannot steer."""
    if abs(start_curvature * radius) > _FULL_LOCK:
        raise InvalidInputError(
            f"start_curvature {start_curvature!r} is tighter than turning_radius {radius!r} allows:"
            f" it must lie within ±{1.0 / radius:g}"
        )
