# Nav2's parameters for a car-like robot. Put each block in place of its namesake in your
# nav2_params.yaml. They were driven with a car of 0.58 x 0.31 m whose tightest circle has a radius
# of 0.75 m, and which steers from lock to lock in 1.5 s. docs/robot.md has every option.

planner_server:
  ros__parameters:
    expected_planner_frequency: 1.0
    planner_plugins: [GridBased]
    GridBased:
      plugin: rs_planner::Nav2Planner
      # A fifth more than the tightest circle, which leaves the controller steering to correct with.
      turning_radius: 0.9

controller_server:
  ros__parameters:
    controller_frequency: 20.0
    failure_tolerance: 0.3
    progress_checker_plugins: [progress_checker]
    goal_checker_plugins: [general_goal_checker]
    controller_plugins: [FollowPath]
    progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
      # Less than a stroke, or shunting counts as standing still.
      required_movement_radius: 0.25
      movement_time_allowance: 10.0
    general_goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      # These are measured from the path's end, so the planner's tolerances add to them.
      xy_goal_tolerance: 0.15
      yaw_goal_tolerance: 0.15
      # A car cannot turn on the spot, so position and heading must be right together.
      stateful: false
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5
      allow_reversing: true
      use_rotate_to_heading: false
      lookahead_dist: 0.5
      # The controller changes gear up to half of this before a cusp. Under three steps of the path,
      # it loses its place.
      max_robot_pose_search_dist: 0.25
      # Slow down in bends and towards the goal, which gives the wheels time to turn.
      regulated_linear_scaling_min_radius: 2.0
      regulated_linear_scaling_min_speed: 0.15
      approach_velocity_scaling_dist: 1.0
      # This would need the inflation layer's values a second time.
      use_cost_regulated_linear_velocity_scaling: false
