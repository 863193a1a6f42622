"""Plans a path with the one library call that fits, and publishes it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from nav_msgs.msg import Path as PathMessage

import rs_planner as rs
from rs_planner.backends.selection import wait_if_hurried
from rs_planner.ros import failures, limits
from rs_planner.ros.conversion.geometry import Goal, PlanarPose
from rs_planner.ros.conversion.messages import PathWriter
from rs_planner.ros.requests.avoidance import Avoider
from rs_planner.ros.topics.frames import Frames
from rs_planner.ros.topics.map_input import MapInput
from rs_planner.ros.topics.outputs import Outputs


class Answer(NamedTuple):
    """A path in the forms that a response needs. `message` is valid until the next answer."""

    path: rs.Path
    samples: rs.Samples | rs.Trajectory
    message: PathMessage


class Paths:
    """What every service and tool that asks for a path has in common. For one thread only."""

    def __init__(self, map_input: MapInput, outputs: Outputs, stopping: threading.Event) -> None:
        self._map_input = map_input
        self._outputs = outputs
        self._stopping = stopping
        self._avoider = Avoider()
        self._writer = PathWriter()

    def answer(self, frames: Frames, start: PlanarPose, goal: Goal | list[Goal]) -> Answer:
        """Plan to a goal, or through a list of waypoints, with the request's settings."""
        settings = frames.settings
        self._outputs.show_start(settings.global_frame, start)
        path = self._plan(frames, start, goal)
        limits.check_poses(path, settings.step)
        samples: rs.Samples | rs.Trajectory
        if settings.is_timed:
            samples = path.trajectory(step=settings.step, **settings.options_for("Path.trajectory"))
            times = samples.time
        else:
            samples, times = path.sample(settings.step), None
        header = self._outputs.header(settings.global_frame)
        message = self._writer.write(header, samples.poses, times)
        self._outputs.show_path(path, message, settings.turning_radius)
        return Answer(path, samples, message)

    def _plan(self, frames: Frames, start: PlanarPose, goal: Any) -> rs.Path:
        settings = frames.settings
        if not settings.avoid_obstacles:
            call = "plan_through" if isinstance(goal, list) else "plan"
            plan: Callable[..., rs.Path] = getattr(rs, call)
            return plan(start, goal, settings.turning_radius, **settings.options_for(call))
        wait_if_hurried()  # First, so that the map is the latest
        failures.raise_if_stopping(self._stopping)
        world = self._map_input.world(frames)
        try:
            return self._avoider.plan(world, settings, start, goal, self._stopping)
        except rs.PlanningTimeoutError:
            failures.raise_if_stopping(self._stopping)
            raise
