"""The node: joins parameters, services and topics, and turns every failure into an answer."""

from __future__ import annotations

import contextlib
import threading
import traceback
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped
from nav_msgs.srv import GetPlan
from rcl_interfaces.msg import SetParametersResult
from rclpy.callback_groups import CallbackGroup, MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile

import rs_planner as rs
from rs_planner import msg, srv
from rs_planner.backends.native import require_numba
from rs_planner.errors import held_warnings, warn
from rs_planner.ros import failures
from rs_planner.ros.configuration.parameters import Parameters
from rs_planner.ros.configuration.settings import Settings
from rs_planner.ros.conversion.geometry import PlanarPose
from rs_planner.ros.delivery import resend_to_late_clients
from rs_planner.ros.nav2 import service as nav2
from rs_planner.ros.nav2.supervision import Supervision
from rs_planner.ros.requests.avoidance import compile_planner
from rs_planner.ros.requests.paths import Paths
from rs_planner.ros.requests.reaching import ReachMaps
from rs_planner.ros.requests.services import Services
from rs_planner.ros.requests.tools import Tools
from rs_planner.ros.threads import LatestJob
from rs_planner.ros.topics import frames
from rs_planner.ros.topics.map_input import MapInput
from rs_planner.ros.topics.outputs import Outputs

Message = TypeVar("Message")

# ROS's default keeps ten requests, and drops the older ones unanswered during a long search.
_SERVICE_QOS = QoSProfile(depth=1000)


