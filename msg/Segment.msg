# One arc or straight of a path.

# 1 / metres: positive to the left, negative to the right, 0 on a straight.
float64 curvature
# Metres along the ground, negative in reverse.
float64 length
