"""A smooth curve as a list of corners, with a ramp between neighbours of the same gear.

A corner is where the curvature rests or turns round. It has a `level` of curvature, which it holds
for a length `hold`. A straight has `side` 0 and level 0. A turn has side ±1, and its level is the
farthest to that side that the curvature gets: only at its `ceiling` is it held. Between two left
turns, a right one whose level is still to the left is a dip in the steering.

Corners count from 1. Those before the first and after the last stand for the two ends, and have
gear 0 where the curvature is free. While a word is fitted, any of its lengths may be negative.
"""

import math
from typing import Any

from rs_planner.backends.ops import maximum, minimum, sqrt
from rs_planner.kernel.objective import prices, toll
from rs_planner.kernel.smooth.task import BARRED, FREE, MOST_CORNERS, Task, required

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

HINT = 0  # The seed that the caller writes: a plain path
# Of the top curvature. A fitted turn goes no farther to the wrong side, where it would curl up.
OVERSHOOT = 1.5
# Radii, and of full lock. A ramp that goes no farther the wrong way is none, but for rounding.
BACKWARDS = 5e-11
SAME_SIZE = 1e-9  # Of a corner. Those of a symmetric word differ by rounding alone.


def link(word: Any, count: int, task: Task) -> bool:
    """Work out the ends, and each corner's ramps and ceiling. False if an end is barred."""
    first, last = required(task.entry, word[1].gear), required(task.exit, word[count].gear)
    _set_end(word[0], word[1].gear, first)
    _set_end(word[count + 1], word[count].gear, last)
    for i in range(1, count + 2):
        earlier, corner = word[i - 1], word[i]
        slope = corner.side if corner.side != 0.0 else -earlier.side
        if slope == 0.0:
            slope = 1.0 if corner.level >= earlier.level else -1.0
        corner.slope = slope if corner.gear == earlier.gear else 0.0
    for i in range(1, count + 1):
        corner = word[i]
        corner.ramps = abs(corner.slope) + abs(word[i + 1].slope)
        before, after = bases(word, i)
        ceiling = maximum(task.wheels.top, maximum(before, after))
        corner.floor = minimum(minimum(before, after), 0.0) - OVERSHOOT * task.wheels.top
        corner.ceiling = ceiling if corner.ramps > 0.0 else 1.0
    return first != BARRED and last != BARRED


def _set_end(end: Any, gear: float, curvature: float) -> None:
    is_fixed = BARRED < curvature < FREE
    end.gear, end.level = (gear, curvature) if is_fixed else (0.0, 0.0)
    end.side, end.hold = 0.0, 0.0


def bases(word: Any, i: int) -> tuple[float, float]:
    """The curvatures, towards its side, between which a turn lies: 0, or those of the ends."""
    earlier, corner, later = word[i - 1], word[i], word[i + 1]
    before = corner.side * earlier.level if earlier.side == 0.0 else 0.0
    return before, corner.side * later.level if later.side == 0.0 else 0.0


def turning_of(word: Any, i: int, sharpness: float) -> float:
    """How much more a turn turns than the least that its bases allow."""
    corner, (before, after) = word[i], bases(word, i)
    peak, base = corner.side * corner.level, maximum(maximum(before, after), 0.0)
    return float(
        0.5 * corner.ramps * (peak - base) * (peak + base) / sharpness + peak * corner.hold
    )


def set_turning(word: Any, i: int, sharpness: float, turning: float) -> None:
    corner, (before, after) = word[i], bases(word, i)
    base, ceiling = maximum(maximum(before, after), 0.0), corner.ceiling
    spare = turning - 0.5 * corner.ramps * (ceiling - base) * (ceiling + base) / sharpness
    if spare >= 0.0 or corner.ramps == 0.0:
        corner.level, corner.hold = corner.side * ceiling, spare / ceiling
    else:
        peak = sqrt(base * base + 2.0 * sharpness * maximum(turning, 0.0) / corner.ramps)
        corner.level, corner.hold = corner.side * peak, 0.0


def lengthen(corner: Any, sharpness: float, length: float) -> None:
    """Put a length into a corner, or take it out. A turn first grows, and then is held."""
    if corner.side == 0.0 or corner.ramps == 0.0:
        corner.hold += length
        return
    peak, per_length = corner.side * corner.level, sharpness / corner.ramps
    spare = corner.hold + length - (corner.ceiling - peak) / per_length
    if spare >= 0.0:
        corner.level, corner.hold = corner.side * corner.ceiling, spare
    else:
        peak = maximum(peak + (corner.hold + length) * per_length, corner.floor)
        corner.level, corner.hold = corner.side * peak, 0.0


def ramp_into(word: Any, i: int, sharpness: float) -> float:
    return float(word[i].slope * (word[i].level - word[i - 1].level) / sharpness)


