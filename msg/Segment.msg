# One arc, straight or clothoid of a path.

# 1 / metres: positive to the left, negative to the right, 0 on a straight. For a clothoid, that in
# its middle.
float64 curvature
# Metres along the ground, negative in reverse.
float64 length
# What the curvature gains with each metre driven, in 1 / metres squared. 0 but for a clothoid.
float64 sharpness
