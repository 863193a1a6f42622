# Builds the Nav2 planner plugin. CMakeLists.txt includes this where it finds Nav2.

find_package(nav2_costmap_2d REQUIRED)
find_package(pluginlib REQUIRED)
find_package(rclcpp REQUIRED)
rosidl_get_typesupport_target(cpp_interfaces ${PROJECT_NAME} rosidl_typesupport_cpp)

add_library(rs_planner_nav2 SHARED nav2_plugin/nav2_planner.cpp)
target_compile_features(rs_planner_nav2 PRIVATE cxx_std_17)
# colcon names no build type unless it is told to, and each request reads the whole costmap.
target_compile_options(rs_planner_nav2 PRIVATE -Wall -Wextra $<$<CONFIG:>:-O2>)
# Before Kilted, nav2_core has no target, only folders of headers.
target_include_directories(rs_planner_nav2 SYSTEM PRIVATE ${nav2_core_INCLUDE_DIRS})
target_link_libraries(rs_planner_nav2 PRIVATE
  ${cpp_interfaces}
  ${nav2_core_TARGETS}
  nav2_costmap_2d::nav2_costmap_2d_core
  pluginlib::pluginlib
  rclcpp::rclcpp
)

install(TARGETS rs_planner_nav2 LIBRARY DESTINATION lib)
pluginlib_export_plugin_description_file(nav2_core nav2_plugin/plugin.xml)
