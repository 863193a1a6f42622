"""Shortest paths without options, for one query or for arrays: checks input, calls the kernel."""
