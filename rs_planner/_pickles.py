"""Keeps the module names under which pickles of released versions look for their classes."""

import sys

from rs_planner.distance_maps import distance_map
from rs_planner.occupancy import occupancy_map
from rs_planner.shortest import batch

_MOVED = {
    "rs_planner.batch": batch,
    "rs_planner.maps": distance_map,
    "rs_planner.obstacles.occupancy": occupancy_map,
}


def keep_old_module_names() -> None:
    sys.modules.update(_MOVED)
