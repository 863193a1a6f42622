"""The candidate states of one sweep: those that were proposed, and a lattice where it is needed."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.backends.ops import PI
from rs_planner.preferences.through.route import (
    Flags,
    Floats,
    Route,
    States,
    allowed_places,
    allowed_yaws,
)


class Lattice(NamedTuple):
    """Headings all around, each with an offset to its left as a share of the reach.

    At a waypoint with a fixed heading, the offsets remain and form rings around it.
    """

    yaws: Floats
    offsets: Floats


def lattice_of(headings: int, offsets: Sequence[float] = (0.0,)) -> Lattice:
    """So many headings for each offset. They are staggered, so that no two offsets share one."""
    count = headings * len(offsets)
    return Lattice(np.linspace(-PI, PI, count, endpoint=False), np.resize(offsets, count))


NO_LATTICE = lattice_of(0)
INSIDE = 0.98  # Of the reach, so that rounding takes no state of a lattice beyond it

# The widest steps of a refinement: in radians, of the top curvature, and of the reach
YAW_STEP, TURN_STEP, PLACE_STEP = 0.2, 0.4, 0.4


def _either_way(*moves: tuple[float, ...]) -> Floats:
    return np.array([(0.0,) * 4, *moves, *-np.array(moves)])


# Steps in heading, in curvature, ahead and to the left, for the even sweeps and for the odd ones
MOVES = (
    _either_way((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)),
    _either_way((1, 1, 0, 0), (1, -1, 0, 0), (0, 0, 0.7, 0.7), (0, 0, -0.6, 0.8)),
)


class Candidates(NamedTuple):
    """In each row the listed states and then the lattice, of which the first `counts` are tried.

    An earlier state wins a tie. The lattice is only made for a few rows at a time.
    """

    listed: States
    lattice: Lattice
    counts: NDArray[np.int_]


def candidates_of(proposed: Sequence[States], lattice: Lattice, is_open: Flags) -> Candidates:
    """The proposed states in every row, and the lattice in the open ones."""
    listed = States(*(np.stack(field, axis=1) for field in zip(*proposed, strict=True)))
    return Candidates(listed, lattice, len(proposed) + len(lattice.yaws) * is_open)


def states_in(route: Route, candidates: Candidates, first: int, end: int) -> States:
    """Of the rows from `first` up to `end`, with as many columns as the fullest of them needs."""
    listed, lattice = candidates.listed.at(np.s_[first:end]), candidates.lattice
    if candidates.counts[first:end].max() <= listed.yaw.shape[1]:
        return listed
    return listed.beside(_on_lattice(route, np.arange(first, end)[:, None], lattice))


def chosen_states(route: Route, candidates: Candidates, columns: NDArray[np.int_]) -> States:
    """The state in one column of each row."""
    listed, (yaws, offsets), _ = candidates
    width = listed.yaw.shape[1]
    chosen = listed.at((np.arange(len(columns)), np.minimum(columns, width - 1)))
    if len(rows := np.flatnonzero(columns >= width)):
        picked = columns[rows] - width
        states = _on_lattice(route, rows, Lattice(yaws[picked], offsets[picked]))
        chosen.place[rows], chosen.yaw[rows], chosen.turn[rows] = states
    return chosen


def _on_lattice(route: Route, rows: Any, lattice: Lattice) -> States:
    yaw = allowed_yaws(route, rows, lattice.yaws)
    offsets = 1j * INSIDE * lattice.offsets * np.exp(1j * lattice.yaws)
    place = route.place[rows] + route.reach[rows] * offsets
    return States(place, yaw, np.full(yaw.shape, math.nan))


def stepped(route: Route, states: States, steps: States, is_open: Flags) -> Candidates:
    """Each state, and in the open rows the allowed states that these steps lead to from it.

    The steps have a column each, and the first is zero. Those of position are in the vehicle's
    frame.
    """
    rows, (place, yaw, turn) = np.arange(len(is_open))[:, None], states.at(np.s_[:, None])
    yaws = allowed_yaws(route, rows, yaw + steps.yaw)
    places = np.broadcast_to(place, yaws.shape)
    if steps.place.any():
        places = allowed_places(route, rows, place + steps.place * np.exp(1j * yaw))
        places[:, 0] = states.place
    yaws[:, 0] = states.yaw
    turns = np.broadcast_to(turn, yaws.shape)
    if steps.turn.any():
        most = np.maximum(abs(turn), route.wheels.top)
        turns = np.clip(turn + steps.turn, -most, most)
    listed = States(places, yaws, turns)
    return Candidates(listed, NO_LATTICE, np.where(is_open, yaws.shape[1], 1))


def moved(route: Route, states: States, scales: Floats, done: int) -> Candidates:
    """Each state and its neighbours, by steps that the shorter of its legs can make up for.

    The steps are scaled by row. Two sets of them take turns, by the sweeps that are `done`.
    """
    gaps, (sharpness, top) = abs(np.diff(states.place)) / route.radius, route.wheels
    room = np.minimum(np.append(gaps, gaps[-1]), np.append(gaps[0], gaps))[:, None]
    is_smooth, may_miss = bool(route.preferences.sharpness), bool(route.reach.any())
    moves = MOVES[done % 2] * [True, is_smooth, may_miss, may_miss]
    distinct = np.array(list(dict.fromkeys(map(tuple, moves))))
    yaw, turn, ahead, left = distinct.T[:, None] * scales[:, None]
    place_step = np.minimum(PLACE_STEP * route.reach[:, None], 0.5 * room * route.radius)
    yaw_step = np.minimum(YAW_STEP, room * np.minimum(0.25, 0.125 * sharpness * room))
    turn_step = np.minimum(TURN_STEP * top, 0.25 * sharpness * room)
    steps = States((ahead + 1j * left) * place_step, yaw * yaw_step, turn * turn_step)
    if may_miss:  # One more step leads onto the waypoint.
        home = (route.place - states.place) * np.exp(-1j * states.yaw) * (scales > 0.0)
        steps = steps.beside(States(home[:, None], 0.0 * room, 0.0 * room))
    return stepped(route, states, steps, scales > 0.0)
