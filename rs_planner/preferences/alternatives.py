"""`candidates`: every classical path to a goal."""

import bisect
import math
import operator

import numpy as np
from numpy.typing import ArrayLike

from rs_planner import checks
from rs_planner.kernel.geometry.curve import Curve
from rs_planner.kernel.geometry.frame import slack_at, to_local
from rs_planner.kernel.geometry.tolerances import EPSILON
from rs_planner.kernel.words.all_words import MOST_ROUTES
from rs_planner.path import Path, make_path
from rs_planner.preferences import solvers
from rs_planner.preferences.plain import path_of, plain_path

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
    checks.pose("goal", goal)
    best = plain_path(start, goal, turning_radius)
    pose, end, radius = best.start, best.end, checks.positive("turning_radius", turning_radius)
    x, y, phi, noise = to_local(*pose, *end, radius)
    curves = np.empty((MOST_ROUTES, len(Curve._fields)))
    count = solvers.all_curves()(x, y, phi, noise, curves)
    # Where a word's segment is about to vanish, a slack in the goal moves its arcs by the root.
    same = 8.0 * math.sqrt(slack_at(x, y, phi, noise)) * radius

    paths, lengths = [best], [best.length]
    found = [path_of(pose, end, curve, radius) for curve in curves[:count].tolist()]
    found.sort(key=operator.attrgetter("length"))
    if len(found) > 1 and found[0].length <= best.length + same < found[1].length:
        del found[0]  # The one shortest word is the plan's.
    for path in found:
        length = path.length
        if not length < math.inf:
            raise checks.overflow("goal", pose, end, "turning_radius", radius)
        if length < lengths[0] * (1.0 - TIE):
            continue  # Only the slack makes a path shorter than the shortest.
        if length <= lengths[-1] + same:
            as_long = paths[bisect.bisect_left(lengths, length - same) :]
            if any(_is_same(path, other, same) for other in as_long):
                continue
        paths.append(path if length >= lengths[-1] else _rounded_up(path, lengths[-1]))
        lengths.append(paths[-1].length)
    return paths


def _is_same(path: Path, other: Path, tolerance: float) -> bool:
    """Whether two paths drive the same segments, apart from ones shorter than the tolerance."""
    mine, theirs = ([s for s in p.segments if abs(s.length) > tolerance] for p in (path, other))
    return len(mine) == len(theirs) and all(
        a.curvature * b.curvature >= 0.0
        and bool(a.curvature) == bool(b.curvature)
        and abs(a.length - b.length) <= tolerance
        for a, b in zip(mine, theirs, strict=True)
    )


def _rounded_up(path: Path, length: float) -> Path:
    """A path that ties with one of this length, with its last digits no longer putting it ahead."""
    stretch = length / path.length + 8.0 * EPSILON
    return make_path(path.start, path.end, [(c, metres * stretch) for c, metres in path.segments])
