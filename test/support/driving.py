"""Driving segments, independently of the package."""

import numpy as np

from benchmarks.validation import goals


def drive(start, segments):
    """The pose that the segments, each (curvature, length), lead to. Its yaw is not wrapped."""
    curvatures, lengths = np.array(list(segments), float).reshape(-1, 2).T
    return tuple(goals.drive(np.array(start, float), curvatures, lengths).tolist())
