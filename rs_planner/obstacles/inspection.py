"""The exact check as users get it: for poses, arrays of poses, and paths."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner import checks
from rs_planner.backends.native import WITHOUT_ALLOCATION, native
from rs_planner.checks import wrapped
from rs_planner.kernel.geometry.sampling import SEGMENTS, START
from rs_planner.obstacles.collision.checker import Checker, gap
from rs_planner.obstacles.collision.clothoids import drive_any
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.space.space import Placement, Space, as_arrays, can_drive, in_cells
from rs_planner.path import Path
from rs_planner.segments import end_curvatures

NUMBA_OPTIONS = WITHOUT_ALLOCATION

_FIRST_LOOK = 16.0
"""Cells within which the nearest obstacle is first looked for. The distance then doubles."""
_FAR_OFF = 1e9
"""Cells. Poses are held within this of the map, where they are just as blocked."""
_PRECISION = 1e-6
"""Cells to which the least gap along a path is narrowed down."""


def is_free(space: Space, subject: Any) -> Any:
    """Return whether the padded body is free, by the test that a start and a path must pass."""
    checker = space.checker
    if isinstance(subject, Path):
        return is_free(space, subject.start) and space.is_free(
            space.to_cells(*subject.start), subject.segments
        )
    free = _gaps(space, checker, subject, 4.0 * checker.margin) > 2.0 * checker.margin
    return free if free.ndim else bool(free)


class Scene(NamedTuple):
    """What compiled code needs for `is_free`."""

    checker: Checker
    placement: Placement


def pose_is_free(scene: Scene, pose: tuple[float, float, float]) -> bool:
    """Return `is_free` of one pose in metres, or False if that is not finite."""
    cells = in_cells(scene.placement, pose[0], pose[1], wrapped(pose[2]))
    margin = scene.checker.margin
    if not abs(cells.x) + abs(cells.y) + abs(cells.yaw) < _FAR_OFF:
        return False
    return gap(scene.checker, cells, 4.0 * margin) > 2.0 * margin


def path_is_free(scene: Scene, record: tuple[float, ...]) -> bool:
    """Return `is_free` of the record of a path without clothoids."""
    x, y, yaw = record[START], record[START + 1], record[START + 2]
    start = in_cells(scene.placement, x, y, yaw)
    return pose_is_free(scene, (x, y, yaw)) and can_drive(
        scene.checker, start, record[SEGMENTS:], (0.0,), scene.placement.resolution
    )


def least_gap(space: Space, subject: Any) -> Any:
    """Return the metres from the bare footprint to the nearest obstacle, or 0 if it touches."""
    if isinstance(subject, Path):
        return _gap_along(space, subject) * space.grid.resolution
    gaps = _gaps(space, space.bare, subject, math.inf) * space.grid.resolution
    return gaps if gaps.ndim else float(gaps)


def _gap_along(space: Space, path: Path) -> float:
    """Narrow down the widest margin with which each segment passes the collision check."""
    least = float(_gaps(space, space.bare, [path.start, path.end], math.inf).min())
    pose, resolution = space.to_cells(*path.start), space.grid.resolution
    for segment in path.segments:
        numbers, low, margin = as_arrays([segment]), 0.0, least - 0.5 * _PRECISION
        while least - low > _PRECISION:
            if native(can_drive)(space.bare._replace(margin=margin), pose, *numbers, resolution):
                low = margin
            else:
                least = margin
            margin = 0.5 * (low + least)
        if low == 0.0:
            return 0.0
        begin, end = end_curvatures(segment)
        pose = drive_any(pose, begin * resolution, end * resolution, segment.length / resolution)
        least = min(least, native(gap)(space.bare, pose, least + 1.0))
    return least


def _gaps(space: Space, checker: Checker, poses: Any, enough: float) -> NDArray[np.float64]:
    table = checks.table("the pose or poses", poses, (3,))
    rows = table.reshape(-1, 3).astype(np.float64)
    if not np.isfinite(rows).all():
        index = np.unravel_index(np.isfinite(rows).all(axis=1).argmin(), table.shape[:-1])
        checks.pose(checks.row_name("the pose", tuple(map(int, index))), table[index])
    with np.errstate(all="ignore"):
        cells = np.array(space.to_cells(rows[:, 0], rows[:, 1], checks.wrapped_array(rows[:, 2])))
    cells = np.ascontiguousarray(np.nan_to_num(cells, nan=_FAR_OFF).clip(-_FAR_OFF, _FAR_OFF).T)
    gaps = np.empty(len(rows))
    native(_fill_gaps)(checker, cells, enough, gaps)
    return gaps.reshape(table.shape[:-1])


def _fill_gaps(
    checker: Checker, poses: NDArray[np.float64], enough: float, gaps: NDArray[np.float64]
) -> None:
    for i in range(len(gaps)):
        pose, look = Pose(poses[i, 0], poses[i, 1], poses[i, 2]), min(_FIRST_LOOK, enough)
        found = gap(checker, pose, look)
        while found > look - _PRECISION and look < enough:
            look = min(2.0 * look, enough)
            found = gap(checker, pose, look)
        gaps[i] = max(found, 0.0)
