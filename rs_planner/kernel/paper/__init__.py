"""The paper's two solvers: the partition for a pose, and Ω for a position."""
