"""What holds for every test: DDS stays on loopback, and CI lets no test skip unnoticed."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest

# Not pytest's own setting for this, which Ubuntu 22.04's pytest does not have.
ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "test"), str(ROOT / "scripts" / "workspace")]

# These have no wheels, so only a sourced ROS 2 runs the tests that need them.
NO_WHEELS = ("launch_ros", "tf2_ros")

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
# Tests pick a domain of their own, never the one that the robot works in.
os.environ.pop("ROS_DOMAIN_ID", None)
os.environ["MPLBACKEND"] = "Agg"


def pytest_configure(config):
    # pytest-xdist would put files with few tests last, and the longest compile is in one of them.
    config.option.loadscopereorder = False


def fail_if_skipped_in_ci(report):
    """On the wheels all that tests need is installed, so a skip there hides a fault."""
    strict = os.environ.get("CI") and os.environ.get("RS_PLANNER_ROS_WHEELS")
    if not (strict and report.skipped) or hasattr(report, "wasxfail"):
        return
    reason = report.longrepr[2]
    needs_an_import = "could not import" in reason or "ros" in report.nodeid.split("/")
    if needs_an_import and not any(name in reason for name in NO_WHEELS):
        report.outcome = "failed"
        report.longrepr = f"This test must run in CI. {reason}"


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    fail_if_skipped_in_ci((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    fail_if_skipped_in_ci((yield).get_result())


def pytest_terminal_summary(terminalreporter):
    if importlib.util.find_spec("rclpy") is None:
        terminalreporter.write_line("There is no ROS 2 here, so the node's tests are left out.")
