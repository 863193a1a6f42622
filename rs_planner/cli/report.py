"""Writes a path as a summary, as JSON or as CSV."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rs_planner.path import Path

JSON_VERSION = 1
SAMPLE_COLUMNS = ("x", "y", "yaw", "distance", "curvature", "direction")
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


def summary(path: Path, misses: Misses, degrees: bool) -> str:
    """Return the word, the length, the ends and a table of the segments."""
    unit, in_unit = ("deg", math.degrees) if degrees else ("rad", float)
    lines = [f"word       {path.word or '(none)'}", f"length     {_short(path.length)} m"]
    for name, (x, y, yaw) in (("start", path.start), ("end", path.end)):
        lines.append(f"{name:10} x {_short(x)}  y {_short(y)}  yaw {_short(in_unit(yaw))} {unit}")
    lines += [f"miss       {text}" for text in missed_ends(misses)]
    if misses.waypoints and round(worst := max(misses.waypoints), 4):
        number = misses.waypoints.index(worst) + 1
        lines.append(f"miss       passes waypoints at up to {_short(worst)} m, number {number}")
    if path.waypoint_distances:
        lines.append(f"waypoints  at {', '.join(map(_short, path.waypoint_distances))} m")
    if path.segments:
        lines += ["", f"segment  steering  direction  length (m)  turn ({unit})"]
    for index, (curvature, length) in enumerate(path.segments, start=1):
        steering = "left" if curvature > 0 else "right" if curvature < 0 else "straight"
        direction = "forward" if length > 0 else "reverse"
        size = _size(abs(length))
        turn = _short(in_unit(curvature * length))
        lines.append(f"{index:7}  {steering:8}  {direction:9}  {size:>10}  {turn:>10}")
    return "\n".join(lines) + "\n"


def as_json(path: Path, misses: Misses, degrees: bool, step: float | None) -> str:
    """Return the path under the library's names, with its samples if there is a step."""
    document: dict[str, object] = {
        "version": JSON_VERSION,
        "angle_unit": "degrees" if degrees else "radians",
        "word": path.word,
        "length": path.length,
        "start": _in_unit(path.start, degrees).tolist(),
        "end": _in_unit(path.end, degrees).tolist(),
        "segments": [segment._asdict() for segment in path.segments],
        "waypoint_distances": list(path.waypoint_distances),
    }
    named = zip(("start_miss", "goal_miss", "waypoint_misses"), misses, strict=True)
    document |= {name: miss for name, miss in named if miss is not None}
    if step is not None:
        samples = path.sample(step)
        document["samples"] = {
            "poses": _in_unit(samples.poses, degrees).tolist(),
            "distance": samples.distance.tolist(),
            "curvature": samples.curvature.tolist(),
            "direction": samples.direction.tolist(),
        }
    return json.dumps(document) + "\n"


def as_csv(path: Path, degrees: bool, step: float) -> Iterator[str]:
    """Yield the samples as CSV, in pieces."""
    samples = path.sample(step)
    poses = _in_unit(samples.poses, degrees)
    table = np.column_stack((poses, samples.distance, samples.curvature, samples.direction)) + 0.0
    yield ",".join(SAMPLE_COLUMNS) + "\n"
    for first in range(0, len(table), _ROWS_AT_ONCE):
        rows = table[first : first + _ROWS_AT_ONCE].tolist()
        yield "".join(f"{','.join(map(repr, row[:-1]))},{row[-1]:.0f}\n" for row in rows)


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
