"""What the search hands to the shortening."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rs_planner.obstacles.space.waypoints import FreePose


class Leg(NamedTuple):
    """A free path to a free pose, and the margin that it keeps.

    `cost` is the search's, and `estimate` is about the least that any path between its ends costs.
    """

    knots: NDArray[np.void]
    free_pose: FreePose
    margin: float
    cost: float
    estimate: float
