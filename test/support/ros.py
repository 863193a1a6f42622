"""Runs the real node in a process of its own, and talks to it over DDS on loopback."""

import array
import contextlib
import itertools
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rclpy
from ament_index_python import get_package_prefix
from geometry_msgs.msg import PointStamped, PoseStamped
from nav_msgs.msg import MapMetaData, OccupancyGrid
from nav_msgs.srv import GetPlan
from rcl_interfaces import srv as parameter_srv
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile

from rs_planner import srv

ROOT = Path(__file__).resolve().parents[2]
EXECUTABLE = Path(get_package_prefix("rs_planner"), "lib", "rs_planner", "planner_node")
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
DOMAIN = 20 + os.getpid() % 70
# Seconds. Only a failing test waits this long; a start may have to compile.
PATIENCE, START_PATIENCE = 30.0, 300.0

SERVICES = {
    "compute_path": srv.ComputePath,
    "compute_underspecified": srv.ComputeUnderspecified,
    "compute_path_through": srv.ComputePathThrough,
    "compute_distance_map": srv.ComputeDistanceMap,
    "get_plan": GetPlan,
    "plan_on_costmap": srv.PlanOnCostmap,
}
PARAMETER_SERVICES = {
    "set_parameters_atomically": parameter_srv.SetParametersAtomically,
    "set_parameters": parameter_srv.SetParameters,
    "get_parameters": parameter_srv.GetParameters,
    "list_parameters": parameter_srv.ListParameters,
    "describe_parameters": parameter_srv.DescribeParameters,
}

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
_serial = itertools.count()


def new_namespace():
    return f"/robot_{os.getpid()}_{next(_serial)}"


def environment(**more):
    return {**os.environ, "ROS_DOMAIN_ID": str(DOMAIN), **more}


def pose(x=0.0, y=0.0, yaw=0.0, frame=""):
    stamped = PoseStamped()
    stamped.header.frame_id = frame
    stamped.pose.position.x, stamped.pose.position.y = float(x), float(y)
    stamped.pose.orientation.z, stamped.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return stamped


def point(x, y, frame=""):
    stamped = pose(x, y, frame=frame)
    return PointStamped(header=stamped.header, point=stamped.pose.position)


def grid(cells, frame="map", origin=(0, 0, 0)):
    height, width = cells.shape
    info = MapMetaData(resolution=0.125, width=width, height=height, origin=pose(*origin).pose)
    message = OccupancyGrid(info=info, data=array.array("b", cells.tobytes()))
    message.header.frame_id = frame
    return message


def planar(stamped):
    position, orientation = stamped.pose.position, stamped.pose.orientation
    return position.x, position.y, 2 * math.atan2(orientation.z, orientation.w)


class Program:
    """A child process whose output can be read while it runs."""

    def __init__(self, command, **variables):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "output")
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [str(part) for part in command],
                env=environment(ROS_LOG_DIR=self._folder.name, **variables),
                cwd=self._folder.name,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            self.stop()
        finally:
            if self.process.poll() is None:
                os.killpg(self.process.pid, signal.SIGKILL)
                self.process.wait()
            self._folder.cleanup()

    def output(self):
        return self._log.read_text()

    def wait_for(self, text, patience=PATIENCE, times=1):
        deadline = time.monotonic() + patience
        while True:
            alive = self.process.poll() is None and time.monotonic() < deadline
            if self.output().count(text) >= times:
                return
            assert alive, f"never printed {text!r}:\n{self.output()}"
            time.sleep(0.02)

    def compiled_when_ready(self):
        """Whether Numba, which reports each use of its cache, was at work before Ready only."""
        before, after = self.output().split("Ready")
        return ("[cache]" in before) == ("numba backend" in before) and "[cache]" not in after

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)


def start_node(namespace, *arguments, backend="numpy", prelude=None, **parameters):
    """Start planner_node. `prelude` is Python that its process runs first."""
    command = [sys.executable, EXECUTABLE]
    if prelude:
        run = f"import runpy; runpy.run_path({str(EXECUTABLE)!r})"
        command = [sys.executable, "-c", f"{prelude}\n{run}"]
    command += ["--ros-args", "-r", f"__ns:={namespace}", "-r", "/tf:=tf"]
    command += ["-r", "/tf_static:=tf_static", *arguments]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={value}"]
    return Program(command, RS_PLANNER_BACKEND=backend, NUMBA_DEBUG_CACHE="1", PYTHONUNBUFFERED="1")


class Peer:
    """A node of our own in the planner's namespace."""

    def __init__(self, namespace, domain=DOMAIN):
        self.namespace = namespace
        self._context = rclpy.Context()
        self._context.init(args=[], domain_id=domain, initialize_logging=False)
        self.node = rclpy.create_node(
            f"peer_{os.getpid()}_{next(_serial)}",
            namespace=namespace,
            context=self._context,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._clients = {}
        self.program = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()

    def until(self, condition, patience=PATIENCE):
        deadline = time.monotonic() + patience
        while not (result := condition()):
            if self.program and self.program.process.poll() is not None:
                deadline = min(deadline, time.monotonic() + 2.0)  # Its last messages may be late.
            if time.monotonic() > deadline:
                raise TimeoutError(self.program.output() if self.program else "")
            self._executor.spin_once(0.02)
        return result

    def send(self, service, **fields):
        kind = SERVICES.get(service) or PARAMETER_SERVICES[service]
        if service not in self._clients:
            client = self.node.create_client(
                kind, f"rs_planner/{service}", qos_profile=QoSProfile(depth=100)
            )
            self.until(client.service_is_ready, START_PATIENCE)
            self._clients[service] = client
        return self._clients[service].call_async(kind.Request(**fields))

    def result(self, future):
        self.until(future.done)
        return future.result()

    def call(self, service, **fields):
        return self.result(self.send(service, **fields))

    def set(self, **values):
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        return self.call("set_parameters_atomically", parameters=parameters).result

    def get(self, *names):
        values = self.call("get_parameters", names=list(names)).values
        return dict(zip(names, map(parameter_value_to_python, values), strict=True))

    @contextlib.contextmanager
    def parameters(self, **values):
        """Set parameters, and afterwards set them back."""
        before = self.get(*values)
        result = self.set(**values)
        assert result.successful, result.reason
        try:
            yield
        finally:
            self.set(**before)

    def subscribe(self, kind, topic):
        """Return the list in which a latched topic's messages gather."""
        messages = []
        self.node.create_subscription(kind, f"rs_planner/{topic}", messages.append, LATCHED)
        return messages

    def publisher(self, kind, topic, qos=10):
        """Return a publisher once the planner has subscribed to it."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count)
        return publisher


@contextlib.contextmanager
def starting_node(*arguments, **options):
    """Yield a peer of a node that has just been started. Its `program` is the node's process."""
    namespace = new_namespace()
    with start_node(namespace, *arguments, **options) as program, Peer(namespace) as peer:
        peer.program = program
        yield peer


@contextlib.contextmanager
def running_node(*arguments, **options):
    """Likewise, once the node is ready."""
    with starting_node(*arguments, **options) as peer:
        peer.program.wait_for("Ready", START_PATIENCE)
        yield peer
