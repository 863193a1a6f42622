"""The collision check: of the whole body at a pose, and continuously along a segment.

Far from obstacles the body leaps ahead by the room that the distance field proves. Near them the
first contact is solved for: a body that starts free can only meet an obstacle's corner with its
outline, or a wall with one of its vertices. Nothing is sampled. Lengths are in cells.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rs_planner.backends.marks import by_reference, compiled_apart
from rs_planner.backends.native import WITHOUT_ALLOCATION
from rs_planner.obstacles.collision.body import Body, top_speed
from rs_planner.obstacles.collision.contact import (
    Edge,
    Movement,
    enter_disc,
    enter_edge,
    offsets,
    squared_distance,
)
from rs_planner.obstacles.collision.distances import is_blocked, room_at_least, room_at_most
from rs_planner.obstacles.collision.obstacles import Obstacles
from rs_planner.obstacles.collision.poses import Frame, Pose, frame_after, frame_at, to_body, to_map
from rs_planner.obstacles.collision.walls import TILE, TILE_RADIUS

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_WIDEST_TURN = 0.75
"""Radians solved at once, well inside the quarter turn in which contacts are found."""
_ROUNDING = 1e-6
"""Cells by which the quick tests, which spare the exact ones, err on the side of caution."""
_LEAPS_PER_SWEEP = 10.0
"""Leaping pays while this many leaps cover more than one solved sweep does."""


@by_reference
class Checker(NamedTuple):
    """A body among obstacles, from which it keeps `margin` beyond its padding."""

    obstacles: Obstacles
    body: Body
    margin: float


class _Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float


class _Line(NamedTuple):
    """How far a tile's corner lies outside a padded edge, and how that grows across the tile."""

    out: float
    per_x: float
    per_y: float


class _Sweep(NamedTuple):
    """A short drive, as the map sees the body move and as the body sees the map move.

    No point that makes a contact strays farther than `bulge` from the chord of its arc.
    """

    begin: Frame
    end: Frame
    of_body: Movement
    of_map: Movement
    padding: float
    bulge: float


@compiled_apart
def gap(checker: Checker, pose: Pose, enough: float) -> float:
    """Return the distance from the padded body to the blocked cells, up to `enough`.

    It is zero or less if they touch. The checker's margin plays no part.
    """
    return _nearest_wall(checker, frame_at(pose), enough)[0]


def nearest_cell(checker: Checker, pose: Pose, enough: float) -> tuple[int, int]:
    """Return a blocked cell that the body touches, or else the nearest one within `enough`."""
    frame = frame_at(pose)
    wall = _nearest_wall(checker, frame, enough)[1]
    nearest, x, y = math.inf, wall.x, wall.y
    for i in range(int(wall.length)):
        side = Edge(
            wall.x + i * wall.along_x, wall.y + i * wall.along_y, wall.along_x, wall.along_y, 1.0
        )
        distance = _distance_to_wall(checker.body, frame, side)
        if distance < nearest:
            nearest = distance
            x = side.x + 0.5 * (side.along_x - side.along_y)
            y = side.y + 0.5 * (side.along_y + side.along_x)
    return math.floor(x), math.floor(y)


def _nearest_wall(checker: Checker, frame: Frame, enough: float) -> tuple[float, Edge]:
    """Return the gap and its wall. A body deep in an obstacle gets its core, as a wall."""
    obstacles, body = checker.obstacles, checker.body
    nearest = enough + body.padding
    x, y = to_map(frame, body.core_x, body.core_y)
    found = Edge(x, y, 1.0, 0.0, 0.0)
    if _room(checker, frame, nearest) >= nearest:
        return enough, found
    if is_blocked(obstacles.distances, math.floor(x), math.floor(y)):
        return -body.padding, found

    box, own = _Box(x, x, y, y), _Box(body.core_x, body.core_x, body.core_y, body.core_y)
    for i in range(len(body.edges)):
        x, y = body.edges[i, 0], body.edges[i, 1]
        own = _hull(own, _Box(x, x, y, y))
        x, y = to_map(frame, x, y)
        box = _hull(box, _Box(x - nearest, x + nearest, y - nearest, y + nearest))
    left, right, bottom, top = _tiles(obstacles, box)
    for row in range(bottom, top):
        for column in range(left, right):
            begin, end = obstacles.first_wall[row, column], obstacles.first_wall[row, column + 1]
            x, y = (column + 0.5) * TILE, (row + 0.5) * TILE
            if begin == end or _lies_off(own, frame, x, y, nearest + TILE_RADIUS):
                continue
            for index in range(begin, end):
                wall = _wall(obstacles, index, column, row)
                half = 0.5 * wall.length
                x, y = wall.x + half * wall.along_x, wall.y + half * wall.along_y
                if _lies_off(own, frame, x, y, nearest + half):
                    continue
                distance = _distance_to_wall(body, frame, wall)
                if distance < nearest:
                    nearest, found = distance, wall
                    if nearest <= body.padding:
                        return nearest - body.padding, found
    return nearest - body.padding, found