class PlannerNode(Node):
    """The `rs_planner` node. It has parameters at once, and services after `offer`.

    Attributes:
        groups: The callback groups of paths, of distance maps and of Nav2's plugin. Each needs a
            thread of its own, so that parameters, transforms and maps are served during a search.
        jobs: The threads of background work.
        stopping: Set to end searches and background work.
    """

    def __init__(self) -> None:
        super().__init__("rs_planner")
        warnings.showwarning = self._log_warning
        self.groups = [MutuallyExclusiveCallbackGroup() for _ in range(3)]
        self.stopping = threading.Event()
        for parameter_service in self.services:
            resend_to_late_clients(parameter_service, self.get_logger())
        self._configuration = Parameters(self, _check_backend)
        self._listener = frames.Listener(self)
        self.outputs = Outputs(self, self.settings, self._reach_map, self.stopping)
        self._map_input = MapInput(self, self.outputs.follow_obstacles)
        self._map_input.listen(self.settings.avoid_obstacles)
        self._reach_maps = ReachMaps(self._map_input, self.stopping)
        # Two, since a job overtakes the one that waits.
        self._compiler, self._nav2_compiler = (LatestJob(self, self.stopping) for _ in range(2))
        self.jobs = [self._compiler, self._nav2_compiler, *self.outputs.jobs]

    @property
    def settings(self) -> Settings:
        """The parameters as they stand."""
        return self._configuration.settings

    def set_parameters_atomically(self, parameter_list: list[Parameter]) -> SetParametersResult:
        """Check, convert and apply a change. Both of rclpy's parameter services end up here.

        Humble has no callbacks before and after a change, which would otherwise serve.
        """
        was_avoiding = self.settings.avoid_obstacles
        result = self._configuration.change(parameter_list, super().set_parameters_atomically)
        if result.successful:
            self._map_input.listen(self.settings.avoid_obstacles)
            self.outputs.configure(self.settings)
            if self.settings.avoid_obstacles and not was_avoiding:
                self._compiler.submit(compile_planner)
        return result

    def offer(self) -> None:
        """Create the services and the subscriptions of RViz's tools."""
        of_paths, of_maps, of_nav2 = self.groups
        paths = Paths(self._map_input, self.outputs, self.stopping)
        tools = Tools(self._begin, paths, self.outputs)
        self._subscribe(PoseWithCovarianceStamped, tools.start, of_paths)
        self._subscribe(PoseStamped, tools.goal, of_paths)
        self._subscribe(PointStamped, tools.goal_point, of_paths)
        services = Services(self._begin, paths, self._reach_maps, self.outputs)
        self._serve(srv.ComputePath, services.compute_path, of_paths)
        self._serve(srv.ComputeUnderspecified, services.compute_underspecified, of_paths)
        self._serve(srv.ComputePathThrough, services.compute_path_through, of_paths)
        self._serve(srv.ComputeDistanceMap, services.compute_distance_map, of_maps)
        self._serve(GetPlan, services.get_plan, of_paths)
        supervision = Supervision(self, self._nav2_compiler, self.stopping)
        plugins = nav2.Nav2Service(supervision, self.get_logger(), self.stopping)
        self._serve(srv.PlanOnCostmap, plugins.plan_on_costmap, of_nav2)

    def _log_warning(
        self, message: Warning | str, category: type[Warning], *_: Any, **__: Any
    ) -> None:
        is_ours = issubclass(category, rs.PlanningWarning)
        self.get_logger().warning(str(message) if is_ours else f"{category.__name__}: {message}")

    def _begin(self, options: msg.Options | None = None) -> frames.Frames:
        settings = self.settings if options is None else self.settings.with_options(options)
        return frames.Frames(self._listener, settings)

    def _reach_map(self, start: PlanarPose) -> rs.ReachMap:
        return self._reach_maps.around(self._begin(), start)

    def _serve(self, kind: Any, fill: Callable[[Any, Any], None], group: CallbackGroup) -> None:
        def respond(request: Any, response: Any) -> Any:
            error = self._attempt(fill, request, response)
            if error is None:
                if hasattr(response, "success"):
                    response.success = True
                return response
            if kind is GetPlan:
                response.plan.header = self.outputs.header(self.settings.global_frame)
                return response
            code_of = nav2.error_code if kind is srv.PlanOnCostmap else failures.error_code
            return kind.Response(error_code=code_of(error), message=failures.reason(error))

        def callback(request: Any, response: Any) -> Any:
            with held_warnings() as held:
                response = respond(request, response)
            if held:
                self._report_warnings(list(dict.fromkeys(held)), response)
            return response

        name = f"~/{fill.__name__}"
        service = self.create_service(
            kind, name, callback, qos_profile=_SERVICE_QOS, callback_group=group
        )
        resend_to_late_clients(service, self.get_logger())

    def _report_warnings(self, messages: list[str], response: Any) -> None:
        """The log gets each warning once. A response gets all those of its own request."""
        for message in messages:
            with contextlib.suppress(rs.PlanningWarning):  # Under -W error, the node must go on.
                warn(message)
        if hasattr(response, "message"):
            response.message = "\n".join(filter(None, [response.message, *messages]))

    def _subscribe(
        self, kind: type[Message], take: Callable[[Message], None], group: CallbackGroup
    ) -> None:
        def callback(message: Message) -> None:
            self._attempt(take, message)

        self.create_subscription(kind, f"~/{take.__name__}", callback, 10, callback_group=group)

    def _attempt(self, work: Callable[..., None], *arguments: Any) -> Exception | None:
        """Do the work; if it fails, log why and return the error."""
        try:
            work(*arguments)
        except rs.PlanningError as error:
            self.get_logger().warning(f"{work.__name__} failed: {failures.reason(error)}")
            return error
        except Exception as error:
            self.get_logger().error(f"{work.__name__} failed: {traceback.format_exc()}")
            return error
        return None


def _check_backend(before: Settings | None, settings: Settings) -> None:
    """Refuse to turn on what needs Numba. One that is there but fails never stops the start."""
    if settings.avoid_obstacles and not (before and before.avoid_obstacles):
        try:
            require_numba()
        except rs.MissingDependencyError as error:
            if before or error.__cause__ is None:
                raise rs.InvalidInputError(f"avoid_obstacles cannot be true: {error}") from error
