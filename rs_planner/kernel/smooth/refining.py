"""From a seed's word to one that reaches the goal: corners are added, fitted and dropped."""

import math
from typing import Any, NamedTuple

from rs_planner.backends.marks import compiled_apart
from rs_planner.backends.ops import maximum, minimum, sqrt, wrap
from rs_planner.kernel.smooth.fitting import fit
from rs_planner.kernel.smooth.strokes import has_long_strokes
from rs_planner.kernel.smooth.task import BARRED, FREE, MOST_CORNERS, Task, required
from rs_planner.kernel.smooth.word import (
    copy_corner,
    cost_of,
    lengthen,
    level_around,
    link,
    relink,
    smallest_corner,
    with_corner,
    without_corner,
)

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

SHALLOWEST_DIP = 0.9  # Of the curvature around it, for a first guess
SLIVER = 1e-4  # Of the length, or of a radius. A corner this short may be due to rounding alone.
TIE = 1e-10  # Of the cost. The earlier of two words wins, or the one without a sliver.
WORTH = 1e-5  # Of the cost. A word that is seen to gain less is not fitted to the end.
WORTH_DESCENT = 0.01  # Likewise for one that goes downhill, which tends to have more corners
CRUMB = 5e-4  # Of the cost. A slight corner that saves less is dropped.
SAME_CURVATURE = 1e-10
DESCENTS = 5  # Steps downhill. They bring most words to within a per cent of their least cost.
EASING = 0.3  # Of a ramp, or of the turn beside it if that is shorter: an added corner's length


class Found(NamedTuple):
    """The word in `best`: its cost, its number of corners, its final heading, and the way from
    its end to the goal."""

    cost: float
    corners: int
    heading: float
    off_x: float
    off_y: float


def nothing_under(bound: float) -> Found:
    return Found(bound, -1, 0.0, 0.0, 0.0)


@compiled_apart
def refined(task: Task, work: Any, count: int, found: Found, descents: int) -> tuple[Found, bool]:
    """Fit the word, and again without each corner that vanishes. Keep it if it is the best.

    The second result says whether the word has shown what it is worth.
    """
    word, sharpness, tolerance = work.word, task.wheels.sharpness, task.goal.position_tolerance
    is_done, margin, to_beat = False, -TIE, found.cost * (1.0 - WORTH_DESCENT * (descents > 0))
    while count >= 0:
        share = 1.0 + 2.0 * margin if margin > 0.0 else 1.0 - WORTH
        off_x, off_y, heading = fit(work, count, task, share * to_beat, descents)
        miss = sqrt(off_x * off_x + off_y * off_y)
        cost, length = cost_of(word, count, task)
        if not miss <= tolerance + task.miss_rate * abs(length):
            return found, is_done or miss != miss
        corner, size = smallest_corner(word, count, sharpness)
        if size >= 0.0 and _keeps_rules(task, word, count, length):
            is_done = True
            if cost < to_beat + margin * maximum(cost, 1.0):
                found, margin, to_beat = Found(cost, count, wrap(heading), off_x, off_y), TIE, cost
                for i in range(count + 2):
                    copy_corner(word[i], work.best[i])
        sliver = SLIVER * minimum(length, 1.0)
        if size > sliver:
            break
        # With fewer corners than the goal has numbers, a word reaches it only by chance.
        numbers = 2 if task.goal.heading_tolerance > 0.0 else 3
        is_short = count <= numbers and not _is_dip(word, corner, size)
        if is_short and size < -sliver - math.sqrt(tolerance):
            break
        count, descents = _mended(task, word, count, corner, size), 0
    return found, is_done


def polished(task: Task, work: Any, found: Found) -> Found:
    """Take the best word downhill: as it is, and then with its strokes eased."""
    for is_eased in range(2 if found.corners > 0 else 0):
        count = _load_best(task, work, found)
        count = eased(task, work.word, count, True) if is_eased else count
        found = refined(task, work, count, found, 2 * DESCENTS)[0]
    return found


