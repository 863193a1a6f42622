"""What every solver shares: frames, the one shape of a curve, its samples, and tolerances."""
