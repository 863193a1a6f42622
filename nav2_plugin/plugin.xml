<library path="rs_planner_nav2">
  <class type="rs_planner::Nav2Planner" base_class_type="nav2_core::GlobalPlanner">
    <description>Reeds-Shepp paths for car-like robots, planned by the rs_planner node.</description>
  </class>
</library>
