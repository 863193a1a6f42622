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

# Take every field as it stands, defaults included, which turns off the options that parameters
# set. A turning_radius or step of 0 still takes its parameter.
bool ignore_parameters false

# Preference: the path may end this many metres from the goal.
float64 position_tolerance 0.0
# Preference: the path may pass this many metres from each waypoint but the last.
float64 waypoint_tolerance 0.0
# Preference: in a path with cusps, the least metres of each stroke.
float64 min_stroke 0.0

# Needs avoid_obstacles: the padded footprint may overlap obstacles by this many metres at the start.
float64 start_tolerance 0.0
# Needs avoid_obstacles: metres kept beyond the padding wherever there is room.
float64 clearance 0.0
# Needs avoid_obstacles: a metre over cells of value v costs 1 + cell_cost * v / 100 times as much.
float64 cell_cost 0.0

# Preference: the curvature changes by at most this many 1/m in each metre. Infinity turns off a
# sharpness that the parameter sets.
float64 sharpness 0.0
# The default of start_curvature, for which 0 is a value like any other.
float64 UNSET=1000000000.0
# Needs sharpness: the curvature of a vehicle that is already rolling. Infinity if it stands.
float64 start_curvature 1000000000.0

# With any limit, each pose of the path is stamped with the time at which to leave it.
Limits limits
# Needs limits: metres a second of a vehicle that is already rolling, negative in reverse.
float64 start_speed 0.0
