"""The driving preferences, as values that have checked themselves."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass

from rs_planner import checks
from rs_planner.costs import Costs, checked_costs
from rs_planner.errors import InvalidInputError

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

    def __init__(
        self,
        heading_tolerance: float = 0.0,
        either_heading: bool = False,
        approach: float = 0.0,
        costs: Costs | None = None,
        position_tolerance: float = 0.0,
        min_stroke: float = 0.0,
        waypoint_tolerance: float = 0.0,
        sharpness: float | None = None,
        start_curvature: float | None = None,
        *,
        turning_radius: float | None = None,
    ) -> None:
        """With a `turning_radius`, it also refuses a `start_curvature` beyond full lock."""
        costs = checked_costs(costs)
        approach = checks.number("approach", approach)
        if either_heading is not False:
            either_heading = checks.switch("either_heading", either_heading)
        if approach > 0.0 and costs.forward == math.inf:
            raise InvalidInputError(
                f"approach={approach} drives in forward, which costs.forward=inf forbids"
            )
        if approach < 0.0 and costs.reverse == math.inf:
            raise InvalidInputError(
                f"approach={approach} backs in, which costs.reverse=inf forbids"
            )
        if start_curvature is not None:
            start_curvature = checks.number("start_curvature", start_curvature)
            if sharpness is None:
                raise InvalidInputError(
                    f"start_curvature={start_curvature} needs a sharpness:"
                    " without one, the curvature jumps anywhere"
                )
            if turning_radius is not None:
                check_within_lock(
                    start_curvature, checks.positive("turning_radius", turning_radius)
                )
        if sharpness is not None:
            if isinstance(sharpness, numbers.Real) and sharpness == math.inf:
                sharpness = start_curvature = None
            else:
                sharpness = checks.positive("sharpness", sharpness)
        vars(self).update(
            sharpness=sharpness,
            start_curvature=start_curvature,
            heading_tolerance=checks.not_negative("heading_tolerance", heading_tolerance),
            either_heading=either_heading,
            approach=approach,
            costs=costs,
            position_tolerance=checks.finite_not_negative("position_tolerance", position_tolerance),
            min_stroke=checks.finite_not_negative("min_stroke", min_stroke),
            waypoint_tolerance=checks.finite_not_negative("waypoint_tolerance", waypoint_tolerance),
        )


def check_within_lock(start_curvature: float, radius: float) -> None:
    """Refuse a start's curvature that the vehicle cannot steer."""
    if abs(start_curvature * radius) > _FULL_LOCK:
        raise InvalidInputError(
            f"start_curvature {start_curvature!r} is tighter than turning_radius {radius!r} allows:"
            f" it must lie within ±{1.0 / radius:g}"
        )
