"""Says what a blocked body touches, where and how deeply, and which option would help."""

from __future__ import annotations

import math

from rs_planner.backends.native import native
from rs_planner.obstacles.collision.body import shrunk
from rs_planner.obstacles.collision.checker import Checker, gap, nearest_cell
from rs_planner.obstacles.collision.distances import FRAME
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.space.space import Space

_HALVINGS = 10
"""Of the core's radius for the first depth that is tried, and of the step to a free one."""


def shrunk_checker(space: Space, depth: float) -> Checker | None:
    """Return the checker for a body that may overlap obstacles by so many cells."""
    body = shrunk(space.checker.body, depth)
    return None if body is None else space.checker._replace(body=body)


def is_clear(checker: Checker | None, pose: Pose) -> bool:
    """Return whether a search could set out from a pose: it needs twice the least margin."""
    return (
        checker is not None
        and native(gap)(checker, pose, 4.0 * checker.margin) > 2.0 * checker.margin
    )


def overlap(space: Space, pose: Pose) -> float:
    """Return the cells by which the padded outline must move inward to be free, if any will do."""
    body = space.checker.body
    point = space.checker._replace(body=body._replace(padding=0.0))
    room = native(gap)(point, pose, body.padding + 1.0)
    if room > 0.0:
        return max(body.padding - room, 0.0)
    # From shallow to deep, since a body with thin parts falls apart when it shrinks past them.
    low, high = body.padding, math.inf
    for share in [2.0**-n for n in range(_HALVINGS, 0, -1)] + [1.0 - 2.0**-_HALVINGS]:
        depth = body.padding + share * body.core_radius
        if is_clear(shrunk_checker(space, depth), pose):
            high = depth
            break
        low = depth
    for _ in range(_HALVINGS if high < math.inf else 0):
        middle = 0.5 * (low + high)
        is_free = is_clear(shrunk_checker(space, middle), pose)
        low, high = (low, middle) if is_free else (middle, high)
    return high


def describe(space: Space, pose: Pose, tolerance: str | None) -> str:
    """Return what the body touches at a pose. `tolerance` names an option that may help."""
    robot, grid, checker = space.robot, space.grid, space.checker
    only_padding = robot.padding > 0.0 and is_clear(space.bare, pose)
    column, row = native(nearest_cell)(space.bare, pose, checker.body.padding + 1.0)
    x, y, _ = space.to_metres(Pose(column + 0.5, row + 0.5, 0.0))
    column, row, remedies = column - FRAME, row - FRAME, []
    if not (0 <= column < grid.width and 0 <= row < grid.height):
        what = "the edge of the map"
    elif (value := int(checker.obstacles.cells[row, column])) < 0:
        what, remedies = "an unknown cell", ["allow_unknown"]
    elif value < 100:
        what, remedies = f"an occupied cell of value {value}", ["a higher occupied_threshold"]
    else:
        what = "an occupied cell"
    depth = overlap(space, pose) * grid.resolution
    part = "only the padding" if only_padding else "the footprint"
    text = f"{part} touches {what} at ({x:.3f}, {y:.3f})"
    if depth < math.inf:
        text += f", by {depth:.3f} m"
        remedies += [f"a {tolerance} above that"] if tolerance else []
    elif tolerance == "start_tolerance":
        text += ", more deeply than start_tolerance can forgive"
    elif tolerance:
        remedies.append(f"a {tolerance} that reaches free floor")
    if only_padding:
        remedies.append("less padding")
    return f"{text}; {' or '.join(remedies)} may help" if remedies else text
