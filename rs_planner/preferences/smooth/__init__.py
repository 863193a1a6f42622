"""`sharpness`: paths whose curvature jumps only where the vehicle stands."""
