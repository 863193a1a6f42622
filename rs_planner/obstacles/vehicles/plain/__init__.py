"""The car of Reeds and Shepp, whose wheels turn at once."""

from rs_planner.obstacles.vehicles.plain.steering import best_heading, estimate, steer, steer_near
from rs_planner.obstacles.vehicles.plain.wheels import (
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
