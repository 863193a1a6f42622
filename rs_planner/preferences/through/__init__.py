"""The solver for waypoints: one dynamic programme over candidate states."""
