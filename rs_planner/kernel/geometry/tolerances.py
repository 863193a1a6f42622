"""Every tolerance of the kernel. Together they stay inside the promised 1e-9."""

EPSILON = 2.0**-52

# Radii per radius of reach. What a dozen operations on numbers near one leave of rounding.
ARITHMETIC_NOISE = 2e-15

# Units in the last place of the coordinates. A goal computed from a start has been rounded up to
# three times, by half a unit each time.
COORDINATE_NOISE = 1.5

# Radii per radius of reach. A goal this near to one with fewer segments is taken to be that one,
# so that 1.5707963268 is a quarter turn. Being relative, it costs no length near the start.
SHAPE_SLACK = 2e-11

# Radii per radius of path. Dropping slivers may move the end this far, beside the slack. It is as
# large as the promises allow, to cover the nanometre to which UTM coordinates are rounded.
SLIVER = 3e-10

# Radians. Headings this close are the same: a thousandth of this is left by yaws of a few turns.
ANGLE_NOISE = 1e-12

# Radians. The most turning that is ever left out of a path, however noisy the coordinates are.
NEGLIGIBLE_TURN = 1e-10

# Radians. Up to here the difference of two yaws is good to 3e-11. The library wraps larger ones.
YAW_LIMIT = 1e5

# Radii. The square of a larger distance would overflow.
REACH_LIMIT = 1e150

# Metres. The curvature of a smaller radius would overflow.
SMALLEST_RADIUS = 1e-300
