"""Solvers beyond the paper: priced or forbidden gears, loose headings, chains of waypoints."""
