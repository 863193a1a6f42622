# A Nav2 costmap, told as its difference from an earlier one.

# The id of the request whose costmap this changes, or 0 to begin with every cell free.
uint64 base_id
# The number of columns.
uint32 width
# The number of rows.
uint32 height
# The side of a cell, in metres.
float64 resolution
# The x of the outer corner of cell (0, 0).
float64 origin_x
# Its y.
float64 origin_y
# Where each run of changed cells begins, as row * width + column.
uint32[] run_starts
# How many cells each run has.
uint32[] run_lengths
# The runs' cells one after another, in Nav2's values: 0 is free, 254 lethal and 255 unknown.
uint8[] costs
