"""Proposes states on a spline of clothoids, where waypoints are too close for any grid."""
