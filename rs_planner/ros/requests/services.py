"""The five services. Each reads its request, makes one call and writes the response."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from nav_msgs.srv import GetPlan

import rs_planner as rs
from rs_planner import checks, msg, srv
from rs_planner.ros.conversion.geometry import Goal, PlanarPose
from rs_planner.ros.conversion.grids import grid_info, read_grid
from rs_planner.ros.conversion.messages import array_field, segment_messages
from rs_planner.ros.requests.paths import Answer, Paths
from rs_planner.ros.requests.reaching import ReachMaps
from rs_planner.ros.topics.frames import Frames
from rs_planner.ros.topics.outputs import Outputs

# The nearest float32 to pi is larger than pi.
_LARGEST_HEADING = float(np.nextafter(np.float32(np.pi), np.float32(0.0)))


class Services:
    """Fills responses, and raises where a request fails.

    Args:
        begin: Begins a request: takes its options, if it has any, and returns its `Frames`.
        paths: Plans and publishes paths.
        reach_maps: Computes maps among obstacles.
        outputs: Is told of the start of a distance map.
    """

    def __init__(
        self, begin: Callable[..., Frames], paths: Paths, reach_maps: ReachMaps, outputs: Outputs
    ) -> None:
        self._begin = begin
        self._paths = paths
        self._reach_maps = reach_maps
        self._outputs = outputs

    def compute_path(
        self, request: srv.ComputePath.Request, response: srv.ComputePath.Response
    ) -> None:
        """Answer a ComputePath."""
        frames = self._begin(request.options)
        start, goal = frames.start(request.start), frames.pose("goal", request.goal)
        _write_path(response, self._paths.answer(frames, start, goal))

    def compute_underspecified(
        self,
        request: srv.ComputeUnderspecified.Request,
        response: srv.ComputeUnderspecified.Response,
    ) -> None:
        """Answer a ComputeUnderspecified."""
        frames = self._begin(request.options)
        start = frames.start(request.start)
        goal = frames.position("goal", request.goal.header, request.goal.point)
        answer = self._paths.answer(frames, start, goal)
        _write_path(response, answer)
        response.heading = answer.path.end[2]

    def compute_path_through(
        self, request: srv.ComputePathThrough.Request, response: srv.ComputePathThrough.Response
    ) -> None:
        """Answer a ComputePathThrough."""
        frames = self._begin(request.options)
        start = frames.start(request.start)
        waypoints = [
            _read_waypoint(frames, f"waypoints[{index}]", waypoint)
            for index, waypoint in enumerate(request.waypoints)
        ]
        answer = self._paths.answer(frames, start, waypoints)
        _write_path(response, answer)
        distances, along = np.array(answer.path.waypoint_distances), answer.samples.distance
        nearest_sample = np.searchsorted(0.5 * (along[:-1] + along[1:]), distances)
        response.waypoint_distances = array_field("d", distances)
        response.waypoint_indices = array_field("I", nearest_sample)

    def compute_distance_map(
        self, request: srv.ComputeDistanceMap.Request, response: srv.ComputeDistanceMap.Response
    ) -> None:
        """Answer a ComputeDistanceMap."""
        frames = self._begin(
            msg.Options(turning_radius=request.turning_radius, costs=request.costs)
        )
        field: rs.DistanceMap | rs.ReachMap
        if request.avoid_obstacles:
            start = frames.start(request.start)
            field = self._reach_map(frames, start, request)
        else:
            if request.max_distance or request.costs != msg.Costs():
                raise rs.InvalidInputError("max_distance and costs need the field avoid_obstacles")
            grid, start = read_grid(request.info), frames.start(request.start)
            field = rs.distance_map(start, grid, frames.settings.turning_radius)
            if field.distance.max() > np.finfo(np.float32).max:
                raise rs.LimitError("the grid is too far from the start for float32 distances")
        response.info = grid_info(field.grid)
        response.distance = array_field("f", field.distance)
        heading = field.heading.astype(np.float32)
        heading.clip(-_LARGEST_HEADING, _LARGEST_HEADING, out=heading)
        response.heading = array_field("f", heading)
        self._outputs.show_start(frames.settings.global_frame, start)

    def _reach_map(
        self, frames: Frames, start: PlanarPose, request: srv.ComputeDistanceMap.Request
    ) -> rs.ReachMap:
        if not frames.settings.avoid_obstacles:
            raise rs.InvalidInputError("the field avoid_obstacles needs the parameter of that name")
        limit = checks.not_negative("max_distance", request.max_distance)
        if limit:
            frames.settings = frames.settings.with_values(max_distance=limit)
        asked = read_grid(request.info) if request.info.width or request.info.height else None
        return self._reach_maps.around(frames, start, asked)

    def get_plan(self, request: GetPlan.Request, response: GetPlan.Response) -> None:
        """Answer a nav_msgs/GetPlan. As it specifies, its tolerance is for an obstructed goal."""
        frames = self._begin()
        start, goal = frames.start(request.start), frames.pose("goal", request.goal)
        try:
            answer = self._paths.answer(frames, start, goal)
        except rs.GoalBlockedError:
            if not request.tolerance > frames.settings.options["position_tolerance"]:
                raise
            frames = self._begin(msg.Options(position_tolerance=request.tolerance))
            answer = self._paths.answer(frames, start, goal)
        response.plan = answer.message


def _read_waypoint(frames: Frames, name: str, waypoint: msg.Waypoint) -> Goal:
    stamped = waypoint.pose
    if waypoint.free_heading:
        return frames.position(f"{name}.position", stamped.header, stamped.pose.position)
    return frames.pose(name, stamped)


def _write_path(
    response: srv.ComputePath.Response
    | srv.ComputeUnderspecified.Response
    | srv.ComputePathThrough.Response,
    answer: Answer,
) -> None:
    response.path = answer.message
    response.segments = segment_messages(answer.path)
    response.length = answer.path.length
