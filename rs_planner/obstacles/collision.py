"""The collision check: of the whole body at a pose, and continuously along a segment.

Far from obstacles the body leaps ahead by the room that the distance field proves. Near them the
first contact is solved for: a body that starts free can only meet an obstacle's corner with its
outline, or a wall with one of its vertices. Nothing is sampled. Lengths are in cells.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from rs_planner.kernel.ops import sincos
from rs_planner.obstacles.body import Body
from rs_planner.obstacles.contact import (
    Edge,
    Motion,
    enter_disc,
    enter_edge,
    offsets,
    squared_distance,
)
from rs_planner.obstacles.native import WITHOUT_ALLOCATION
from rs_planner.obstacles.terrain import TILE, TILE_RADIUS, Terrain, is_blocked, room_at_least

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_WIDEST_TURN = 0.75
"""Radians solved at once, well inside the quarter turn in which contacts are found."""
_LEAPS_PER_SWEEP = 10.0
"""Leaping pays while this many leaps cover more than one solved sweep does."""


class Scene(NamedTuple):
    """A body among obstacles, from which it keeps `margin` beyond its padding."""

    terrain: Terrain
    body: Body
    margin: float


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float


class _Frame(NamedTuple):
    x: float
    y: float
    sin: float
    cos: float


def drive(pose: Pose, curvature: float, length: float) -> Pose:
    """Return the pose at the end of a segment."""
    half_turn = 0.5 * curvature * length
    chord = length if curvature == 0.0 else 2.0 * sincos(half_turn)[0] / curvature
    sin, cos = sincos(pose.yaw + half_turn)
    return Pose(pose.x + chord * cos, pose.y + chord * sin, pose.yaw + 2.0 * half_turn)


def body_point(pose: Pose, x: float, y: float) -> tuple[float, float]:
    """Return where a point of the body lies on the map."""
    return _to_map(_frame(pose), x, y)


def clearance(scene: Scene, pose: Pose, enough: float) -> float:
    """Return the distance from the padded body to the blocked cells, up to `enough`.

    It is zero or less if they touch. The scene's margin plays no part.
    """
    terrain, body, frame = scene.terrain, scene.body, _frame(pose)
    nearest = enough + body.padding
    if _room(scene, frame, nearest) >= nearest:
        return enough
    core_x, core_y = _to_map(frame, body.core_x, body.core_y)
    if is_blocked(terrain.distances, math.floor(core_x), math.floor(core_y)):
        return -body.padding

    left, right, bottom, top = _tiles_near(scene, frame, nearest)
    for row in range(bottom, top):
        for column in range(left, right):
            for index in range(
                terrain.first_wall[row, column], terrain.first_wall[row, column + 1]
            ):
                wall = _wall(terrain, index, column, row)
                nearest = min(nearest, _distance_to_wall(body, frame, wall))
                if nearest <= body.padding:
                    return nearest - body.padding
    return nearest - body.padding


def reach(scene: Scene, pose: Pose, curvature: float, length: float) -> float:
    """Return how far the body gets along a segment from a free pose: `abs(length)` if it is free."""
    body, start = scene.body, _frame(pose)
    padding = body.padding + scene.margin
    speed = 0.0  # of the body's fastest point, as a multiple of the axle's
    for i in range(len(body.edges)):
        forward, sideways = 1.0 - curvature * body.edges[i, 1], curvature * body.edges[i, 0]
        speed = max(speed, forward * forward + sideways * sideways)
    speed = math.sqrt(speed)
    sweep = max(float(TILE), 0.5 * body.outer_radius) / speed
    if curvature != 0.0:
        sweep = min(sweep, _WIDEST_TURN / abs(curvature))

    direction, total, done, frame = math.copysign(1.0, length), abs(length), 0.0, start
    while True:
        leap = (_room(scene, frame, padding + 0.5 * sweep * speed) - padding) / speed
        if leap * _LEAPS_PER_SWEEP < sweep and leap < total - done:
            leap = min(sweep, total - done)
            halfway = _driven(start, pose.yaw, curvature, direction * (done + 0.5 * leap))
            contact = _first_contact(
                scene, frame, halfway, curvature, direction, 0.5 * leap * speed
            )
            if contact <= leap:
                return min(done + contact, total * (1.0 - 1e-15))
        if leap >= total - done:
            return total
        done += leap
        frame = _driven(start, pose.yaw, curvature, direction * done)


def _frame(pose: Pose) -> _Frame:
    sin, cos = sincos(pose.yaw)
    return _Frame(pose.x, pose.y, sin, cos)


def _driven(start: _Frame, yaw: float, curvature: float, length: float) -> _Frame:
    if curvature == 0.0:
        x, y = _to_map(start, length, 0.0)
        return _Frame(x, y, start.sin, start.cos)
    sin, cos = sincos(yaw + curvature * length)
    return _Frame(
        start.x + (sin - start.sin) / curvature, start.y - (cos - start.cos) / curvature, sin, cos
    )


def _to_map(frame: _Frame, x: float, y: float) -> tuple[float, float]:
    return frame.x + x * frame.cos - y * frame.sin, frame.y + x * frame.sin + y * frame.cos


def _to_body(frame: _Frame, x: float, y: float) -> tuple[float, float]:
    dx, dy = x - frame.x, y - frame.y
    return dx * frame.cos + dy * frame.sin, dy * frame.cos - dx * frame.sin


def _edge(body: Body, i: int) -> Edge:
    edges = body.edges
    return Edge(edges[i, 0], edges[i, 1], edges[i, 2], edges[i, 3], edges[i, 4])


def _wall(terrain: Terrain, index: int, tile_column: int, tile_row: int) -> Edge:
    wall = terrain.walls[index]
    return Edge(
        float(tile_column * TILE + wall["x"]),
        float(tile_row * TILE + wall["y"]),
        -float(wall["normal_y"]),
        float(wall["normal_x"]),
        float(wall["length"]),
    )


def _room(scene: Scene, frame: _Frame, plenty: float) -> float:
    """Return a lower bound of the bare polygon's clearance, refined only if under `plenty`."""
    body, distances = scene.body, scene.terrain.distances
    x, y = _to_map(frame, body.centre_x, body.centre_y)
    rough = room_at_least(distances, x, y) - body.outer_radius
    if rough >= plenty:
        return rough
    least = math.inf
    for i in range(len(body.discs)):
        x, y = _to_map(frame, body.discs[i, 0], body.discs[i, 1])
        least = min(least, room_at_least(distances, x, y))
    return max(rough, least - body.disc_radius)


