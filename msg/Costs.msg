# What driving costs. The defaults give the shortest path.

# Cost of a metre forward. Infinity (.inf in YAML) forbids driving forward.
float64 forward 1.0
# Cost of a metre in reverse. Infinity forbids reversing.
float64 reverse 1.0
# Cost of each change of direction, in metres.
float64 cusp 0.0
