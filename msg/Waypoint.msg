# A place that a path passes through.

# Where the middle of the rear axle passes. An empty frame_id means the node's global_frame.
geometry_msgs/PoseStamped pose
# Let the planner choose the heading here; the pose's orientation is then not read.
bool free_heading false
