"""Writes a path as a summary, as JSON or as CSV."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rs_planner.path import Path
from rs_planner.samples import Samples
from rs_planner.segments import Segment, end_curvatures
from rs_planner.timing.trajectory import Trajectory

# Version 2 gives each segment a sharpness. A reader of version 1 would take its clothoids for arcs,
# so a path that has any is written as 2, and every other path as 1.
JSON_VERSION = 2
_TIMING = ("time", "speed", "wait")
_ROWS_AT_ONCE = 10_000


class Misses(NamedTuple):
    """Metres by which a path misses the start, the goal and each waypoint, where it may."""

    start: float | None
    goal: float | None
    waypoints: list[float] | None


def missed_ends(misses: Misses) -> list[str]:
    """Say what the path does in place of meeting them."""
    ends = (("begins", misses.start, "start"), ("ends", misses.goal, "goal"))
    return [f"{verb} {_size(miss)} m beside the {end}" for verb, miss, end in ends if miss]


def summary(path: Path, misses: Misses, duration: float | None, degrees: bool) -> str:
    """Return the word, the length, the ends and a table of the segments."""
    unit, in_unit = ("deg", math.degrees) if degrees else ("rad", float)
    lines = [f"word       {path.word or '(none)'}", f"length     {_short(path.length)} m"]
    if duration is not None:
        lines.append(f"duration   {_short(duration)} s")
    for name, (x, y, yaw) in (("start", path.start), ("end", path.end)):
        lines.append(f"{name:10} x {_short(x)}  y {_short(y)}  yaw {_short(in_unit(yaw))} {unit}")
    lines += [f"miss       {text}" for text in missed_ends(misses)]
    if misses.waypoints and round(worst := max(misses.waypoints), 4):
        number = misses.waypoints.index(worst) + 1
        lines.append(f"miss       passes waypoints at up to {_short(worst)} m, number {number}")
    if path.waypoint_distances:
        lines.append(f"waypoints  at {', '.join(map(_short, path.waypoint_distances))} m")
    segments, is_smooth = path.segments, _has_clothoids(path)
    if segments:
        more = "  curvature (1/m)" * is_smooth
        lines += ["", f"segment  steering  direction  length (m)  turn ({unit}){more}"]
    for index, segment in enumerate(segments, start=1):
        curvature, length = segment
        direction = "forward" if length > 0 else "reverse"
        size = _size(abs(length))
        turn = _short(in_unit(curvature * length))
        ends = end_curvatures(segment) if segment.sharpness else (curvature,)
        more = f"  {' to '.join(f'{_short(end):>7}' for end in ends)}" * is_smooth
        lines.append(
            f"{index:7}  {_steering(segment):8}  {direction:9}  {size:>10}  {turn:>10}{more}"
        )
    return "\n".join(lines) + "\n"


def as_json(
    path: Path,
    misses: Misses,
    duration: float | None,
    samples: Samples | Trajectory | None,
    degrees: bool,
) -> str:
    """Return the path under the library's names."""
    is_smooth = _has_clothoids(path)
    fields = (*Segment._fields, "sharpness") if is_smooth else Segment._fields
    document: dict[str, object] = {
        "version": JSON_VERSION if is_smooth else 1,
        "angle_unit": "degrees" if degrees else "radians",
        "word": path.word,
        "length": path.length,
        "start": _in_unit(path.start, degrees).tolist(),
        "end": _in_unit(path.end, degrees).tolist(),
        "segments": [{name: getattr(each, name) for name in fields} for each in path.segments],
        "waypoint_distances": list(path.waypoint_distances),
    }
    names = ("start_miss", "goal_miss", "waypoint_misses", "duration")
    named = zip(names, (*misses, duration), strict=True)
    document |= {name: value for name, value in named if value is not None}
    if samples is not None:
        arrays = {"poses": _in_unit(samples.poses, degrees), **_columns(samples)}
        document["samples"] = {name: array.tolist() for name, array in arrays.items()}
    return json.dumps(document) + "\n"


def as_csv(samples: Samples | Trajectory, degrees: bool) -> Iterator[str]:
    """Yield the samples as CSV, in pieces."""
    columns = dict(zip(("x", "y", "yaw"), _in_unit(samples.poses, degrees).T, strict=True))
    columns |= _columns(samples)
    table = np.column_stack(list(columns.values())) + 0.0
    line = ",".join("%d" if name == "direction" else "%r" for name in columns) + "\n"
    yield ",".join(columns) + "\n"
    for first in range(0, len(table), _ROWS_AT_ONCE):
        yield "".join(line % tuple(row) for row in table[first : first + _ROWS_AT_ONCE].tolist())


def _columns(samples: Samples | Trajectory) -> dict[str, np.ndarray]:
    """All arrays but the poses."""
    names = (*Samples._fields[1:], *(_TIMING if isinstance(samples, Trajectory) else ()))
    return {name: getattr(samples, name) for name in names}


def _has_clothoids(path: Path) -> bool:
    return any(segment.sharpness for segment in path.segments)


def _steering(segment: Segment) -> str:
    if segment.sharpness:
        return "clothoid"
    return "left" if segment.curvature > 0 else "right" if segment.curvature < 0 else "straight"


def _in_unit(poses: Sequence[float] | np.ndarray, degrees: bool) -> np.ndarray:
    converted = np.array(poses, dtype=np.float64)
    if degrees:
        # Rounded, so that 30 degrees come back as 30 and not as 29.999999999999996.
        converted[..., 2] = np.degrees(converted[..., 2]).round(12)
    return converted


def _size(metres: float) -> str:
    return f"{metres:.4f}" if metres >= 1e-4 else f"{metres:.1e}"


def _short(value: float) -> str:
    return f"{round(value, 4) + 0.0:.4f}"  # adding zero drops the sign of -0.0
