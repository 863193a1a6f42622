"""What every solver among obstacles is given: a space, a vehicle, an objective and a deadline."""

from __future__ import annotations

import math
from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from rs_planner.backends.binding import bound
from rs_planner.backends.native import native
from rs_planner.costs import Costs, weights_of
from rs_planner.kernel.objective import EVEN, Weights, price_range
from rs_planner.kernel.smooth.task import SHARPEST, make_work
from rs_planner.obstacles.courses.course import PLAIN
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.vehicles import plain, smooth

F = TypeVar("F", bound=Callable[..., Any])

_DEAREST = 1e4
"""Finite costs are held within this ratio of the cheapest, so that length always counts."""
_SHORT_STROKE = 1e3
"""Cusps that a stroke under `min_stroke` costs: more than any way of avoiding it."""
_ROUNDING = 1e-10
"""Of `min_stroke`. A stroke of just that length stays long enough when it is rounded."""
_CUSP_SHARE, _JOINT_SHARE = 0.02, 0.004
"""Of a path's cost: what it may give up to have one cusp fewer, or one joint fewer."""
_CUSP_RADII, _JOINT_RADII = 1.0, 0.05
"""The most that it gives up for them, however long it is."""
_NO_WORK = make_work()


class Problem(NamedTuple):
    """`vehicle` is one of the packages in `vehicles`."""

    space: Space
    vehicle: ModuleType
    driving: Driving
    deadline: Deadline

    def compiled(self, function: F) -> F:
        """Return a function that uses `vehicles.interface`, as machine code for this vehicle."""
        return native(bound(function, self.vehicle))

    def changed(self, **fields: Any) -> Problem:
        """Return the problem with other fields of `driving`."""
        return Problem(self.space, self.vehicle, self.driving._replace(**fields), self.deadline)

    def in_gear(self, gear: float) -> Problem:
        """Return the problem with the other gear forbidden."""
        forbidden = "reverse" if gear > 0.0 else "forward"
        return self.changed(weights=self.driving.weights._replace(**{forbidden: math.inf}))

    def liking_plain(self, cost: float) -> Problem:
        """Return the problem with near ties between paths of about this cost going to the plainer.

        A cusp or a joint that saves next to nothing is then left out.
        """
        scale = self.space.scale
        return self.changed(
            least_cusp=min(_CUSP_SHARE * cost, _CUSP_RADII * scale),
            joint=min(_JOINT_SHARE * cost, _JOINT_RADII * scale),
        )


def problem_for(
    space: Space, costs: Costs, min_stroke: float, sharpness: float | None, deadline: Deadline
) -> Problem:
    forward, reverse, cusp = weights_of(costs, space.turning_radius) or EVEN
    forward, reverse = (x if x == math.inf else min(x, _DEAREST) for x in (forward, reverse))
    weights = Weights(forward, reverse, min(cusp * space.radius, _DEAREST * space.scale))
    least = min_stroke / space.grid.resolution * (1.0 - _ROUNDING)
    if forward + reverse == math.inf:
        least = 0.0  # The rule is only for paths with cusps.
    short = _SHORT_STROKE * price_range(weights)[1] * (weights.cusp + space.scale + least)
    vehicle: ModuleType = plain
    wheels = PLAIN, _NO_WORK
    if sharpness is not None:
        vehicle, wheels = smooth, (min(sharpness * space.turning_radius**2, SHARPEST), make_work())
    driving = Driving(space.radius, weights, 0.0, 0.0, least, short, space.wishes, *wheels)
    return Problem(space, vehicle, driving, deadline)
