"""Calls the node as the Nav2 plugin does, which CI cannot build."""

import array
import random

import numpy as np
from rclpy.parameter import Parameter

from rs_planner.msg import CostmapChange
from support.ros import pose

LETHAL, INSCRIBED, UNKNOWN = 254, 253, 255
RESOLUTION = 0.125
BODY = [(0.5, 0.2), (0.5, -0.2), (-0.1, -0.2), (-0.1, 0.2)]


class Plugin:
    """One instance, with its block, its costmap, and what it has told the node of that."""

    def __init__(self, peer, name, costs, **block):
        self.peer, self.name, self.costs = peer, name, costs
        self.block = {"plugin": "rs_planner::Nav2Planner", "turning_radius": 1.0, **block}
        self.footprint, self.origin = BODY, (0.0, 0.0)
        self.id = random.Random(name).getrandbits(63)
        self.told = None

    def change(self):
        costs = self.costs.ravel()
        known = self.told is not None and self.told.size == costs.size
        changed = costs != (self.told if known else 0)
        starts, ends = np.flatnonzero(np.diff(changed, prepend=0, append=0)).reshape(-1, 2).T
        self.told = costs.copy()
        return CostmapChange(
            base_id=self.id if known else 0,
            width=self.costs.shape[1],
            height=self.costs.shape[0],
            resolution=RESOLUTION,
            origin_x=float(self.origin[0]),
            origin_y=float(self.origin[1]),
            run_starts=starts.tolist(),
            run_lengths=(ends - starts).tolist(),
            costs=array.array("B", costs[changed].tobytes()),
        )

    def send(self, start, goal, change=None):
        change = change or self.change()
        self.id += 1
        return self.peer.send(
            "plan_on_costmap",
            client=self.name,
            id=self.id,
            parameters=[Parameter(k, value=v).to_parameter_msg() for k, v in self.block.items()],
            costmap=change,
            footprint=np.ravel(self.footprint).tolist(),
            start=pose(*start).pose,
            goal=pose(*goal).pose,
        )

    def call(self, start, goal, change=None):
        return self.peer.result(self.send(start, goal, change))

    def poses(self, start, goal):
        response = self.call(start, goal)
        assert response.error_code == response.NONE, response.message
        return np.reshape(response.poses, (-1, 3))
