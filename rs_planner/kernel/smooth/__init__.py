"""Paths whose curvature changes at a limited rate, and jumps only where the vehicle stands."""
