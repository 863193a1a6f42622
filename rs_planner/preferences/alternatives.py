"""`candidates`: every classical path to a goal."""

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..kernel.all_words import MOST_ROUTES
from ..kernel.frame import slack_at, to_local
from ..kernel.route import Route
from ..kernel.tolerances import EPSILON
from ..path import Path, make_path
from . import solvers
from .legs import pieces_of, shortest

TIE = 1e-12  # Of the length. Two solvers' roundings of one length lie this close.


def candidates(start: ArrayLike, goal: ArrayLike, turning_radius: float) -> list[Path]:
    """Every distinct path to a pose among the 48 words of Reeds and Shepp, shortest first.

    The first is the path of `plan`.

    Args:
        start: (x, y, yaw), in metres and radians.
        goal: Likewise. Its heading is required: without one the paths are not countable.
        turning_radius: In metres.

    Raises:
        InvalidInputError: An argument is unusable.
    """
    pose, end = checks.pose("start", start), checks.pose("goal", goal)
    radius = checks.positive("turning_radius", turning_radius)
    best = shortest("goal", pose, end, radius)
    x, y, phi, noise = to_local(*pose, *end, radius)
    routes = np.empty((MOST_ROUTES, len(Route._fields)))
    count = solvers.all_routes()(x, y, phi, noise, routes)
    paths = [make_path(pose, end, pieces_of(route, radius)) for route in routes[:count].tolist()]
    if not all(path.length < np.inf for path in paths):
        raise checks.overflow("goal", pose, end, "turning_radius", radius)

    # Where a word's segment is about to vanish, a slack in the goal moves its arcs by the root.
    same = 8.0 * slack_at(x, y, phi, noise) ** 0.5 * radius
    distinct = [best]
    for path in sorted(paths, key=lambda path: path.length):
        if not any(_is_same(path, other, same) for other in distinct):
            distinct.append(_not_shorter(path, best.length))
    return sorted(distinct, key=lambda path: path.length)


def _is_same(path: Path, other: Path, tolerance: float) -> bool:
    """Whether two paths drive the same segments, apart from ones shorter than the tolerance."""
    if abs(path.length - other.length) > tolerance:
        return False
    mine, theirs = ([s for s in p.segments if abs(s.length) > tolerance] for p in (path, other))
    return len(mine) == len(theirs) and all(
        a.curvature * b.curvature >= 0.0
        and bool(a.curvature) == bool(b.curvature)
        and abs(a.length - b.length) <= tolerance
        for a, b in zip(mine, theirs, strict=True)
    )


def _not_shorter(path: Path, length: float) -> Path:
    """The path, with its last digits rounded up if they alone put it ahead of `plan`'s."""
    if not length * (1.0 - TIE) <= path.length < length:
        return path
    stretch = length / path.length + 8.0 * EPSILON
    return make_path(path.start, path.end, [(c, metres * stretch) for c, metres in path.segments])
