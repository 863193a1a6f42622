"""Reach maps: Ω and distance for every cell among obstacles, each with a path that is free."""