def simplified(task: Task, work: Any, found: Found) -> Found:
    """Drop the slightest corner of the best word, for as long as it saves next to nothing."""
    allowed, (sharpness, top) = found.cost * (1.0 + CRUMB) / (1.0 - WORTH_DESCENT), task.wheels
    while found.corners > (3 if task.goal.heading_tolerance == 0.0 else 2):
        count = _load_best(task, work, found)
        corner, size = smallest_corner(work.word, count, sharpness)
        if size > EASING * top / sharpness:
            break
        count = _mended(task, work.word, count, corner, size)
        simpler = refined(task, work, count, nothing_under(allowed), DESCENTS)[0]
        if simpler.corners < 0:
            break
        found = simpler
    return found


def _load_best(task: Task, work: Any, found: Found) -> int:
    for i in range(1, found.corners + 1):
        copy_corner(work.best[i], work.word[i])
    if found.corners > 0:
        link(work.word, found.corners, task)
    return found.corners


def _keeps_rules(task: Task, word: Any, count: int, length: float) -> bool:
    if count == 0:  # The two ends meet, and must suit each other.
        gear = task.entry.gear if task.entry.gear != 0.0 else task.exit.gear
        before, after = required(task.entry, gear), required(task.exit, gear)
        is_smooth = before == FREE or after == FREE or abs(before - after) <= SAME_CURVATURE
        if not is_smooth or minimum(before, after) == BARRED:
            return False
    return has_long_strokes(word, count, task, length)


def _is_dip(word: Any, i: int, size: float) -> bool:
    """Whether a straight of less than nothing stands for wheels that never get quite straight."""
    return bool(word[i].side == 0.0 and size < 0.0 and level_around(word, i) != 0.0)


def _mended(task: Task, word: Any, count: int, i: int, size: float) -> int:
    """Do without a corner, or make a dip of it."""
    corner = word[i]
    if _is_dip(word, i, size):
        around = level_around(word, i)
        side = math.copysign(1.0, around)
        level = minimum(-size * task.wheels.sharpness / corner.ramps, SHALLOWEST_DIP * abs(around))
        corner.side, corner.level, corner.hold = -side, side * level, 0.0
    elif count == 1 and corner.side != 0.0 and corner.ramps > 0.0 and size < 0.0:
        return -1
    else:
        count = without_corner(word, count, i)
    return count if count == 0 or relink(word, count, task) else -1


def eased(task: Task, word: Any, count: int, at_cusps: bool) -> int:
    """Add a slight turn the other way at the word's ends, and at its cusps, while there is room.

    Slow wheels often do best to begin turning before a stroke ends, or to end it after one begins.
    """
    if count <= 0:
        return -1
    count = _with_easing(task, word, count, count, 1)
    count = _with_easing(task, word, count, 1, -1)
    i = 1
    while at_cusps and i < count:
        if word[i].gear != word[i + 1].gear:
            count = _with_easing(task, word, count, i + 1, -1)
            before, count = count, _with_easing(task, word, count, i, 1)
            i += count - before
        i += 1
    return count


def _with_easing(task: Task, word: Any, count: int, i: int, towards: int) -> int:
    """After the corner i if `towards` is 1, and before it if that is −1."""
    corner, beyond, sharpness = word[i], word[i + towards], task.wheels.sharpness
    if count == MOST_CORNERS:
        return count
    is_fixed = beyond.gear == corner.gear
    level = beyond.level if is_fixed else corner.level
    side = -corner.side if corner.side != 0.0 else math.copysign(1.0, level)
    size = corner.hold + corner.ramps * abs(corner.level) / sharpness
    length = 0.0 if is_fixed else EASING * minimum(task.wheels.top / sharpness, maximum(size, 0.0))
    new = i + 1 if towards > 0 else i
    corner.hold -= minimum(length, maximum(corner.hold, 0.0))
    count = with_corner(word, count, new, corner.gear, side, level)
    relink(word, count, task)
    lengthen(word[new], sharpness, length)
    return count
