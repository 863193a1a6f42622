"""Drives paths in closed loop, and measures the room that they keep.

    python -m benchmarks.driving DATA

DATA holds `maps/` as for benchmarks.obstacles. An optional `smac.csv` has Smac's answers on them,
in the columns map, robot (small or forklift), start_x, start_y, start_yaw, goal_x, goal_y,
goal_yaw, solved, length and min_clearance.
"""

import argparse
import sys
import warnings
from pathlib import Path

import rs_planner as rs
from benchmarks.timing import hardware

sys.path.append(str(Path(__file__).resolve().parents[2] / "test"))

from benchmarks.driving import closed_loop, room


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds maps/")
    parser.add_argument("--trips", type=int, default=200, help="0 for none (default: 200)")
    arguments = parser.parse_args()
    if not (arguments.data / "maps").is_dir():
        parser.error(f"{arguments.data} holds no maps/")
    warnings.simplefilter("ignore", rs.PlanningWarning)  # depot's unmapped grey counts as free.
    print(hardware())
    room.changed_map(arguments.data)
    if (arguments.data / "smac.csv").exists():
        room.against_smac(arguments.data)
    if arguments.trips:
        closed_loop.run(arguments.data, max(arguments.trips, 5))


if __name__ == "__main__":
    main()
