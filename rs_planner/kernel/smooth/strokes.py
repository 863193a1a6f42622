"""How long a word's strokes must be. A stroke is given by its first and its last corner."""

from typing import Any

from rs_planner.backends.ops import maximum, minimum
from rs_planner.kernel.smooth.task import FREE, Task
from rs_planner.kernel.smooth.word import ramp_into

NUMBA_OPTIONS = {"_nrt": False, "forceinline": False}

# Of a ramp to full lock, or of the whole curve if that is less. A shorter stroke after a rolling
# start or between cusps would be a stop to turn the wheels, in disguise.
SHORTEST_OF_RAMP, SHORTEST_OF_CURVE = 0.25, 0.05


def shortest_beside(driven: float, sharpness: float) -> float:
    return minimum(SHORTEST_OF_CURVE * driven, SHORTEST_OF_RAMP / sharpness)


def least_length(task: Task, driven: float, hides_jump: bool) -> float:
    """Of a stroke in a word of this length. A stroke that the word rolls into adds to that."""
    if not hides_jump:
        return task.min_stroke
    if minimum(task.exit.forward, task.exit.reverse) < FREE:
        driven += minimum(task.exit.stroke, 1.0 / task.wheels.sharpness)
    return maximum(task.min_stroke, shortest_beside(driven, task.wheels.sharpness))


def end_of_stroke(word: Any, count: int, first: int) -> int:
    last = first
    while last < count and word[last + 1].gear == word[first].gear:
        last += 1
    return last


def stroke_length(word: Any, count: int, task: Task, first: int, last: int) -> float:
    """With what it drives before the word begins, or after it ends."""
    gear, length = word[first].gear, ramp_into(word, last + 1, task.wheels.sharpness)
    for i in range(first, last + 1):
        length += ramp_into(word, i, task.wheels.sharpness) + word[i].hold
    if first == 1 and task.entry.gear * gear >= 0.0:
        length += task.entry.stroke
    if last == count and task.exit.gear * gear >= 0.0:
        length += task.exit.stroke
    return length


def least_stroke(word: Any, count: int, task: Task, first: int, last: int, driven: float) -> float:
    """It hides a jump unless one of its ends is a start or a goal at which the vehicle stands."""
    follows_cusp = first > 1 or task.entry.gear * word[first].gear < 0.0
    ends_in_cusp = last < count or task.exit.gear * word[last].gear < 0.0
    if not (follows_cusp or ends_in_cusp):
        return 0.0
    stands_first = not follows_cusp and word[0].gear == 0.0
    stands_last = not ends_in_cusp and word[count + 1].gear == 0.0
    return least_length(task, driven, not (stands_first or stands_last))


def has_long_strokes(word: Any, count: int, task: Task, driven: float) -> bool:
    """Whether no stroke is too short: the word's own, or one that a cusp at its end cuts off."""
    entry, after = task.entry, task.exit
    if count == 0:
        return (
            entry.gear * after.gear >= 0.0 or minimum(entry.stroke, after.stroke) >= task.min_stroke
        )
    for end, corner, beyond in (entry, word[1], word[0]), (after, word[count], word[count + 1]):
        is_cut = end.gear * corner.gear < 0.0
        if is_cut and end.stroke < least_length(task, driven, beyond.gear != 0.0):
            return False
    first = 1
    while first <= count:
        last = end_of_stroke(word, count, first)
        least = least_stroke(word, count, task, first, last, driven)
        if stroke_length(word, count, task, first, last) < least:
            return False
        first = last + 1
    return True
