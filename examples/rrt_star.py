"""RRT* for a car, compiled by Numba, on rs_planner's building blocks.

`python3 rrt_star.py` plans across a small yard. Most of its time goes to compiling.
"""

import itertools
import math

import numba
import numpy as np

import rs_planner as rs
from rs_planner import jit

Array = np.ndarray
Numbers = tuple[float, ...]

START, GOAL = 0, -1  # The goal's row is the last. It is no part of the index, and no one's parent.
NO_PARENT = -2
NEIGHBOURS = math.e * (1 + 1 / 3)  # Times log(n), as RRT* needs in three dimensions
LONGEST_STEP = 0.2  # Of the map's diagonal
NEAR_THE_PATH = 0.2  # Of the samples, once there is a path
TURN_NEAR_IT = 0.5  # Radians, their spread in yaw

RADIUS, CAR = 1.0, [(-0.2, -0.3), (0.9, -0.3), (0.9, 0.3), (-0.2, 0.3)]
BOUNDS, ENDS = (0.0, 0.0, 20.0, 10.0), ((2.0, 2.0, 0.0), (18.0, 2.0, math.pi))
WALLS = [np.add([(0, 0), (1, 0), (1, 6), (0, 6)], at) for at in ((5, 0), (9.5, 4), (14, 0))]


@numba.njit
def cost_of(node: int, parents: Array, edges: Array) -> float:
    """Metres from the start. Since they are added up on demand, rewiring changes one node."""
    cost = 0.0
    while node != NO_PARENT:
        cost, node = cost + edges[node], parents[node]
    return cost


@numba.njit
def route_of(parents: Array) -> list[int]:
    """The nodes from the start to the goal, or the goal alone."""
    route = [GOAL]
    while parents[route[-1]] != NO_PARENT:
        route.append(parents[route[-1]])
    return route[::-1]


@numba.njit
def grow(
    planner: rs.Planner, index: rs.PoseIndex, start: Array, goal: Array, bounds: Numbers,
    random: np.random.Generator, samples: int, good_enough: float,
) -> tuple[Array, Array, list[Array]]:  # fmt: skip
    """Return the tree's poses, the parent of each, and the poses of the best route."""
    (left, bottom, right, top), radius = bounds, index.turning_radius
    step = LONGEST_STEP * math.hypot(right - left, top - bottom)
    poses, edges = np.empty((samples + 2, 3)), np.empty(samples + 2)
    parents = np.empty(samples + 2, np.int64)
    poses[START], parents[START], edges[START] = start, NO_PARENT, 0.0
    poses[GOAL], parents[GOAL], edges[GOAL] = goal, NO_PARENT, math.inf
    index.add(start)

    for _ in range(samples):
        best = cost_of(GOAL, parents, edges)
        if best <= good_enough:
            break
        if best < math.inf and random.random() < NEAR_THE_PATH:
            route = route_of(parents)
            node = route[1 + int(random.random() * (len(route) - 1))]
            leg = jit.plan(poses[parents[node]], poses[node], radius)
            x, y, yaw = leg.pose_at(random.random() * leg.length)
            x, y = random.normal(x, radius), random.normal(y, radius)
            pose = x, y, random.normal(yaw, TURN_NEAR_IT)
        else:
            x, y = random.uniform(left, right), random.uniform(bottom, top)
            pose = x, y, random.uniform(-math.pi, math.pi)
        if jit.distance(start, pose, radius) + jit.distance(pose, goal, radius) >= best:
            continue  # No way through this pose could be shorter.
        distance, nearest = index.nearest(pose)
        if distance > step:
            pose = jit.plan(poses[nearest], pose, radius).pose_at(step)
        if not planner.is_free(pose):
            continue

        # The parent is the neighbour with the shortest free way to here.
        new = len(index)
        k = min(math.ceil(NEIGHBOURS * math.log(new + 1)), new)
        distances, near = index.nearest(pose, k)
        costs = np.array([cost_of(node, parents, edges) for node in near])
        for i in np.argsort(costs + distances):
            if planner.is_free(jit.plan(poses[near[i]], pose, radius)):
                poses[new], parents[new], edges[new] = pose, near[i], distances[i]
                index.add(pose)
                break
        else:
            continue

        # The neighbours and the goal go by way of the new pose where that is shorter.
        cost = cost_of(new, parents, edges)
        for node, distance, before in zip(near, distances, costs):  # noqa: B905
            if cost + distance < before and planner.is_free(jit.plan(pose, poses[node], radius)):
                parents[node], edges[node] = new, distance
        last = jit.plan(pose, goal, radius)
        if cost + last.length < cost_of(GOAL, parents, edges) and planner.is_free(last):
            parents[GOAL], edges[GOAL] = new, last.length
    return poses[: len(index)], parents[: len(index)], [poses[n] for n in route_of(parents)]


def rrt_star(
    planner: rs.Planner, radius: float, start: Numbers, goal: Numbers, bounds: Numbers,
    samples: int = 5_000, good_enough: float = 0.0, seed: int = 0,
) -> tuple[rs.Path | None, Array, Array]:  # fmt: skip
    """Return a `Path` or None, and the tree as its poses and the parent of each.

    It samples within `bounds`, which are (left, bottom, right, top), and stops early at a path of
    `good_enough` metres.
    """
    ends = np.array(start, float), np.array(goal, float)
    index, random = rs.PoseIndex(radius), np.random.default_rng(seed)
    poses, parents, route = grow(planner, index, *ends, bounds, random, samples, good_enough)
    legs = [rs.plan(a, b, radius) for a, b in itertools.pairwise(route)]
    path = rs.Path(start, [segment for leg in legs for segment in leg.segments]) if legs else None
    return path, poses, parents


if __name__ == "__main__":
    yard = rs.OccupancyMap.from_polygons(WALLS, BOUNDS, resolution=0.05)
    path, poses, _ = rrt_star(rs.Planner(yard, CAR, RADIUS), RADIUS, *ENDS, BOUNDS)
    found = f"a path of {path.length:.2f} m" if path else "no path"
    print(f"A tree of {len(poses)} poses found {found}")
