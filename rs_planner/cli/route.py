"""Puts the start, the waypoints and the goal of `plan` together, from its flags and a file."""

from __future__ import annotations

import argparse
import math

import numpy as np

from rs_planner.cli.arguments import UsageError, in_radians
from rs_planner.cli.streams import named_input
from rs_planner.errors import warn

Place = tuple[float, ...]

# In turning radii. So near, a row is the start or the goal with other rounding, and to meet both
# would take a shunt or a loop.
_SAME_PLACE = 0.01
_SAME_HEADING = 0.01  # Radians
_DENSE = 2.0  # Turning radii between waypoints, below which they trace a line and its direction
_ASKEW = math.radians(30)  # From that line, for a heading that cannot be meant to follow it
_ENOUGH_HEADINGS = 5


def read_route(arguments: argparse.Namespace) -> tuple[Place, list[Place]]:
    """Return the start, and the waypoints with the goal as the last."""
    start, goal = (
        None if given is None else in_radians(flag, given, arguments.degrees)
        for flag, given in (("--start", arguments.start), ("--goal", arguments.goal))
    )
    if arguments.loop and goal is not None:
        raise UsageError("--loop ends at the start, so it takes no --goal")
    radius = arguments.turning_radius
    if arguments.waypoints is None:
        places = [in_radians("--waypoint", each, arguments.degrees) for each in arguments.waypoint]
        if arguments.loop and not places:
            raise UsageError("--loop needs --waypoint or --waypoints")
    elif arguments.waypoint:
        raise UsageError("give --waypoint or --waypoints, not both: their order would be in doubt")
    else:
        places = _from_file(arguments)
        _warn_of_askew_headings(places, radius)
        if start is None:
            backwards = dict(arguments.costs or ()).get("forward") == math.inf
            start = _first_pose(places, radius, arguments.loop, backwards)
            del places[0]
        elif _takes_the_place(start, places[0], radius, "--start", "first"):
            places[0] = start
        if (
            goal is not None
            and places
            and _takes_the_place(goal, places[-1], radius, "--goal", "last")
        ):
            goal = (*goal, *places.pop()[2:])[:3]
        elif arguments.loop and places and _is_near(start, places[-1], radius):
            places.pop()

    if start is None:
        raise UsageError("give --start, or --waypoints with the start as its first row")
    end = start if arguments.loop else goal
    places += [] if end is None else [end]
    if not places or (end is None and arguments.waypoints is None):
        raise UsageError("give --goal, or --waypoints with the goal as its last row")
    return start, places


def _from_file(arguments: argparse.Namespace) -> list[Place]:
    # Imported here, so that other calls do not wait for its patterns to compile.
    from rs_planner.cli.table.waypoints import read_waypoints

    with named_input(arguments.waypoints) as file:
        rows = read_waypoints(file, arguments.encoding, arguments.decimal, arguments.degrees)
    return [tuple(row[:2] if math.isnan(row[2]) else row) for row in rows.tolist()]


def _is_near(one: Place, other: Place, radius: float) -> bool:
    return math.dist(one[:2], other[:2]) <= _SAME_PLACE * radius


def _takes_the_place(given: Place, row: Place, radius: float, flag: str, which: str) -> bool:
    if not _is_near(given, row, radius):
        return False
    turns = [math.remainder(a - b, math.tau) for a, b in zip(given[2:], row[2:], strict=False)]
    if turns and abs(turns[0]) > _SAME_HEADING:
        warn(f"the {which} waypoint lies at {flag}, whose heading is used and not the file's")
    return True


def _first_pose(places: list[Place], radius: float, loop: bool, backwards: bool) -> Place:
    """The first row. If it has no heading, it takes that of the route there."""
    first = places[0]
    if len(first) == 3:
        return first
    away = [place for place in places if not _is_near(first, place, radius)]
    if not away:
        raise UsageError("the waypoints do not show the heading at the first: give --start")
    heading = _bearing(first, away[0])
    third = away[-1] if loop or _is_near(first, places[-1], radius) else away[:2][-1]
    steps = math.dist(first, away[0][:2]), math.dist(first, third[:2]) / 2
    if max(steps) < _DENSE * radius and not _is_near(away[0], third, radius):
        # The tangent of the circle through the three, by the inscribed angle theorem
        turn = math.remainder(_bearing(first, third) - _bearing(away[0], third), math.tau)
        heading += turn if abs(turn) < _ASKEW else 0.0
    return (*first, heading + math.pi * backwards)


def _bearing(here: Place, there: Place) -> float:
    return math.atan2(there[1] - here[1], there[0] - here[0])


def _warn_of_askew_headings(places: list[Place], radius: float) -> None:
    """Such as bearings from north, or speeds in a third column without a name."""
    rows = np.array([(*place, math.nan)[:3] for place in places])
    with np.errstate(all="ignore"):
        dx, dy = np.diff(rows[:, :2], axis=0).T
        steps, yaws = np.hypot(dx, dy), rows[:-1, 2]
        counted = (steps > 0) & (steps < _DENSE * radius) & ~np.isnan(yaws)
        askew = np.abs(np.sin(yaws - np.arctan2(dy, dx))[counted]) > math.sin(_ASKEW)
    if len(askew) >= _ENOUGH_HEADINGS and askew.mean() > 0.5:
        warn(
            "most of the waypoints' headings point across their route. A yaw counts"
            " counter-clockwise from the x axis; without that column, headings are free"
        )
