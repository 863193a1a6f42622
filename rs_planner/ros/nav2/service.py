"""The service `~/plan_on_costmap`, and the code by which it reports each error to Nav2."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field

from rclpy.impl.rcutils_logger import RcutilsLogger
from rclpy.parameter import Parameter

import rs_planner as rs
from rs_planner.ros import failures, limits
from rs_planner.ros.configuration.settings import Settings
from rs_planner.ros.conversion.geometry import PlanarPose, planar_pose
from rs_planner.ros.conversion.messages import array_field
from rs_planner.ros.nav2.block import read_block, unused
from rs_planner.ros.nav2.costmap import Costmap
from rs_planner.ros.nav2.supervision import Supervision
from rs_planner.ros.requests.avoidance import Avoider
from rs_planner.ros.requests.previous import curvature_after
from rs_planner.srv import PlanOnCostmap

_Codes = PlanOnCostmap.Response


class StartOutsideMapError(rs.OutsideMapError):
    """Nav2 tells this from a goal outside the map."""


class CancelledError(rs.PlanningError):
    """The plugin no longer waits for the answer."""


# Nav2's trees run their recoveries after UNKNOWN, TIMEOUT and NO_VALID_PATH, and else give up.
_CODES: dict[type, int] = {
    CancelledError: _Codes.CANCELED,
    rs.InvalidInputError: _Codes.INVALID_PLANNER,
    rs.MissingDependencyError: _Codes.INVALID_PLANNER,
    StartOutsideMapError: _Codes.START_OUTSIDE_MAP,
    rs.OutsideMapError: _Codes.GOAL_OUTSIDE_MAP,
    rs.StartBlockedError: _Codes.START_OCCUPIED,
    rs.GoalBlockedError: _Codes.GOAL_OCCUPIED,
    rs.PlanningTimeoutError: _Codes.TIMEOUT,
    rs.NoRouteError: _Codes.NO_VALID_PATH,
    Exception: _Codes.UNKNOWN,
}


def error_code(error: BaseException) -> int:
    """Return the code that the plugin turns into Nav2's matching exception."""
    return failures.error_code(error, _CODES)


@dataclass
class _Client:
    """What is kept for one instance of the plugin. It can all be lost without harm."""

    costmap: Costmap = field(default_factory=Costmap)
    avoider: Avoider = field(default_factory=Avoider)
    named_as_unused: str = ""
    last_path: rs.Path | None = None

    def steering_on(self, settings: Settings, start: PlanarPose) -> Settings:
        """Nav2 plans through poses leg by leg. A smooth leg begins as the last one ended."""
        if settings.options["sharpness"] is None or self.last_path is None:
            return settings
        curvature, most = curvature_after(self.last_path, start), 1.0 / settings.turning_radius
        if curvature is None:
            return settings
        return settings.with_values(start_curvature=min(max(curvature, -most), most))


class Nav2Service:
    """Fills responses, and raises where a request fails. For one thread only."""

    def __init__(
        self, supervision: Supervision, logger: RcutilsLogger, stopping: threading.Event
    ) -> None:
        self._supervision, self._logger, self._stopping = supervision, logger, stopping
        self._clients: dict[str, _Client] = {}  # The one that called last comes last.

    def plan_on_costmap(
        self, request: PlanOnCostmap.Request, response: PlanOnCostmap.Response
    ) -> None:
        """Answer a PlanOnCostmap."""
        client = self._client(request.client)
        # This comes before all that may fail, since the next request builds on it.
        if not client.costmap.apply(request.costmap, request.id):
            response.error_code = _Codes.COSTMAP_NEEDED
            response.message = "the node does not hold the costmap that this one builds on"
            return
        given = {p.name: Parameter.from_parameter_msg(p).value for p in request.parameters}
        if (names := unused(given)) and names != client.named_as_unused:
            self._logger.warning(f"Not used in the block of {request.client}: {names}")
        client.named_as_unused = names

        block = read_block(given, request.footprint.tolist())
        start = block.at_axle(planar_pose("start", request.start))
        goal = block.at_axle(planar_pose("goal", request.goal))
        settings = client.steering_on(block.settings, start)
        world, timeout = client.costmap.world(), settings.options["timeout"]
        with self._supervision.working(request.id, timeout, world.cells.size) as cancel:
            try:
                path = client.avoider.plan(world, settings, start, goal, cancel)
            except rs.OutsideMapError as error:
                if client.costmap.contains(start):
                    raise
                raise StartOutsideMapError(str(error)) from error
            except rs.PlanningTimeoutError as error:
                failures.raise_if_stopping(self._stopping)
                if cancel.is_set():
                    raise CancelledError(str(error)) from error
                raise
        client.last_path = path
        limits.check_poses(path, block.step)
        response.poses = array_field("d", block.at_base(path.sample(block.step).poses))

    def _client(self, name: str) -> _Client:
        client = self._clients[name] = self._clients.pop(name, _Client())
        if len(self._clients) > limits.MAX_PLUGINS:
            del self._clients[next(iter(self._clients))]
        return client
