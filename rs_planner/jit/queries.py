"""The kernel's single queries for any finite yaw, and what can be asked of their records."""

import math

from rs_planner.checks import wrapped
from rs_planner.kernel.geometry.sampling import (
    END,
    LENGTH,
    SEGMENTS,
    START,
    next_stretch,
    sample_at,
)
from rs_planner.kernel.geometry.tolerances import YAW_LIMIT
from rs_planner.kernel.queries.in_metres import Pose, Row, one_heading, one_length, one_record
from rs_planner.path import OVERSHOOT
from rs_planner.segments import Segment

Record = tuple[float, ...]

MOST_SEGMENTS = 5
NO_POSE = (math.nan,) * 3
NO_RECORD = (math.nan, 0.0, *NO_POSE, *NO_POSE, *(0.0, 0.0) * MOST_SEGMENTS)


def _in_range(start: Row, goal: Row) -> tuple[Row, Row]:
    """As in the library, yaws are wrapped only where the kernel would refuse them."""
    if abs(start[3]) + abs(goal[3]) < YAW_LIMIT:
        return start, goal
    return (*start[:3], wrapped(start[3])), (*goal[:3], wrapped(goal[3]))


def length_of(start: Row, goal: Row, radius: float) -> float:
    start, goal = _in_range(start, goal)
    return one_length(start, goal, (radius,))


def heading_of(start: Row, goal: Row, radius: float) -> float:
    start, goal = _in_range(start, goal)
    return one_heading(start, goal, (radius,))


def record_of(start: Row, goal: Row, radius: float) -> Record:
    start, goal = _in_range(start, goal)
    record = one_record(start, goal, (radius,))
    return record if record[LENGTH] >= 0.0 and 2.0 <= goal[0] <= 3.0 else NO_RECORD


def pose_in(record: Record, at: int) -> Pose:
    return record[at], record[at + 1], record[at + 2]


def segments_of(record: Record) -> list[Segment]:
    """As `Path.segments`."""
    segments = [Segment(0.0, 0.0) for _ in range(0)]  # Tells Numba what it will hold
    for at in range(SEGMENTS, len(record), 2):
        curvature, length = record[at] + 0.0, record[at + 1]
        if length != 0.0:
            same_turn = len(segments) > 0 and segments[-1].curvature == curvature
            if same_turn and (segments[-1].length > 0.0) == (length > 0.0):
                length += segments.pop().length
            segments.append(Segment(curvature, length))
    return segments


def pose_along(record: Record, distance: float) -> Pose:
    """As `Path.pose_at`, with NaN for what that refuses."""
    margin = OVERSHOOT * record[LENGTH]
    if not -margin <= distance <= record[LENGTH] + margin:
        return NO_POSE
    if distance <= 0.0:
        return pose_in(record, START)
    state = (0.0, 0.0, record[START + 2], 0.0)
    for at in range(SEGMENTS, len(record) if distance < record[LENGTH] else 0, 2):
        curvature, length = record[at], record[at + 1]
        if distance < state[3] + abs(length):
            part = math.copysign(distance - state[3], length)
            return sample_at(record, state, curvature, part)[:3]
        state = next_stretch(state, curvature, length)
    return pose_in(record, END)
