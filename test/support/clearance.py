"""Proves with Shapely that a path is free. It shares no geometry with the planner."""

import math

import numpy as np
import shapely

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(24)
TOUCHING = 1e-9  # Metres. A stretch that cannot be proved free at this scale is a collision.


class Obstacles:
    """The blocked cells of a map and all beyond it, in metres in the grid's own frame."""

    def __init__(self, world, occupied_threshold=100, allow_unknown=False):
        blocked = world.cells >= occupied_threshold
        if not allow_unknown:
            blocked |= world.cells < 0
        change = np.diff(np.pad(blocked, ((0, 0), (1, 1))).astype(np.int8), axis=1)
        (rows, begins), (_, ends) = np.nonzero(change == 1), np.nonzero(change == -1)
        height, width = blocked.shape
        far = 1e7
        beyond = [
            (-far, -far, 0, far),
            (width, -far, far, far),
            (-far, -far, far, 0),
            (-far, height, far, far),
        ]
        boxes = np.vstack([np.column_stack([begins, rows, ends, rows + 1]), beyond])
        self._tree = shapely.STRtree(shapely.box(*(boxes * world.grid.resolution).T))
        self._origin = world.grid.origin

    def clearance(self, footprint, pose, padding=0.0):
        """The distance from the padded body at a pose to the obstacles: 0 or less if it touches."""
        return self._clearances(footprint, np.array([self._local(pose)]), padding)[0]

    def clearances(self, footprint, poses):
        """The same for many poses."""
        return self._clearances(footprint, np.array([self._local(pose) for pose in poses]), 0.0)

    def touched_at(self, footprint, start, segments, padding=0.0):
        """A distance along the segments at which the body touches, or None if it never does.

        Between two poses the body is free if their clearances add up to more than any point of
        it moves. Stretches for which that fails are halved until it holds.
        """
        pose, driven = np.array(self._local(start)), 0.0
        points = np.array([(0.0, 0.0)] if np.ndim(footprint) == 0 else footprint, float)
        for segment in segments or [(0.0, 0.0)]:
            length, curvature = segment[1], _curvature_of(segment)
            ends = curvature(np.array([[0.0], [length]]))
            speed = np.hypot(1 - ends * points[:, 1], ends * points[:, 0]).max()
            low, high = np.array([0.0]), np.array([length])
            at_low, at_high = (
                self._clearances(footprint, _driven(pose, curvature, s), padding)
                for s in (low, high)
            )
            while len(low):
                nearest = np.minimum(at_low, at_high)
                if nearest.min() <= TOUCHING:
                    where = np.where(at_low < at_high, low, high)[nearest.argmin()]
                    return driven + abs(where)
                open_ = at_low + at_high <= speed * np.abs(high - low)
                low, high, at_low, at_high = (a[open_] for a in (low, high, at_low, at_high))
                middle = (low + high) / 2
                at_middle = self._clearances(footprint, _driven(pose, curvature, middle), padding)
                low, high = np.r_[low, middle], np.r_[middle, high]
                at_low, at_high = np.r_[at_low, at_middle], np.r_[at_middle, at_high]
            pose, driven = _driven(pose, curvature, np.array([length]))[0], driven + abs(length)
        return None

    def _local(self, pose):
        x, y, yaw = self._origin
        dx, dy, sin, cos = pose[0] - x, pose[1] - y, math.sin(yaw), math.cos(yaw)
        return dx * cos + dy * sin, dy * cos - dx * sin, pose[2] - yaw

    def _clearances(self, footprint, poses, padding):
        if np.ndim(footprint) == 0:
            bodies, padding = shapely.points(poses[:, :2]), padding + footprint
        else:
            corners = np.asarray(footprint, float) @ (1, 1j) * np.exp(1j * poses[:, 2:])
            corners += poses[:, :1] + 1j * poses[:, 1:2]
            bodies = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
        _, distances = self._tree.query_nearest(bodies, return_distance=True, all_matches=False)
        return distances - padding


def _curvature_of(segment):
    """As a function of the signed length driven."""
    sharpness, half = getattr(segment, "sharpness", 0.0), abs(segment[1]) / 2
    return lambda lengths: segment[0] + sharpness * (np.abs(lengths) - half)


def _driven(pose, curvature, lengths):
    turns = curvature(lengths / 2) * lengths
    chords = lengths * np.sinc(turns / (2 * math.pi)) * np.exp(1j * (pose[2] + turns / 2))
    if curvature(0.0) != curvature(1.0):
        on_the_way = lengths[:, None] * (0.5 + 0.5 * POINTS)
        yaws = pose[2] + curvature(on_the_way / 2) * on_the_way
        chords = 0.5 * lengths * (np.exp(1j * yaws) @ WEIGHTS)
    return pose + np.column_stack([chords.real, chords.imag, turns])
