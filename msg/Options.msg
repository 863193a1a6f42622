# How to plan. A field left at its default takes the node's parameter of the same name.

# The tightest circle that the middle of the rear axle can drive, in metres.
float64 turning_radius 0.0
# The largest gap between the poses of the path, in metres.
float64 step 0.0

# Preference: the path may end this many radians either side of the goal's heading.
float64 heading_tolerance 0.0
# Preference: the path may end in the goal's heading or in its opposite.
bool either_heading false
# Preference: the path ends with at least this many metres of straight; negative to back in.
float64 approach 0.0
# Preference: the cost of each direction, and of changing it.
Costs costs

# Take the four preferences as they stand, defaults included, which turns off those that
# parameters set. A turning_radius or step of 0 still takes its parameter.
bool ignore_parameters false
