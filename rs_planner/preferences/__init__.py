"""Paths that a vehicle wants to drive: costs, loose headings, a final approach and waypoints."""

from .alternatives import candidates
from .legs import plan_preferred
from .options import Costs, Preferences
from .solvers import warm_up
from .waypoints import plan_through

__all__ = ["Costs", "Preferences", "candidates", "plan_preferred", "plan_through", "warm_up"]