def _lies_off(own: _Box, frame: Frame, x: float, y: float, distance: float) -> bool:
    """Return whether a point of the map is farther than this from a box in the body's frame."""
    x, y = to_body(frame, x, y)
    return max(own.left - x, x - own.right, own.bottom - y, y - own.top) > distance + _ROUNDING


def reach(checker: Checker, pose: Pose, curvature: float, length: float) -> float:
    """Return how far the body gets along a segment from a free pose: all of it if it is free."""
    return reach_with_spare(checker, pose, curvature, length, 0.0)


@compiled_apart
def reach_with_spare(
    checker: Checker, pose: Pose, curvature: float, length: float, spare: float
) -> float:
    """Return `reach` with so many cells on top of the margin, which the pose must have too."""
    body, start = checker.body, frame_at(pose)
    padding = body.padding + checker.margin + spare
    speed = top_speed(body, curvature)
    sweep = max(float(TILE), 0.25 * body.outer_radius) / speed
    if curvature != 0.0:
        sweep = min(sweep, _WIDEST_TURN / abs(curvature))

    direction, total, done, frame = math.copysign(1.0, length), abs(length), 0.0, start
    while True:
        leap = (_room(checker, frame, padding + 0.25 * sweep * speed) - padding) / speed
        if leap >= total - done:
            return total
        is_close = leap * _LEAPS_PER_SWEEP < sweep
        if is_close:
            leap = min(sweep, total - done)
        following = frame_after(start, pose.yaw, curvature, direction * (done + leap))
        if is_close:
            bend = abs(curvature)
            bulge = (speed + padding * bend) * bend * leap * leap / 8.0 + _ROUNDING
            of_body, of_map = _movements(frame, curvature, direction)
            first = _first_contact(
                checker, _Sweep(frame, following, of_body, of_map, padding, bulge)
            )
            contact = first if curvature == 0.0 or first == math.inf else math.atan(first) / bend
            if contact <= leap:
                return min(done + contact, total * (1.0 - 1e-15))
            if leap == total - done:
                return total
        done, frame = done + leap, following


def surely_hits(checker: Checker, pose: Pose, curvature: float, length: float) -> bool:
    """Return True only if a segment is blocked. It strides with the core, and solves nothing."""
    body, distances, start = checker.body, checker.obstacles.distances, frame_at(pose)
    radius = body.core_radius + body.padding
    done = max(2.0 * radius, 1.0)
    while done < abs(length):
        frame = frame_after(start, pose.yaw, curvature, math.copysign(done, length))
        x, y = to_map(frame, body.core_x, body.core_y)
        if is_blocked(distances, math.floor(x), math.floor(y)):
            return True
        room = room_at_most(distances, int(x), int(y))
        if room <= radius:
            return True
        done += max(room + radius, 1.0)
    return False


def _edge(body: Body, i: int) -> Edge:
    edges = body.edges
    return Edge(edges[i, 0], edges[i, 1], edges[i, 2], edges[i, 3], edges[i, 4])


def _wall(obstacles: Obstacles, index: int, tile_column: int, tile_row: int) -> Edge:
    wall = obstacles.walls[np.uint64(index)]
    return Edge(
        float(tile_column * TILE + wall["x"]),
        float(tile_row * TILE + wall["y"]),
        -float(wall["normal_y"]),
        float(wall["normal_x"]),
        float(wall["length"]),
    )


def _room(checker: Checker, frame: Frame, plenty: float) -> float:
    """Return a lower bound of the bare polygon's clearance, refined only if under `plenty`."""
    body, distances = checker.body, checker.obstacles.distances
    x, y = to_map(frame, body.centre_x, body.centre_y)
    rough = room_at_least(distances, x, y) - body.outer_radius
    if rough >= plenty:
        return rough
    least = math.inf
    for i in range(len(body.discs)):
        x, y = to_map(frame, body.discs[i, 0], body.discs[i, 1])
        least = min(least, room_at_least(distances, x, y))
    return max(rough, least - body.disc_radius)


