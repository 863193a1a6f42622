"""The kernel's entries for one query from Python, compiled or on `math`, chosen at first use.

Each takes a start, a goal and a radius as the user gave them. Its result, or the first number of
it, is NaN unless these are plain floats and ints that make a usable query.
"""

import math

from rs_planner import checks
from rs_planner.backends.unpacking import at_first_use
from rs_planner.kernel.queries import in_metres
from rs_planner.path import Path, from_record

length = at_first_use(globals(), "length", in_metres.one_length, math.nan)
heading = at_first_use(globals(), "heading", in_metres.one_heading, math.nan, (2,))
record = at_first_use(globals(), "record", in_metres.one_record, (math.nan,))


def shortest(start: object, goal: object, turning_radius: object) -> Path:
    """The general way to one path: it converts any numbers, and names what is wrong."""
    pose, end = checks.pose("start", start), checks.goal("goal", goal)
    radius = checks.positive("turning_radius", turning_radius)
    found = record(pose, end, radius)
    if not found[0] >= 0.0:
        raise checks.overflow("goal", pose, end, "turning_radius", radius)
    return from_record(found)
