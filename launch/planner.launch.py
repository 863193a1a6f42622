"""Starts the rs_planner node, and RViz if asked."""

import tempfile
from collections.abc import Collection
from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import evaluate_condition_expression
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

CONFIG = Path(get_package_share_directory("rs_planner")) / "config"

ARGUMENTS = {
    "params_file": (str(CONFIG / "planner.yaml"), "The node's parameter file."),
    "namespace": ("", "The robot's namespace."),
    "turning_radius": ("", "In metres. If empty, the parameter file decides."),
    "use_sim_time": (
        "",
        "true to take the time from /clock. If empty, the parameter file decides.",
    ),
    "log_level": ("info", "debug, info, warn, error or fatal."),
    "rviz": ("false", "true to open RViz, and to publish the maps that it shows."),
}

# As in Nav2, a robot in a namespace has a transform tree of its own.
REMAPPINGS = [("/tf", "tf"), ("/tf_static", "tf_static")]


def _without(params_file: Path, names: Collection[str]) -> str:
    """Return a copy of the file that does not set these parameters.

    ROS lets a file win over a later value if it names the node more exactly, or writes 2 for 2.0.
    """
    if not names:
        return str(params_file)

    def prune(node: yaml.Node) -> bool:
        """Drop the names under this node, and return whether anything is left of it."""
        if not isinstance(node, yaml.MappingNode):
            return True
        node.value = [(k, v) for k, v in node.value if k.value not in names and prune(v)]
        return bool(node.value)

    # Values stay as they were typed, since PyYAML and ROS read some of them differently.
    with params_file.open("rb") as original:
        tree = yaml.compose(original, yaml.SafeLoader)
    if tree is None:
        return str(params_file)
    prune(tree)
    with tempfile.NamedTemporaryFile("w", prefix="launch_params_", delete=False) as copy:
        yaml.serialize(tree, copy)
    return copy.name


def _nodes(context: LaunchContext) -> list[Node]:
    def text(name: str) -> str:
        return str(LaunchConfiguration(name).perform(context))

    def flag(name: str) -> bool:
        return bool(evaluate_condition_expression(context, [LaunchConfiguration(name)]))

    # launch_ros would only warn, and the robot would drive with the default turning radius.
    params_file = Path(text("params_file") or ARGUMENTS["params_file"][0]).expanduser()
    if not params_file.is_file():
        raise FileNotFoundError(f"params_file is not a file: {params_file}")

    clock = {"use_sim_time": flag("use_sim_time")} if text("use_sim_time") else {}
    overrides: dict[str, object] = dict(clock)
    if text("turning_radius"):
        overrides["turning_radius"] = LaunchConfiguration("turning_radius")
    if flag("rviz"):
        overrides["publish_maps"] = True

    common = {"namespace": text("namespace") or None, "remappings": REMAPPINGS, "output": "screen"}
    planner = Node(
        package="rs_planner",
        executable="planner_node",
        name="rs_planner",
        parameters=[_without(params_file, overrides), overrides],
        ros_arguments=["--log-level", text("log_level")],
        **common,
    )
    if not flag("rviz"):
        return [planner]
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(CONFIG / "planner.rviz")],
        parameters=[clock],
        **common,
    )
    return [planner, rviz]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the nodes once their values are known."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_nodes)])
