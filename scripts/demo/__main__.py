"""Asks the node for two paths, parks a car, prints the answers and saves a picture."""

import importlib.util
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import rs_planner as rs
from scripts.demo import report, scene

PICTURE = "demo.png"


def two_paths() -> tuple[rs.Path, rs.Path]:
    print(f"Two shortest paths for a turning radius of {scene.TURNING_RADIUS} m.")
    if importlib.util.find_spec("rclpy") is not None:
        from scripts.demo import over_dds

        return over_dds.ask()
    print("There is no ROS 2 here, so the node is left out and the library answers.")
    fixed = rs.plan(scene.START, scene.GOAL, scene.TURNING_RADIUS)
    report.to_pose("rs.plan", fixed)
    free = rs.plan(scene.START, scene.POSITION, scene.TURNING_RADIUS)
    report.to_position("rs.plan", free, free.end[2])
    return fixed, free


def main() -> None:
    # The obstacle planner compiles on its first run, so it gets going while the node starts.
    parking = ThreadPoolExecutor(1).submit(scene.park)
    fixed, free = two_paths()
    if not parking.done():
        print("Waiting for the obstacle planner, which compiles on its first run ...", flush=True)
    try:
        parked = parking.result()
        report.parking(parked)
    except rs.MissingDependencyError as error:
        parked = None
        print(f"\nParking is left out: {error}")
    try:
        report.save_picture(PICTURE, fixed, free, parked)
        print(f"\nSaved a picture of these paths: {os.path.abspath(PICTURE)}")
    except rs.MissingDependencyError as error:
        print(f"\nThe picture is left out: {error}")


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        main()
    except KeyboardInterrupt:
        print("demo: interrupted", file=sys.stderr, flush=True)
        os._exit(128 + signal.SIGINT)  # the node has stopped; do not wait for the compiler
