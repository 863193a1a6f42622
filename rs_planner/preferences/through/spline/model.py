"""A spline as an optimal control problem, in radii: its unknowns, its limits and its defects.

Each node has a pose, and a piece of three clothoids of equal length that leaves from there. The
*defect* of a piece is by how much it misses the next node, as in multiple shooting.
"""

from typing import Any, NamedTuple

import numpy as np

from rs_planner.backends.ops import PI, TWO_PI
from rs_planner.preferences.pacing import Check
from rs_planner.preferences.through.route import Flags, Floats, Points, wrapped

# The unknowns of a node. The first two are its offset as a share of its reach, and the third its
# heading, all in the frame of its guessed heading. Four curvatures follow, and the piece's length.
AHEAD, LEFT, YAW, FIRST_TURN, LAST_TURN, LENGTH = 0, 1, 2, 3, 6, 7
UNKNOWNS = 8
TURNS = np.s_[FIRST_TURN : LAST_TURN + 1]
DEFECTS = 4  # In x, y, heading and curvature

SIDES = 12  # Of the polygon that stands for a disc. It has corners straight ahead and to the side.
STEEPEST = 1e4  # A greater sharpness would only make the equations worse.
TURN_CHANGES = np.diff(np.eye(UNKNOWNS)[TURNS], axis=0)  # Along each of the three clothoids


class Nodes(NamedTuple):
    """What a spline is fitted to.

    Attributes:
        chords: From each node's place to that of the next.
        yaw, yaw_range: The guessed heading, and the least and the greatest change to it.
        weight: How much it matters that a node is near its place.
        guess, is_free: The first values of the unknowns, and which of them may change.
        gears: Of the piece that leaves each node. It is 0 where there is none.
    """

    chords: Points
    reach: Floats
    yaw: Floats
    yaw_range: Floats
    weight: Floats
    guess: Floats
    is_free: Flags
    gears: Floats
    sharpness: float
    check: Check

    def between(self, first: int, end: int) -> "Nodes":
        """A copy of those from `first` up to `end`."""
        columns: list[Any] = [column[first:end].copy() for column in self[1:-2]]
        return Nodes._make([self.chords[first : end - 1], *columns, self.sharpness, self.check])


def limits_of(nodes: Nodes) -> tuple[Floats, Floats]:
    """A matrix, and for each node the bounds on its product with the unknowns."""
    unit, normals = np.eye(UNKNOWNS), (np.arange(SIDES)[:, None] + 0.5) * TWO_PI / SIDES
    ramp = unit[LENGTH] * min(nodes.sharpness, STEEPEST) / 3.0
    limits = (
        ([-unit[YAW]], -nodes.yaw_range[:, :1]),
        ([unit[YAW]], nodes.yaw_range[:, 1:]),
        (np.cos(normals) * unit[AHEAD] + np.sin(normals) * unit[LEFT], np.cos(PI / SIDES)),
        ([*unit[TURNS], *-unit[TURNS]], 1.0),
        ([*(TURN_CHANGES - ramp), *(-TURN_CHANGES - ramp), -unit[LENGTH]], 0.0),
    )
    bounds = [np.broadcast_to(bound, (len(nodes.yaw), len(rows))) for rows, bound in limits]
    return np.vstack([rows for rows, _ in limits]), np.hstack(bounds)


def _quadrature() -> tuple[Floats, Floats]:
    """What each of the four curvatures has turned a piece of length 1 at Gauss's points."""
    points, weights = np.polynomial.legendre.leggauss(8)
    along = np.concatenate([third + 0.5 + 0.5 * points for third in range(3)])
    beyond = np.clip(np.append(0.0, along) - np.arange(4.0)[:, None], -1.0, 1.0)
    turned = (beyond - 0.5 * beyond * abs(beyond)) / 3.0
    return turned[:, 1:] - turned[:, :1], np.tile(weights, 3) / 6.0


_TURNED, _WEIGHTS = _quadrature()
_TURNED_IN_ALL = np.array([1.0, 2.0, 2.0, 1.0]) / 6.0
WIDEST_TURN = 3.0  # Radians at a piece's sharpest curvature, up to which the quadrature is exact


def offsets_of(nodes: Nodes, unknowns: Floats) -> Points:
    return nodes.reach * np.exp(1j * nodes.yaw) * (unknowns[:, AHEAD] + 1j * unknowns[:, LEFT])


class Defects(NamedTuple):
    """Those of each piece, and their derivatives by its own node's unknowns and by the next's."""

    values: Floats
    by_own: Floats
    by_next: Floats


def defects_of(nodes: Nodes, unknowns: Floats) -> Defects:
    nodes.check()
    own, gears = unknowns[:-1], nodes.gears[:-1]
    turns, driven, yaws = own[:, TURNS], gears * own[:, LENGTH], nodes.yaw + unknowns[:, YAW]
    turned, mean_turn = turns @ _TURNED, turns @ _TURNED_IN_ALL
    tangents = np.exp(1j * (yaws[:-1, None] + driven[:, None] * turned)) * _WEIGHTS
    direction, frames = tangents.sum(axis=1), nodes.reach * np.exp(1j * nodes.yaw)

    position = driven * direction - nodes.chords - np.diff(offsets_of(nodes, unknowns))
    heading = wrapped(driven * mean_turn - np.diff(yaws))
    curvature = own[:, LAST_TURN] - unknowns[1:, FIRST_TURN]
    values = np.stack([position.real, position.imag, heading, curvature], axis=1)

    moves = np.zeros((2, len(own), UNKNOWNS), complex)
    moves[0, :, AHEAD], moves[1, :, AHEAD] = frames[:-1], -frames[1:]
    moves[:, :, LEFT] = 1j * moves[:, :, AHEAD]
    moves[0, :, YAW] = 1j * driven * direction
    bent = tangents @ _TURNED.T
    moves[0, :, TURNS] = 1j * driven[:, None] ** 2 * bent
    moves[0, :, LENGTH] = gears * (direction + 1j * driven * (bent * turns).sum(axis=1))
    by_own, by_next = slopes = np.zeros((2, len(own), DEFECTS, UNKNOWNS))
    slopes[:, :, 0], slopes[:, :, 1] = moves.real, moves.imag
    by_own[:, 2, YAW], by_own[:, 2, LENGTH] = 1.0, gears * mean_turn
    by_own[:, 2, TURNS] = driven[:, None] * _TURNED_IN_ALL
    by_own[:, 3, LAST_TURN], by_next[:, 2, YAW], by_next[:, 3, FIRST_TURN] = 1.0, -1.0, -1.0

    values[gears * nodes.gears[1:] <= 0.0, 3] = 0.0  # The wheels may jump where the vehicle stands.
    slopes[:, gears * nodes.gears[1:] <= 0.0, 3] = 0.0
    values[gears == 0.0], slopes[:, gears == 0.0] = 0.0, 0.0
    return Defects(values, by_own, by_next)
