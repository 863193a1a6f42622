"""What the demo asks for: two goals on an empty floor, and a slot between parked cars."""

import math

import rs_planner as rs

START = (0.0, 0.0, 0.0)
GOAL = (2.0, 3.0, -math.pi / 2)
POSITION = (0.5, 3.0)
TURNING_RADIUS = 1.5

CAR = [(-0.9, -0.9), (3.6, -0.9), (3.6, 0.9), (-0.9, 0.9)]
CAR_TURNING_RADIUS = 4.0
SLOT_LENGTH = 6.2
IN_THE_LANE = (-3.4, 3.5, 0.0)
IN_THE_SLOT = (1.75, 1.15, 0.0)


def street() -> rs.OccupancyMap:
    """A lane between two kerbs, and two cars with a gap that begins at x = 0."""
    west, east = -5.2, 11.0
    kerbs = [_box(west, -0.6, east, 0.0), _box(west, 6.6, east, 7.2)]
    rears = (-4.5, SLOT_LENGTH)
    cars = [_box(rear, 0.25, rear + 4.5, 2.05) for rear in rears]
    return rs.OccupancyMap.from_polygons(kerbs + cars, (west, -0.6, east, 7.2), resolution=0.02)


def park() -> rs.Path:
    planner = rs.Planner(street(), CAR, CAR_TURNING_RADIUS, padding=0.05, clearance=0.3)
    usual = rs.Costs(reverse=2.0, cusp=1.0)
    return planner.plan(IN_THE_LANE, IN_THE_SLOT, costs=usual, min_stroke=0.4, timeout=30.0)


def _box(xmin: float, ymin: float, xmax: float, ymax: float) -> list[tuple[float, float]]:
    return [(xmin, ymin), (xmax, ymin), (xmax, ymax), (xmin, ymax)]
