"""A `Path` in compiled code: the kernel's record, by value."""

import itertools
from typing import Any

from numba import types

from rs_planner.backends.compiler import compiled
from rs_planner.errors import InvalidInputError
from rs_planner.jit import functions
from rs_planner.jit.arguments import (
    REAL,
    overload,
    overload_attribute,
    overload_method,
    require_number,
    require_row,
    row_of,
)
from rs_planner.jit.overloads import solver_for
from rs_planner.jit.queries import (
    MOST_SEGMENTS,
    NO_RECORD,
    Record,
    pose_along,
    record_of,
    segments_of,
)
from rs_planner.jit.stand_ins import StandIn, stand_in
from rs_planner.kernel.geometry.sampling import END, LENGTH, SEGMENTS, START
from rs_planner.path import Path, from_record

RECORD = types.UniTuple(REAL, len(NO_RECORD))


class PathType(StandIn):
    stands_for = "Path"

    @staticmethod
    def contents_of(instance: Path) -> Record:
        segments = instance.segments
        has_clothoids = any(segment.sharpness for segment in segments)
        if len(segments) > MOST_SEGMENTS or has_clothoids or instance.waypoint_distances:
            raise InvalidInputError(
                f"compiled code takes paths of up to {MOST_SEGMENTS} arcs and straights, without"
                f" waypoints, got {instance!r}. Pass the arrays of its samples instead"
            )
        record = (*instance._record[:SEGMENTS], *itertools.chain.from_iterable(segments))
        return record + NO_RECORD[len(record) :]

    @staticmethod
    def instance_of(contents: Record) -> Path:
        return from_record(contents)


PATH = PathType(RECORD)


def type_of(_: Path) -> PathType:
    return PATH


@overload(functions.plan)
def _plan(start: Any, goal: Any, turning_radius: Any) -> Any:
    require_row("goal", goal, (3, 2))
    solve = solver_for(record_of, start, turning_radius)
    return lambda start, goal, turning_radius: stand_in(
        PATH, solve(row_of(start), row_of(goal), REAL(turning_radius))
    )


@overload_attribute(PathType, "length")
def _length(path: Any) -> Any:
    return lambda path: path._contents[LENGTH]


@overload_attribute(PathType, "start")
def _start(path: Any) -> Any:
    return lambda path: path._contents[START:END]


@overload_attribute(PathType, "end")
def _end(path: Any) -> Any:
    return lambda path: path._contents[END:SEGMENTS]


@overload_attribute(PathType, "segments")
def _segments(path: Any) -> Any:
    listed = compiled(segments_of, (RECORD,))
    return lambda path: listed(path._contents)


@overload_method(PathType, "pose_at")
def _pose_at(path: Any, distance: Any) -> Any:
    require_number("distance", distance)
    along = compiled(pose_along, (RECORD, REAL))
    return lambda path, distance: along(path._contents, REAL(distance))
