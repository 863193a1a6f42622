"""`sharpness` along waypoints, where the curvature is chosen with the heading."""
