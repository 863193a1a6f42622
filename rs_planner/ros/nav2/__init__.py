"""Answers Nav2's planner plugin, which itself only converts and calls."""
