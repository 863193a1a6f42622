"""Hybrid A*: finds some free path from a pose to a waypoint."""
