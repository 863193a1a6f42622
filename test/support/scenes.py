"""Generated scenes for the obstacle planner."""

import cmath

import numpy as np

import rs_planner as rs

CAR = [(-0.9, -0.95), (3.7, -0.95), (3.7, 0.95), (-0.9, 0.95)]
CAR_RADIUS = 3.0
ROBOT = [(-0.3, -0.2), (0.3, -0.2), (0.3, 0.2), (-0.3, 0.2)]
ROBOT_RADIUS = 0.4
FORKLIFT = [(-0.4, -0.5), (1.6, -0.5), (1.6, 0.5), (-0.4, 0.5)]
SMALL_CAR = [(-0.12, -0.155), (0.46, -0.155), (0.46, 0.155), (-0.12, 0.155)]
SMALL_CAR_RADIUS = 0.75


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def hall(*polygons):
    """12 x 8 m at 5 cm."""
    return rs.OccupancyMap.from_polygons(polygons, (0, 0, 12, 8), 0.05)


def wall_with_door(width):
    """A hall with a wall one cell thick at x = 6, and in it a door of so many cells at y = 6."""
    cells = np.zeros((160, 240), bool)
    cells[:, 120] = True
    cells[120 : 120 + width, 120] = False
    return rs.OccupancyMap(cells, 0.05)


def placed(polygons, start, goal, turn=0.0, mirror=1, shift=0j, resolution=0.02):
    """(world, start, goal) of a street scene that is mirrored, turned and shifted as a whole."""

    def move(x, y):
        point = complex(x, mirror * y) * cmath.exp(1j * turn) + shift
        return point.real, point.imag

    ends = np.array([(*move(x, y), mirror * yaw + turn) for x, y, yaw in (start, goal)])
    bounds = (*(ends[:, :2].min(axis=0) - 8), *(ends[:, :2].max(axis=0) + 8))
    moved = [[move(*vertex) for vertex in polygon] for polygon in polygons]
    return rs.OccupancyMap.from_polygons(moved, bounds, resolution), *map(tuple, ends.tolist())


def parallel_slot(spare):
    """A slot by the kerb that is `spare` metres longer than the car."""
    behind, ahead = box(-30, -1, -0.9 - spare / 2, 0.95), box(3.7 + spare / 2, -1, 30, 0.95)
    return [behind, ahead, box(-30, -30, 30, -1.2), box(-30, 5.5, 30, 30)], (-5, 2.6, 0), (0, 0, 0)


def bay(spare, aisle=5.5):
    """A bay to back into, across an aisle, that is `spare` metres wider than the car."""
    side = 0.95 + spare / 2
    walls = [box(-30, -30, -side, 0), box(side, -30, 30, 0), box(-30, -30, 30, -5.2)]
    return [*walls, box(-30, aisle, 30, 30)], (-7, aisle / 2, 0), (0, -4, cmath.pi / 2)


def dead_end(width):
    """A closed street in which the car must turn round."""
    sides = [box(-30, width / 2, 30, 30), box(-30, -30, 30, -width / 2)]
    return [*sides, box(-30, -9, -6, 9), box(8, -9, 30, 9)], (0, 0, 0), (2, 0, cmath.pi)


def clutter(seed):
    """A hall strewn with triangles and single cells, but for both of its ends."""
    random = np.random.default_rng(seed)
    centres = random.uniform((4, 0), (8, 8), (9, 1, 2))
    sizes = np.array([0.3] * 5 + [0.001] * 4)[:, None, None]
    return hall(*(centres + sizes * random.uniform(-1, 1, (9, 3, 2))))


def oval(straight, width):
    """A track around the line that keeps 6 m from the segment (0, 0) to (straight, 0)."""
    x, y = np.meshgrid(np.arange(-8, straight + 8, 0.05) + 0.025, np.arange(-8, 8, 0.05) + 0.025)
    off = np.hypot(x - x.clip(0, straight), y) - 6
    return rs.OccupancyMap(np.abs(off) > width / 2, 0.05, (-8, -8, 0))


def rooms_with_a_tight_bend(wall):
    """Two huge rooms, and between them a bent passage that is wide enough but too tight to turn in.

    With cells of 0.125 m, LONG_BODY searches it for minutes between the two ACROSS_THE_BEND.
    """
    cells = np.zeros((1000, 1000), dtype=type(wall))
    cells[:, 480:520] = wall
    cells[480:486, 480:503] = cells[480:520, 497:503] = cells[514:520, 497:520] = 0
    return cells


LONG_BODY = [[1.5, 0.2], [1.5, -0.2], [-0.3, -0.2], [-0.3, 0.2]]
ACROSS_THE_BEND = (20, 20, 0), (100, 100, 0)


def world_of(size, *boxes, resolution=0.05):
    """A map from the origin to `size`, with boxes by two corners."""
    return rs.OccupancyMap.from_polygons([box(*b) for b in boxes], (0, 0, *size), resolution)
