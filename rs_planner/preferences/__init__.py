"""Paths that a vehicle wants to drive: costs, loose headings, a final approach and waypoints."""

from rs_planner.preferences.options import Costs, Preferences

__all__ = ["Costs", "Preferences"]
