"""Has the node guide a simulated forklift through a warehouse, and saves a film of it."""

import argparse
import importlib.util
import signal
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import rs_planner as rs
from benchmarks.driving.trips import Guide, LibraryGuide, Trip, planner_for
from benchmarks.driving.vehicle import Vehicle
from scripts.drive import scene
from scripts.drive.errands import run_errands


def guide_on(world: rs.OccupancyMap) -> AbstractContextManager[Guide]:
    print("Preparing the obstacle planner, which compiles on its first run ...", flush=True)
    planner = planner_for(scene.MODEL, world)  # The node then finds it in Numba's cache.
    if importlib.util.find_spec("rclpy") is None:
        print("There is no ROS 2 here, so the node is left out and the library guides.")
        return nullcontext(LibraryGuide(planner))
    from scripts.drive.over_dds import node_guide

    return node_guide(scene.MODEL, world)


def save_film(file: Path, world: rs.OccupancyMap, trips: list[Trip]) -> None:
    if importlib.util.find_spec("matplotlib") is None:
        print("The film is left out: it needs Matplotlib.")
        return
    from scripts.drive import film

    film.save(file, scene.MODEL, world, trips)
    print(f"Saved a film: {file.absolute()}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.drive", description=__doc__)
    parser.add_argument("--short", action="store_true", help="drive only the first trip")
    parser.add_argument("--seed", type=int, default=0, help="of the vehicle's pose error")
    parser.add_argument("--film", type=Path, default="drive.gif", help="the GIF to save")
    options = parser.parse_args()
    if options.seed < 0:
        parser.error(f"--seed must not be negative, got {options.seed}")

    world = scene.warehouse()
    vehicle = Vehicle(scene.MODEL, scene.START, options.seed, pace=scene.PACE)
    errands = scene.ERRANDS[:1] if options.short else scene.ERRANDS
    with guide_on(world) as guide:
        trips, is_success = run_errands(guide, world, vehicle, errands)
    if trips:
        save_film(options.film, world, trips)
    if not is_success:
        sys.exit("drive: a trip failed")


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        main()
    except (rs.MissingDependencyError, OSError) as error:
        sys.exit(f"drive: {error}")
    except KeyboardInterrupt:
        print("drive: interrupted", file=sys.stderr)
        sys.exit(128 + signal.SIGINT)
