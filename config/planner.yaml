# The parameters of the rs_planner node, at their defaults. Metres, radians and seconds.
# All can be changed while the node runs. "/**" matches it under any name and namespace.
/**:
  ros__parameters:
    # The tightest circle that the middle of the rear axle can drive.
    turning_radius: 1.0
    # The largest gap between the poses of a path.
    step: 0.05

    # --- Driving preferences. A request's options override them.
    # The path may end this far either side of the goal's heading.
    heading_tolerance: 0.0
    # The path may end in the goal's heading or in its opposite.
    either_heading: false
    # The path ends with at least this much straight; negative to back in.
    approach: 0.0
    # The path may end this far from the goal, and pass this far from each waypoint before it.
    position_tolerance: 0.0
    waypoint_tolerance: 0.0
    # In a path with cusps, no stroke is shorter than this.
    min_stroke: 0.0
    costs:
      # The cost of a metre in each direction. .inf forbids that direction.
      forward: 1.0
      reverse: 1.0
      # The cost of each change of direction, in metres.
      cusp: 0.0
    # The curvature changes by at most this many 1/m in each metre. At 0 it may jump.
    sharpness: 0.0
    # With a sharpness: the curvature of a vehicle that is already rolling. .inf if it stands.
    start_curvature: .inf

    # --- Timing. With any limit, each pose is stamped with the time at which to leave it.
    # Do not hand such a path to Nav2's controller server: see docs/timing.md.
    limits:
      # 0 is no limit. Without a reverse_speed, speed holds in reverse too.
      speed: 0.0
      reverse_speed: 0.0
      acceleration: 0.0
      lateral_acceleration: 0.0
      # How fast the steering changes the curvature, in 1/m per second.
      curvature_rate: 0.0
    # The speed of a vehicle that is already rolling; negative in reverse.
    start_speed: 0.0

    # --- Frames
    # The frame of planning and of every answer.
    global_frame: map
    # If set, a start without a frame_id is where this frame is now. It must lie at the middle of
    # the rear axle.
    robot_frame: ""
    # The latest transform is refused when it is older than this.
    max_transform_age: 1.0

    # --- The maps of best heading and distance around the latest start
    publish_maps: false
    # The side of the maps, and of one cell.
    map_size: 20.0
    map_resolution: 0.05
    # With avoid_obstacles: the maps go around the obstacles, on the grid of the topic "map".
    maps_avoid_obstacles: false
    # Maps among obstacles leave out the cells that are farther to drive than this.
    max_distance: .inf

    # --- Obstacles, from the topic "map". This needs Numba.
    avoid_obstacles: false
    # The body around the middle of the rear axle: a circle's radius, or a polygon as Nav2 writes
    # it, such as "[[0.5, 0.2], [0.5, -0.2], [-0.1, -0.2], [-0.1, 0.2]]".
    footprint: "0.3"
    # Always kept around the footprint.
    padding: 0.0
    # Kept beyond the padding wherever there is room.
    clearance: 0.0
    # A metre over cells of value v costs 1 + cell_cost * v / 100 times as much.
    cell_cost: 0.0
    # The padded footprint may overlap obstacles this deeply at the start.
    start_tolerance: 0.0
    # For a repeated goal or list of waypoints, keep to the previous path while it is good.
    keep_path: false
    # Cells at or above this value block. On a Nav2 costmap, 100 leaves out the inflation.
    occupied_threshold: 100
    # Let paths cross unknown cells.
    allow_unknown: false
    # The longest search.
    timeout: 5.0
    # A costmap's last whole grid is refused when it is older than this, since patches may have
    # changed it. A map that has no topic of patches never grows old.
    max_map_age: 3.0
