"""The message of a costmap's patches, for a ROS 2 that lacks its package, as the wheels do."""

import importlib.util
import os
import subprocess
import sys

SOURCES = {
    "msg/OccupancyGridUpdate.msg": """\
std_msgs/Header header
int32 x
int32 y
uint32 width
uint32 height
int8[] data
""",
    "package.xml": """\
<package format="3">
  <name>map_msgs</name>
  <version>0.0.0</version>
  <description>One message, for a test.</description>
  <maintainer email="nobody@example.com">rs_planner's tests</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
""",
    "CMakeLists.txt": """\
cmake_minimum_required(VERSION 3.20)
project(map_msgs)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
rosidl_generate_interfaces(map_msgs msg/OccupancyGridUpdate.msg DEPENDENCIES std_msgs)
ament_package()
""",
}


def provide_map_msgs(folder, monkeypatch):
    """Let child processes import map_msgs, which ROS's own generators build here if need be."""
    if importlib.util.find_spec("map_msgs"):
        return
    for name, text in SOURCES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    build, prefix = folder / "build", folder / "install"
    options = f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={sys.executable}"
    subprocess.run(["cmake", "-S", folder, "-B", build, *options], check=True)
    subprocess.run(["cmake", "--build", build, "--target", "install", "-j", "2"], check=True)
    (package,) = prefix.glob("**/*-packages/map_msgs")
    monkeypatch.setenv("PYTHONPATH", str(package.parent), prepend=os.pathsep)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(prefix / "lib"), prepend=os.pathsep)
