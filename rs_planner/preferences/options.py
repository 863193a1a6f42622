"""The driving preferences, as values that have checked themselves."""

from __future__ import annotations

import functools
import math
import numbers
import sys
from dataclasses import dataclass, replace

from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.kernel.weighted.pricing import Weights

# A free direction is given this share of the next lowest cost, so that of two paths that cost the
# same the shorter wins.
FREE_SHARE = 1e-12
DEAREST = 1e50  # Times the cheaper direction. Dearer changes no answer, and might overflow.


@dataclass(frozen=True)
class Costs:
    """What driving costs. `math.inf` forbids a direction, or any change of direction.

    Attributes:
        forward: The cost of a metre driven forward.
        reverse: The cost of a metre driven in reverse.
        cusp: The cost of each change of direction, in metres at a cost of 1.
    """

    forward: float = 1.0
    reverse: float = 1.0
    cusp: float = 0.0

    def __post_init__(self) -> None:
        for name in ("forward", "reverse", "cusp"):
            cost = checks.not_negative(f"costs.{name}", getattr(self, name))
            object.__setattr__(self, name, cost)
        if self.forward == self.reverse == math.inf:
            raise InvalidInputError(
                "costs.forward=inf and costs.reverse=inf together forbid both directions"
            )


PLAIN_COSTS = Costs()


def checked_costs(costs: object) -> Costs:
    if costs is None:
        return PLAIN_COSTS
    if not isinstance(costs, Costs):
        raise InvalidInputError(f"costs must be a Costs or None, got {costs!r}")
    return costs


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
    ) -> None:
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


@functools.lru_cache(maxsize=16)
def in_gear(costs: Costs, gear: float) -> Costs:
    """The costs for a path that must keep to one gear."""
    return replace(costs, cusp=0.0, **{"reverse" if gear > 0.0 else "forward": math.inf})


def weights_of(costs: Costs, radius: float) -> Weights | None:
    """The costs in radii, with the cheaper direction at 1. None if they favour no path."""
    forward, reverse, cusp = costs.forward, costs.reverse, costs.cusp
    if forward == reverse and cusp == 0.0:
        return None
    if forward == math.inf or reverse == math.inf:
        return Weights(*((math.inf, 1.0) if forward == math.inf else (1.0, math.inf)), 0.0)
    per_cusp = cusp / radius
    unit = min(forward, reverse)
    if unit == 0.0:
        others = [cost for cost in (forward, reverse, per_cusp) if 0.0 < cost < math.inf]
        unit = max(FREE_SHARE * min(others, default=1.0), sys.float_info.min)
    return Weights(
        min(max(forward / unit, 1.0), DEAREST),
        min(max(reverse / unit, 1.0), DEAREST),
        cusp if cusp == math.inf else min(per_cusp / unit, DEAREST),
    )
