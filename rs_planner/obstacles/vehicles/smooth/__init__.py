"""A car whose curvature changes no faster than its `sharpness`, unless it stands."""

from rs_planner.obstacles.vehicles.plain.steering import best_heading, estimate
from rs_planner.obstacles.vehicles.smooth.steering import steer, steer_near
from rs_planner.obstacles.vehicles.smooth.wheels import (
    can_follow,
    lead_in,
    search_steps,
    steers_at_once,
    step,
    wheel_bin,
)

__all__ = [
    "best_heading",
    "can_follow",
    "estimate",
    "lead_in",
    "search_steps",
    "steer",
    "steer_near",
    "steers_at_once",
    "step",
    "wheel_bin",
]
