"""Driving a path in closed loop: a speed and a curvature for each pose of the vehicle."""
