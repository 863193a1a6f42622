cmake_minimum_required(VERSION 3.20)
project(rs_planner)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(rcl_interfaces REQUIRED)
find_package(std_msgs REQUIRED)

option(RS_PLANNER_CPP_INTERFACES "Generate msg and srv for C++ too, which is half the build" ON)
if(NOT RS_PLANNER_CPP_INTERFACES)
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
endif()

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES geometry_msgs nav_msgs rcl_interfaces std_msgs
)

# Nav2 is not in package.xml, or rosdep would bring all of it to robots that do without.
if(RS_PLANNER_CPP_INTERFACES)
  find_package(nav2_core QUIET)
endif()
if(NOT nav2_core_FOUND)
  message(STATUS "Nav2 was not found, so its planner plugin is left out")
elseif(nav2_core_VERSION VERSION_GREATER_EQUAL 1.5)
  message(WARNING "The planner plugin is for Nav2 1.1 to 1.4, not ${nav2_core_VERSION}: it is left out")
else()
  include(nav2_plugin/plugin.cmake)
endif()

install(PROGRAMS scripts/bin/planner_node scripts/bin/rs-planner DESTINATION lib/${PROJECT_NAME})
foreach(folder config examples launch)
  install(DIRECTORY ${folder}/ DESTINATION share/${PROJECT_NAME}/${folder}
    PATTERN "__pycache__" EXCLUDE
    PATTERN "*.pyc" EXCLUDE
  )
endforeach()

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test TIMEOUT 1800 WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# The interface generator owns the Python package of this name, so the library joins it there.
# This comes last so that our __init__.py replaces the generator's empty one.
set(python_package "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
if(NOT AMENT_CMAKE_SYMLINK_INSTALL)
  # CMake takes a file of the same age for the same file, and would keep it.
  install(CODE "file(REMOVE \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${python_package}/__init__.py\")")
endif()
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION "${python_package}"
  PATTERN "__pycache__" EXCLUDE
  PATTERN "*.pyc" EXCLUDE
  PATTERN "*.nb?" EXCLUDE
)
install(FILES package.xml DESTINATION "${python_package}")
