"""Occupancy maps, and planning around their obstacles."""
