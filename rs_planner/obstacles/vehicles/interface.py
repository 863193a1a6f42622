"""All that the search, the shortening and the replanning know of a vehicle.

A vehicle is a package with a function of each of these names. Solvers call the ones here, and
`Problem.compiled` binds them to the vehicle's. Poses and costs are in cells. `strokes` are the two
that adjoin a course's start and its end.
"""

from __future__ import annotations

from rs_planner.backends.binding import declared
from rs_planner.obstacles.collision.checker import Checker
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.course import Course
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import Strokes
from rs_planner.path import Path

QUICK, USUAL, THOROUGH = range(3)
"""How hard `steer` tries. A quick course may be dearer, and takes a fraction of the time."""
NEAR_SHAPES = 6
"""How many courses `steer_near` has."""


@declared
def steer(
    checker: Checker,
    driving: Driving,
    start: Pose,
    end: Pose,
    strokes: Strokes,
    bound: float,
    effort: int,
) -> tuple[float, Course]:
    """Return the cheapest course between two poses, obstacles aside, and its cost.

    The cost includes the joints with the strokes, but no penalty. It may be returned as infinite
    if it is at least `bound`, or if the course is blocked.
    """
    raise NotImplementedError


@declared
def steer_near(
    driving: Driving, end: Pose, strokes: Strokes, gear: float, shape: int, reach: float
) -> tuple[float, Course]:
    """Return by how much a short course in one gear misses a pose, and that course.

    It begins at the origin and ends in the pose's heading. A miss beyond `reach` may be infinite.
    """
    raise NotImplementedError


@declared
def estimate(driving: Driving, start: Pose, end: Pose, strokes: Strokes, effort: int) -> float:
    """Return quickly about what `steer` would cost, and rather less than more."""
    raise NotImplementedError


@declared
def best_heading(driving: Driving, start: Pose, x: float, y: float, strokes: Strokes) -> float:
    """Return a heading in which a position is cheap to reach."""
    raise NotImplementedError


@declared
def step(driving: Driving, begin: float, turn: float, radii: float) -> Course:
    """Return a course of a signed length, steering from the turn `begin`, or FREE, to another."""
    raise NotImplementedError


@declared
def wheel_bin(driving: Driving, turn: float, radii: float) -> int:
    """Return a number from 0 to 1020. Wheels with the same are alike to steps of this length."""
    raise NotImplementedError


@declared
def search_steps(driving: Driving) -> tuple[float, float]:
    """Return the least radii that a turning step needs, and the turn to set out with from rest."""
    raise NotImplementedError


@declared
def steers_at_once() -> bool:
    """Return whether any segment may follow any other."""
    raise NotImplementedError


@declared
def can_follow(driving: Driving, path: Path, radius: float, turn: float) -> bool:
    """Return whether a path, in metres like the radius, is one of this vehicle's from a turn."""
    raise NotImplementedError


@declared
def lead_in(driving: Driving, path: Path, radius: float, turn: float) -> Path:
    """Return a path with its beginning changed to suit wheels at a turn. Its start may move."""
    raise NotImplementedError