def cost_of(word: Any, count: int, task: Task) -> tuple[float, float]:
    """The cost, with that of a cusp at either end, and the length."""
    cost, driven, gear = 0.0, 0.0, task.entry.gear
    for i in range(1, count + 2 if count else 0):
        length = ramp_into(word, i, task.wheels.sharpness) + word[i].hold
        if word[i].gear != 0.0:
            cost += length * prices(task.weights, word[i].gear)[0]
            cost += toll(gear, word[i].gear, task.weights)
            driven, gear = driven + length, word[i].gear
    return cost + toll(gear, task.exit.gear, task.weights), driven


def smallest_corner(word: Any, count: int, sharpness: float) -> tuple[int, float]:
    """The corner that is nearest to vanishing, and the length that it has left."""
    found, least = 0, math.inf
    for i in range(1, count + 1):
        has_ramps = word[i].side != 0.0 and word[i].ramps > 0.0
        size = math.inf if has_ramps else 0.0
        if has_ramps and word[i].slope != 0.0:
            size = ramp_into(word, i, sharpness)
        if has_ramps and word[i + 1].slope != 0.0:
            size = minimum(size, ramp_into(word, i + 1, sharpness))
        is_backwards = size * maximum(sharpness, 1.0) < -BACKWARDS
        size = size if is_backwards else maximum(size, 0.0) + word[i].hold
        # Of two corners with no ramp between them, the one at the end of its stroke goes.
        is_tie = abs(size - least) <= SAME_SIZE * abs(size)
        if word[i].ramps < word[found].ramps if is_tie else size < least:
            found, least = i, size
    return found, least


def level_around(word: Any, i: int) -> float:
    """The lesser curvature that a corner has a ramp from or to, if all are to one side, or 0."""
    before = word[i - 1].level if word[i].slope != 0.0 else word[i + 1].level
    after = word[i + 1].level if word[i + 1].slope != 0.0 else before
    is_one_sided = word[i].ramps > 0.0 and before * after > 0.0
    return math.copysign(minimum(abs(before), abs(after)), before) if is_one_sided else 0.0


def with_corner(word: Any, count: int, i: int, gear: float, side: float, level: float) -> int:
    """Put in a corner of no length as the i-th. Return how many there are. `link` must follow."""
    for j in range(count, i - 1, -1):
        copy_corner(word[j], word[j + 1])
    word[i].gear, word[i].side, word[i].level, word[i].hold = gear, side, level, 0.0
    return count + 1


def relink(word: Any, count: int, task: Task) -> bool:
    """As `link`, once corners have come or gone: a turn's ramps and ceiling may be others now."""
    if not link(word, count, task):
        return False
    for i in range(1, count + 1):
        if word[i].side != 0.0 and word[i].ramps == 0.0:
            word[i].hold *= abs(word[i].level)
            word[i].level = word[i].side
        lengthen(word[i], task.wheels.sharpness, 0.0)
    return True


def without_corner(word: Any, count: int, i: int) -> int:
    """Take a corner out, and merge its neighbours if they are alike. Return how many are left."""
    earlier, later, gone = word[i - 1], word[i + 1], 1
    if 1 < i < count and earlier.gear == later.gear and earlier.side == later.side:
        earlier.level = earlier.side * maximum(
            earlier.side * earlier.level, later.side * later.level
        )
        earlier.hold, gone = earlier.hold + later.hold, 2
    for j in range(i, count + 1 - gone):
        copy_corner(word[j + gone], word[j])
    return count - gone


def copy_corner(source: Any, target: Any) -> None:
    target.gear, target.side, target.slope = source.gear, source.side, source.slope
    target.level, target.hold = source.level, source.hold


def add_to_hint(steps: Any, count: int, curvature: float, length: float) -> int:
    """Append a plain segment to a hint of so many, if there is room. Return how many it has."""
    if length != 0.0 and count < MOST_CORNERS:
        step = steps[HINT * MOST_CORNERS + count]
        step.gear, step.amount, count = math.copysign(1.0, length), abs(length), count + 1
        step.side = math.copysign(1.0, curvature) if curvature != 0.0 else 0.0
    if count < MOST_CORNERS:
        steps[HINT * MOST_CORNERS + count].gear = 0.0
    return count


def load(word: Any, steps: Any, seed: int, task: Task) -> int:
    """Make a word of a seed. Return the number of its corners, or −1 if an end is barred."""
    count, first, sharpness = 0, seed * MOST_CORNERS, task.wheels.sharpness
    while count < MOST_CORNERS and steps[first + count].gear != 0.0:
        step, corner = steps[first + count], word[count + 1]
        corner.gear, corner.side, corner.level = step.gear, step.side, 0.0
        corner.hold, count = maximum(step.amount, 0.0), count + 1
    if count > 0 and not link(word, count, task):
        return -1
    for i in range(1, count + 1):
        if word[i].side != 0.0:
            before, after = bases(word, i)
            least = least_turning(before, after, word[i].ramps, sharpness)
            set_turning(word, i, sharpness, steps[first + i - 1].amount - least)
    return count


def least_turning(before: float, after: float, ramps: float, sharpness: float) -> float:
    """What a turn between these bases turns if it goes no farther to its side than it must."""
    base = maximum(maximum(before, after), 0.0)
    return 0.5 * (ramps * base * base - before * before - after * after) / sharpness
