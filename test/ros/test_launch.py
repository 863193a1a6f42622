"""The launch file, run by the real `ros2 launch`."""

import os
import re
import signal

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("launch_ros")

from support.ros import PATIENCE, Peer, Program, new_namespace, pose

INCLUDER = """
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import PushRosNamespace
from launch_ros.substitutions import FindPackageShare

def generate_launch_description():
    file = PathJoinSubstitution([FindPackageShare("rs_planner"), "launch", "planner.launch.py"])
    return LaunchDescription([PushRosNamespace({namespace!r}), IncludeLaunchDescription(file)])
"""

# As Nav2's bring-up: arguments of the same names as ours, and a group that pushes the namespace.
BRING_UP = """
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription, LogInfo
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import PushRosNamespace
from launch_ros.substitutions import FindPackageShare

def generate_launch_description():
    file = PathJoinSubstitution([FindPackageShare("rs_planner"), "launch", "planner.launch.py"])
    planner = IncludeLaunchDescription(file)
    defaults = dict(namespace="", params_file="nav2.yaml", use_sim_time="False", log_level="error")
    nav2 = [DeclareLaunchArgument(name, default_value=value) for name, value in defaults.items()]
    nav2 += [LogInfo(msg=[f"Nav2's {name}=", LaunchConfiguration(name)]) for name in defaults]
    inside = GroupAction([PushRosNamespace(LaunchConfiguration("namespace")), planner])
    return LaunchDescription(ORDER)
"""


def launch(*arguments):
    return Program(["ros2", "launch", *arguments], RS_PLANNER_BACKEND="numpy")


@pytest.mark.parametrize(
    "text",
    [
        "/**: {ros__parameters: {turning_radius: 5, step: 0.5}}",
        "/**: {ros__parameters: {step: 0.5}}\n"
        "NS/rs_planner: {ros__parameters: {turning_radius: 5}}",
    ],
)
def test_arguments_override_the_parameter_file(tmp_path, text):
    namespace = new_namespace()
    file = tmp_path / "robot.yaml"
    file.write_text(text.replace("NS", namespace))
    arguments = [f"namespace:={namespace[1:]}", f"params_file:={file}", "turning_radius:=2.5"]
    arguments += ["use_sim_time:=True", "log_level:=warn"]
    with launch("rs_planner", "planner.launch.py", *arguments) as program, Peer(namespace) as peer:
        peer.program = program
        assert peer.call("compute_path", goal=pose(1, 0)).path.header.stamp.sec == 0
        assert peer.get("turning_radius", "step") == {"turning_radius": 2.5, "step": 0.5}
        assert program.stop() == 0
        assert "finished cleanly" in program.output()
        assert "Ready" not in program.output()


def test_an_override_leaves_the_other_values_as_typed(tmp_path):
    namespace = new_namespace()
    file = tmp_path / "robot.yaml"
    # PyYAML takes this name for the number 10, and ROS for a string.
    file.write_text("/**: {ros__parameters: {turning_radius: 5, global_frame: 1_0}}")
    arguments = [f"namespace:={namespace[1:]}", f"params_file:={file}", "turning_radius:=2"]
    with launch("rs_planner", "planner.launch.py", *arguments) as program:
        program.wait_for("Ready: turning_radius 2 m in frame 1_0")


def test_it_can_be_included(tmp_path):
    namespace = new_namespace()
    file = tmp_path / "robot.launch.py"
    file.write_text(INCLUDER.format(namespace=namespace))
    with launch(file) as program, Peer(namespace) as peer:
        peer.program = program
        assert peer.call("compute_path", goal=pose(1, 0)).success


def test_a_turning_radius_that_is_no_number_is_an_error():
    with launch("rs_planner", "planner.launch.py", "turning_radius:=1,5") as program:
        program.wait_for("turning_radius must be a number, got '1,5'")


def test_a_missing_parameter_file_is_an_error():
    with launch("rs_planner", "planner.launch.py", "params_file:=absent.yaml") as program:
        assert program.process.wait(PATIENCE) != 0
        assert "params_file is not a file: absent.yaml" in program.output()


def bring_up(folder, order):
    file = folder / "bringup.launch.py"
    file.write_text(BRING_UP.replace("ORDER", order))
    return file


@pytest.mark.parametrize("included", [False, True])
def test_a_file_keyed_by_the_bare_name_applies_in_one_namespace(tmp_path, included):
    namespace = new_namespace()
    file = tmp_path / "robot.yaml"
    file.write_text("rs_planner: {ros__parameters: {turning_radius: 3, costs: {cusp: 2}}}")
    own = ["rs_planner", "planner.launch.py"]
    command = [bring_up(tmp_path, "[*nav2, inside]")] if included else own
    command += [f"namespace:={namespace[1:]}", f"params_file:={file}", "log_level:=info"]
    with launch(*command) as program, Peer(namespace) as peer:
        peer.program = program
        program.wait_for(f"[{namespace[1:]}.rs_planner]: Ready")
        assert peer.get("turning_radius", "costs.cusp") == {"turning_radius": 3, "costs.cusp": 2}
        assert "Not used" not in program.output()


def test_our_defaults_do_not_become_those_of_later_files(tmp_path):
    file = bring_up(tmp_path, "[planner, *nav2]")
    with launch(file, f"namespace:={new_namespace()}") as program:
        program.wait_for("Ready")
        for argument in ("params_file=nav2.yaml", "use_sim_time=False", "log_level=error"):
            assert f"Nav2's {argument}" in program.output()


def test_the_arguments_are_listed():
    with launch("rs_planner", "planner.launch.py", "--show-args") as program:
        program.wait_for("'use_respawn':")


def test_a_file_with_nothing_for_the_node_gets_a_warning(tmp_path):
    file = tmp_path / "robot.yaml"
    file.write_text("planner: {ros__parameters: {turning_radius: 3}}")
    namespace = new_namespace()
    arguments = f"namespace:={namespace[1:]}", f"params_file:={file}"
    with launch("rs_planner", "planner.launch.py", *arguments) as program:
        program.wait_for("Ready")
        said = f"{file} has nothing for {namespace}/rs_planner. It has parameters for planner;"
        assert said in program.output()


def test_nav2s_own_file_will_do_and_a_killed_node_comes_back(tmp_path):
    file = tmp_path / "nav2.yaml"
    file.write_text(
        "planner_server: {ros__parameters: {GridBased: {plugin: 'rs_planner::Nav2Planner'}}}\n"
        "rs_planer: {ros__parameters: {step: 1}}"
    )
    arguments = [f"namespace:={new_namespace()[1:]}", f"params_file:={file}"]
    arguments += ["use_respawn:=True", "log_level:=info"]
    with launch(bring_up(tmp_path, "[*nav2, inside]"), *arguments) as program:
        program.wait_for("Ready")
        assert "the section rs_planer of" in program.output()
        os.kill(int(re.search(r"started with pid \[(\d+)", program.output())[1]), signal.SIGKILL)
        program.wait_for("Ready", times=2)