def _distance_to_wall(body: Body, frame: Frame, wall: Edge) -> float:
    """Return the distance from the bare polygon to a wall: zero if it crosses or holds it."""
    x, y = to_body(frame, wall.x, wall.y)
    end_x, end_y = to_body(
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


def _hull(a: _Box, b: _Box) -> _Box:
    return _Box(
        min(a.left, b.left), max(a.right, b.right), min(a.bottom, b.bottom), max(a.top, b.top)
    )


def _tiles(obstacles: Obstacles, box: _Box) -> tuple[int, int, int, int]:
    """Return the ranges of the columns and rows of tiles whose walls may touch a box."""
    rows, entries = obstacles.first_wall.shape
    return (
        int(max((box.left - _ROUNDING) / TILE, 0.0)),
        int(min(box.right / TILE + 1.0, entries - 1.0)),
        int(max((box.bottom - _ROUNDING) / TILE, 0.0)),
        int(min(box.top / TILE + 1.0, float(rows))),
    )


def _movements(frame: Frame, curvature: float, direction: float) -> tuple[Movement, Movement]:
    """Return the movement of the body on the map, and of the map in the body's frame."""
    if curvature == 0.0:
        of_body = Movement(0.0, direction * frame.cos, direction * frame.sin)
        return of_body, Movement(0.0, -direction, 0.0)
    spin = math.copysign(1.0, curvature * direction)
    x, y = to_map(frame, 0.0, 1.0 / curvature)
    return Movement(spin, x, y), Movement(-spin, 0.0, 1.0 / curvature)


def _first_contact(checker: Checker, sweep: _Sweep) -> float:
    """Return the first contact, measured as in `contact`. It may miss those beyond the sweep."""
    first, box = math.inf, _trail(sweep, _edge(checker.body, len(checker.body.edges) - 1))
    edge = _edge(checker.body, len(checker.body.edges) - 1)
    for i in range(len(checker.body.edges)):
        following = _edge(checker.body, i)
        following_box = _trail(sweep, following)
        first = min(first, _vertex_contact(checker.obstacles, sweep, edge, box))
        if edge.length > 0.0:
            first = min(
                first, _edge_contact(checker.obstacles, sweep, edge, _hull(box, following_box))
            )
        edge, box = following, following_box
    return first


def _trail(sweep: _Sweep, edge: Edge) -> _Box:
    """Return a box around all that the padding of an edge's first vertex can touch."""
    x, y = to_map(sweep.begin, edge.x, edge.y)
    u, v = to_map(sweep.end, edge.x, edge.y)
    extra = sweep.padding + sweep.bulge
    return _Box(min(x, u) - extra, max(x, u) + extra, min(y, v) - extra, max(y, v) + extra)


def _vertex_contact(obstacles: Obstacles, sweep: _Sweep, edge: Edge, box: _Box) -> float:
    """Return when the disc of padding around an edge's first vertex meets a wall or a corner."""
    first, across, up = math.inf, 0.5 * (box.right - box.left), 0.5 * (box.top - box.bottom)
    room = room_at_least(obstacles.distances, box.left + across, box.bottom + up)
    if room * abs(room) > across * across + up * up:
        return first
    vertex_x, vertex_y = to_map(sweep.begin, edge.x, edge.y)
    left, right, bottom, top = _tiles(obstacles, box)
    for row in range(bottom, top):
        for column in range(left, right):
            begin, end = obstacles.first_wall[row, column], obstacles.first_wall[row, column + 1]
            for index in range(begin, end):
                wall = _wall(obstacles, index, column, row)
                x, y = wall.x + wall.length * wall.along_x, wall.y + wall.length * wall.along_y
                if (
                    (min(x, wall.x) > box.right)
                    | (max(x, wall.x) < box.left)
                    | (min(y, wall.y) > box.top)
                    | (max(y, wall.y) < box.bottom)
                ):
                    continue
                first = min(
                    first, enter_edge(sweep.of_body, vertex_x, vertex_y, wall, sweep.padding)
                )
                if obstacles.walls[index]["starts_at_corner"]:
                    x, y = to_body(sweep.begin, wall.x, wall.y)
                    first = min(
                        first, enter_disc(sweep.of_map, x, y, edge.x, edge.y, sweep.padding)
                    )
    return first


def _edge_contact(obstacles: Obstacles, sweep: _Sweep, edge: Edge, box: _Box) -> float:
    """Return when an edge, moved outward by the padding, meets a corner."""
    first, bulge = math.inf, sweep.bulge
    left, right, bottom, top = _tiles(obstacles, box)
    for row in range(bottom, top):
        for column in range(left, right):
            begin, end = obstacles.first_wall[row, column], obstacles.first_wall[row, column + 1]
            if begin == end:
                continue
            before = _line(sweep.begin, edge, sweep.padding, column, row)
            after = _line(sweep.end, edge, sweep.padding, column, row)
            if _off(before, after, 0.5 * TILE, 0.5 * TILE) > TILE_RADIUS + bulge:
                continue
            for index in range(begin, end):
                stored = obstacles.walls[np.uint64(index)]
                is_near = _off(before, after, float(stored["x"]), float(stored["y"])) <= bulge
                if is_near & (stored["starts_at_corner"] != 0):
                    wall = _wall(obstacles, index, column, row)
                    x, y = to_body(sweep.begin, wall.x, wall.y)
                    first = min(first, enter_edge(sweep.of_map, x, y, edge, sweep.padding))
    return first


def _line(frame: Frame, edge: Edge, padding: float, tile_column: int, tile_row: int) -> _Line:
    x, y = to_body(frame, float(tile_column * TILE), float(tile_row * TILE))
    return _Line(
        offsets(edge, x, y)[0] - padding,
        edge.along_y * frame.cos + edge.along_x * frame.sin,
        edge.along_y * frame.sin - edge.along_x * frame.cos,
    )


def _off(before: _Line, after: _Line, x: float, y: float) -> float:
    """Return how far a point of the tile stays on one side of both lines."""
    one = before.out + before.per_x * x + before.per_y * y
    other = after.out + after.per_x * x + after.per_y * y
    return max(min(one, other), -max(one, other))
