# What the timing of a path keeps to. Infinity (.inf in YAML) lifts a limit that a parameter sets.

# Metres a second. It holds in reverse too, unless there is a reverse_speed.
float64 speed 0.0
# Metres a second in reverse, as a positive number.
float64 reverse_speed 0.0
# Metres a second squared, for speeding up and for braking.
float64 acceleration 0.0
# Metres a second squared: the speed squared, times the curvature.
float64 lateral_acceleration 0.0
# How fast the steering changes the curvature, in 1/m per second.
float64 curvature_rate 0.0
