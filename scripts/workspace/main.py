"""What scripts/with-ros and scripts/with-tools do: set up, then become the command."""

import argparse
import os
import shutil
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NoReturn

import colcon_build
import host
from folder import ROOT, Folder, SetupError, held, locate, meanwhile, prepend, say
from wheels import VirtualEnvironment


def with_ros(folder: Folder, testing: bool) -> dict[str, str]:
    if host.ros_is_sourced():
        return _on_sourced_ros(folder)
    obstacle = host.why_no_wheels()
    if obstacle is None:
        return _on_ros_wheels(folder, testing)
    say(f"ROS 2 is not sourced, and has no wheels for {obstacle}: the node is left out.")
    return _from_source(_install(folder, ["library"], testing))


def with_tools(folder: Folder, testing: bool) -> dict[str, str]:
    return _from_source(_install(folder, ["library", "lint"], testing))


def _on_sourced_ros(folder: Folder) -> dict[str, str]:
    host.require_build_tools(sourced=True)
    prefixes = os.environ["AMENT_PREFIX_PATH"].split(os.pathsep)
    underlay = [prefix for prefix in prefixes if not Path(prefix).is_relative_to(folder.path)]
    return colcon_build.build(folder, "sourced", Path(sys.executable), str(underlay), os.environ)


def _on_ros_wheels(folder: Folder, testing: bool) -> dict[str, str]:
    host.require_build_tools(sourced=False)
    venv = _install(folder, ["library", "numba"], testing)
    with ExitStack() as stack:
        if not testing and not venv.has("ros"):
            # Installing and building leave a core idle, and the first demo is waited for.
            compiling = [str(venv.python), "-m", "scripts.demo.warm_up"]
            doing = "Compiling the planners with Numba"
            stack.enter_context(meanwhile(doing, compiling, _from_source(venv)))
        venv.install(["ros"] if host.has_cmake() else ["ros", "cmake"])
        environment = venv.ros_variables()
        return colcon_build.build(folder, "wheels", venv.python, venv.identity(), environment)


def _install(folder: Folder, groups: list[str], testing: bool) -> VirtualEnvironment:
    venv = VirtualEnvironment(folder)
    venv.install([*groups, "test"] if testing else groups)
    venv.install_if_possible("numba")
    if testing:
        venv.install_if_possible("peers")
    return venv


def _from_source(venv: VirtualEnvironment) -> dict[str, str]:
    environment = venv.variables()
    prepend(environment, "PYTHONPATH", ROOT)
    prepend(environment, "PATH", ROOT / "scripts" / "bin")
    return environment


def _become(command: list[str], environment: dict[str, str]) -> NoReturn:
    # Python ignores these two, and the command would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    try:
        os.execvpe(command[0], command, environment)
    except OSError as error:
        say(f"Cannot run {command[0]}: {error.strerror}")
        if command[0] == "ros2" and host.ON_WHEELS in environment:
            say("The wheels have no ros2 command. Run planner_node and rs-planner by their names.")
        sys.exit(127)


def main() -> None:
    name, *arguments = sys.argv[1:]
    if name == "clean":
        with held(locate()) as folder:
            shutil.rmtree(folder.path)
        return
    parser = argparse.ArgumentParser(
        prog=f"scripts/{name}", description="Set up what a command needs, then run it."
    )
    parser.add_argument("--demo", action="store_true", help="set up for the demo, not for tests")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="a program and its arguments")
    options = parser.parse_args(arguments)
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if not command:
        parser.error("give a command, such as: python3 -m pytest")
    set_up = {"with-ros": with_ros, "with-tools": with_tools}[name]
    try:
        with held(locate()) as folder:
            environment = set_up(folder, testing=not options.demo)
    except (SetupError, OSError) as error:
        sys.exit(f"{name}: {error}")
    except KeyboardInterrupt:
        say("Interrupted. The next run does again what was left unfinished.")
        sys.exit(128 + signal.SIGINT)
    _become(command, environment)


if __name__ == "__main__":
    main()
