"""Paths that a vehicle wants to drive: costs, loose headings, a final approach and waypoints."""
