"""`Costs`, in which users state the objective, and the weights that the solvers take it in."""

from __future__ import annotations

import functools
import math
import sys
from dataclasses import dataclass, replace

from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.kernel.objective import Weights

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


def in_metres(costs: Costs) -> Weights:
    """The costs just as they were given."""
    return Weights(costs.forward, costs.reverse, costs.cusp)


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
