"""The launch file, run by the real `ros2 launch`."""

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
