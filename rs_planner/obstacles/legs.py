"""Drives the compiled search and the compiled shortening, slice by slice."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rs_planner.errors import NoRouteError
from rs_planner.obstacles.course import KNOT, subdivide, trace
from rs_planner.obstacles.frontier import pose_of
from rs_planner.obstacles.native import native
from rs_planner.obstacles.poses import body_point
from rs_planner.obstacles.search import EXHAUSTED, FOUND, FULL, RUNNING, advance
from rs_planner.obstacles.search_state import Attempt, Search, make_search
from rs_planner.obstacles.shortening import Ends, keep_chosen, relax, shortcut

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rs_planner.obstacles.deadline import Deadline
    from rs_planner.obstacles.site import Site
    from rs_planner.obstacles.steering import Driving
    from rs_planner.obstacles.stops import Berth, Stop


ATTEMPTS = (
    Attempt(nodes=1 << 14, margin=0.25, fine_greed=1.5, detours=6),
    Attempt(nodes=1 << 17, margin=0.1, fine_greed=10.0, detours=2),
    Attempt(nodes=1 << 21, margin=0.005, fine_greed=10.0, detours=0),
)
"""Most queries end in the first, whose memory is quick to get. The last is the cap on memory."""

_STUCK = 300
"""Expansions without progress."""
_USUAL_KNOTS = 256
_FIRST_KNOTS, _WIDEST_STRIDE = 14, 10
"""The first round takes only about so many of the search's many knots."""


class _Round(NamedTuple):
    """One round of shortening. Until wiggles count, knots can slide by adding small arcs."""

    fineness: float
    counts_wiggles: bool


_QUICK = (_Round(1.0, False), _Round(1.0, True))
_THOROUGH = (
    *(_Round(fineness, False) for fineness in (1.0, 1.5, 2.0, 1.0)),
    *(_Round(fineness, True) for fineness in (1.0, 1.5, 2.0)),
)
_HARD_SEARCH = 250
"""Expansions. Beside a search of this size, thorough shortening takes little time."""
_LONG_COURSE = 1_000
"""Knots. A longer course gets only some of the thorough rounds."""


class Leg(NamedTuple):
    """A free course to a berth, the margin that it keeps, and the work that it took."""

    knots: NDArray[np.void]
    berth: Berth
    margin: float
    expansions: int


def find_leg(
    site: Site,
    driving: Driving,
    start: Berth,
    before: float,
    stop: Stop,
    attempts: tuple[Attempt, ...],
    deadline: Deadline,
) -> Leg:
    """Search for a course from a berth, reached in the motion `before`, to one of a stop's."""
    body = site.scene.body
    room = min(start.clearance, max(berth.clearance for berth in stop.berths))
    cell = min(1.0, 0.15 * (body.outer_radius + body.padding))
    state = EXHAUSTED
    for attempt in attempts:
        margin = max(min(attempt.margin * cell, 0.5 * room), 1.5 * site.scene.margin)
        berths = [berth for berth in stop.berths if berth.clearance > 1.2 * margin]
        roots = [(start.pose, before)] + [(berth.pose, stop.ends.after) for berth in berths]
        scene, closed = site.scene._replace(margin=margin), list[int]()
        for detours_left in range(attempt.detours, -1, -1):
            search = make_search(scene, site.regions, driving, roots, attempt, closed)
            for work in deadline.slices(site.first_slice(64)):
                state = native(advance)(search, scene, site.regions, driving, work)
                if state != RUNNING:
                    break
            if state == FOUND:
                tally = search.tally[0]
                joined = int(tally["tail"]), int(tally["head"]), search.bridge
                knots = _written(trace, search.nodes, *joined, site.radius)
                berth = berths[knots[-1]["previous"] - 1]
                return Leg(knots, berth, margin, int(tally["expansions"]))
            impasse = _impasse(site, search) if state == FULL and detours_left else []
            if not impasse:
                break
            closed += impasse
    why = "tried every manoeuvre that it knows" if state == EXHAUSTED else "filled its memory"
    raise NoRouteError(f"no route to {stop.name} {stop.given} was found: the search {why}")


def _impasse(site: Site, search: Search) -> list[int]:
    """Return the regions around the places, away from both ends, at which the trees are stuck.

    The guide leads into every gap that the core fits, also if the whole body does not.
    """
    body, nodes = site.scene.body, site.regions.nodes[:-1]
    radius = body.outer_radius + body.padding + 1.5 * site.regions.block
    found: list[int] = []
    for tree in search.trees:
        x, y = body_point(pose_of(search.nodes[tree["front"]]), body.core_x, body.core_y)
        nearest_end = min(math.hypot(x - guide.x, y - guide.y) for guide in search.guides)
        if tree["stalled"] > _STUCK and nearest_end > 2.0 * radius:
            found += np.flatnonzero(np.hypot(nodes["x"] - x, nodes["y"] - y) < radius).tolist()
    return found


def shorten(
    site: Site, driving: Driving, legs: list[Leg], ends: Ends, deadline: Deadline
) -> NDArray[np.void]:
    """Return one cheaper course through the positions at which the legs meet."""
    scene = site.scene._replace(margin=min(leg.margin for leg in legs))
    knots = legs[0].knots
    if len(legs) > 1:
        knots = np.concatenate([knots, *(leg.knots[1:] for leg in legs[1:])])
    is_hard = len(legs) > 1 or legs[0].expansions >= _HARD_SEARCH
    rounds = _THOROUGH[:: 1 if len(knots) < _LONG_COURSE else 3] if is_hard else _QUICK
    for index, (fineness, counts_wiggles) in enumerate(rounds):
        costs = driving if counts_wiggles else driving._replace(change=0.0)
        parts = _written(subdivide, knots, driving.radius, fineness)
        stride = 1 if index else min(len(parts) // _FIRST_KNOTS + 1, _WIDEST_STRIDE)
        for begin, end in deadline.ranges(len(parts), site.first_slice(32 * stride)):
            native(shortcut)(parts, scene, costs, ends, stride, begin, end)
        knots = parts[native(keep_chosen)(parts) :]
        for begin, end in deadline.ranges(len(knots), site.first_slice(8)):
            native(relax)(knots, scene, costs, ends, begin, end)
    return knots


def _written(write: Callable[..., int], *arguments: object) -> NDArray[np.void]:
    """Return the knots that a function writes. It tells their number even if they do not fit."""
    knots = np.zeros(_USUAL_KNOTS, KNOT)
    count = native(write)(*arguments, knots)
    if count > len(knots):
        knots = np.zeros(count, KNOT)
        native(write)(*arguments, knots)
    return knots[:count]
