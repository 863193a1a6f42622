"""A warehouse, and a forklift's errands in it."""

import math
from typing import NamedTuple

import rs_planner as rs
from benchmarks.driving.vehicle import FORKLIFT, SLOW, Pose

MODEL, PACE = FORKLIFT, SLOW
WIDTH, HEIGHT, WALL, RESOLUTION = 22.0, 12.0, 0.2, 0.05  # Metres
SLOT_WIDTH, SLOT_DEPTH, SLOT_X = 2.0, 2.8, 17.0  # Half a metre on each side of the forklift
START = (2.0, 6.5, 0.0)


class Errand(NamedTuple):
    """A goal, and where a box falls in the way as the vehicle comes near."""

    name: str
    goal: Pose
    drop: tuple[float, float] | None = None


ERRANDS = [
    Errand("Round a fallen box, and back into the slot", (SLOT_X, 10.7, -math.pi / 2), (10.0, 7.3)),
    Errand("Out of the slot, and past the racks", (3.0, 1.8, math.pi)),
    Errand("Back to the start", START),
]


def warehouse() -> rs.OccupancyMap:
    """Four walls, a row of racks, and stacks along the north wall with one slot between them."""
    north, stacks = HEIGHT - WALL, HEIGHT - WALL - SLOT_DEPTH
    boxes = [
        (0.0, 0.0, WIDTH, WALL),
        (0.0, north, WIDTH, HEIGHT),
        (0.0, 0.0, WALL, HEIGHT),
        (WIDTH - WALL, 0.0, WIDTH, HEIGHT),
        (7.0, 3.2, 14.0, 4.0),
        (6.0, stacks, SLOT_X - SLOT_WIDTH / 2, north),
        (SLOT_X + SLOT_WIDTH / 2, stacks, WIDTH, north),
    ]
    polygons = [[(w, s), (e, s), (e, n), (w, n)] for w, s, e, n in boxes]
    return rs.OccupancyMap.from_polygons(polygons, (0.0, 0.0, WIDTH, HEIGHT), resolution=RESOLUTION)
