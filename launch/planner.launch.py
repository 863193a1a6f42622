"""Starts the rs_planner node, and RViz if asked."""

import tempfile
import warnings
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.conditions import evaluate_condition_expression
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from rs_planner.ros.configuration import parameter_file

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
    "use_respawn": ("false", "true to start the node again if it dies."),
    "rviz": ("false", "true to open RViz, and to publish the maps that it shows."),
}

# As in Nav2, a robot in a namespace has a transform tree of its own.
REMAPPINGS = [("/tf", "tf"), ("/tf_static", "tf_static")]
# Seconds before a dead node is started again, so that one which cannot start does not spin.
RESPAWN_DELAY = 1.0


def _full_namespace(pushed: str, own: str) -> str:
    """Return the node's namespace, which is empty at the root.

    Nav2's bring-up pushes its `namespace` argument, and a file that it includes inherits the same.
    """
    pushed, name = pushed.rstrip("/"), own.strip("/")
    if own.startswith("/"):
        return own.rstrip("/")
    return pushed if not name or pushed.endswith(f"/{name}") else f"{pushed}/{name}"


def _files_for(node: str, params_file: Path, overrides: dict[str, object]) -> list[str]:
    """Return a file of what `params_file` holds for the node, unless that is nothing."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        text = parameter_file.text_for(node, params_file, without=overrides)
    for warning in caught:
        get_logger("rs_planner").warning(str(warning.message))
    if not text:
        return []
    with tempfile.NamedTemporaryFile("w", prefix="launch_params_", delete=False) as copy:
        copy.write(text)
    return [copy.name]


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

    pushed = context.launch_configurations.get("ros_namespace") or ""
    namespace = _full_namespace(pushed, text("namespace"))
    common = {"namespace": namespace or "/", "remappings": REMAPPINGS, "output": "screen"}
    planner = Node(
        package="rs_planner",
        executable="planner_node",
        name="rs_planner",
        parameters=[*_files_for(f"{namespace}/rs_planner", params_file, overrides), overrides],
        ros_arguments=["--log-level", text("log_level")],
        respawn=flag("use_respawn"),
        respawn_delay=RESPAWN_DELAY,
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
    # Outside a group, our defaults would become those of every file that is included after this.
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=_nodes)])])
