"""Fills Numba's cache with what the demo and the node need, while ROS 2 is being set up."""

from rs_planner.preferences import solvers
from scripts.demo import scene

if __name__ == "__main__":
    scene.park()
    solvers.warm_up()