def _tiles_near(scene: Scene, frame: _Frame, distance: float) -> tuple[int, int, int, int]:
    """Return the ranges of the columns and rows of tiles within a distance of the polygon."""
    left, right, bottom, top = math.inf, -math.inf, math.inf, -math.inf
    for i in range(len(scene.body.edges)):
        x, y = _to_map(frame, scene.body.edges[i, 0], scene.body.edges[i, 1])
        left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
    rows, entries = scene.terrain.first_wall.shape
    return (
        int(max((left - distance - 1.0) / TILE, 0.0)),
        int(min((right + distance) / TILE + 1.0, entries - 1.0)),
        int(max((bottom - distance - 1.0) / TILE, 0.0)),
        int(min((top + distance) / TILE + 1.0, float(rows))),
    )


def _distance_to_wall(body: Body, frame: _Frame, wall: Edge) -> float:
    """Return the distance from the bare polygon to a wall: zero if it crosses or holds it."""
    x, y = _to_body(frame, wall.x, wall.y)
    end_x, end_y = _to_body(
        frame, wall.x + wall.length * wall.along_x, wall.y + wall.length * wall.along_y
    )
    seen = Edge(x, y, (end_x - x) / wall.length, (end_y - y) / wall.length, wall.length)
    nearest, inside, previous_y = math.inf, False, body.edges[0, 1]
    for i in range(len(body.edges) - 1, -1, -1):
        edge = _edge(body, i)
        out, along = offsets(edge, x, y)
        end_out, end_along = offsets(edge, end_x, end_y)
        if out * end_out < 0.0:
            crossing = along + (end_along - along) * out / (out - end_out)
            if 0.0 <= crossing <= edge.length:
                return 0.0
        if (edge.y <= y) != (previous_y <= y) and (out < 0.0) == (edge.y <= y):
            inside = not inside
        previous_y = edge.y
        # The wall's other end needs no test, since another wall starts there.
        nearest = min(nearest, squared_distance(edge, x, y))
        nearest = min(nearest, squared_distance(seen, edge.x, edge.y))
    return 0.0 if inside else math.sqrt(nearest)


def _first_contact(
    scene: Scene, frame: _Frame, halfway: _Frame, curvature: float, direction: float, stray: float
) -> float:
    """Return the distance to the first contact in a sweep that begins at `frame`.

    No point of the body gets farther than `stray` from where it is `halfway` through the sweep.
    Contacts beyond the sweep may be overlooked.
    """
    terrain, body = scene.terrain, scene.body
    padding = body.padding + scene.margin
    if curvature == 0.0:
        of_body = Motion(0.0, direction * frame.cos, direction * frame.sin)
        of_map = Motion(0.0, -direction, 0.0)
    else:
        spin = math.copysign(1.0, curvature * direction)
        centre_x, centre_y = _to_map(frame, 0.0, 1.0 / curvature)
        of_body, of_map = Motion(spin, centre_x, centre_y), Motion(-spin, 0.0, 1.0 / curvature)

    first = math.inf
    near = (TILE_RADIUS + stray + padding) * (TILE_RADIUS + stray + padding)
    left, right, bottom, top = _tiles_near(scene, halfway, stray + padding)
    for row in range(bottom, top):
        for column in range(left, right):
            begin, end = terrain.first_wall[row, column], terrain.first_wall[row, column + 1]
            if begin == end:
                continue
            tile_x, tile_y = _to_body(halfway, (column + 0.5) * TILE, (row + 0.5) * TILE)
            for i in range(len(body.edges)):
                edge = _edge(body, i)
                if squared_distance(edge, tile_x, tile_y) > near:
                    continue
                dx, dy = edge.x - tile_x, edge.y - tile_y
                vertex_is_near = dx * dx + dy * dy <= near
                vertex_x, vertex_y = _to_map(frame, edge.x, edge.y)
                for index in range(begin, end):
                    wall = _wall(terrain, index, column, row)
                    if vertex_is_near:
                        first = min(first, enter_edge(of_body, vertex_x, vertex_y, wall, padding))
                    if terrain.walls[index]["starts_at_corner"]:
                        x, y = _to_body(frame, wall.x, wall.y)
                        first = min(first, enter_edge(of_map, x, y, edge, padding))
                        if vertex_is_near:
                            first = min(first, enter_disc(of_map, x, y, edge.x, edge.y, padding))
    return first if curvature == 0.0 else math.atan(first) / abs(curvature)
