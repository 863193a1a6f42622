"""A `PoseIndex` in compiled code. It shares its forest with the object in Python."""

import math
from typing import Any

import numpy as np
from numba import TypingError, types
from numba.extending import register_jitable

from rs_planner.backends.selection import numba_error
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.jit.arguments import (
    REAL,
    overload,
    overload_attribute,
    overload_method,
    pose_of,
    require_number,
    require_row,
)
from rs_planner.jit.stand_ins import StandIn, stand_in
from rs_planner.kernel.geometry.tolerances import SMALLEST_RADIUS
from rs_planner.neighbours import operations
from rs_planner.neighbours.compiled_forest import FOREST, ForestHandle, callee, new_forest
from rs_planner.neighbours.operations import LARGEST
from rs_planner.neighbours.pose_index import MOST_NEIGHBOURS, PoseIndex, from_compiled

_BAD_POSES = "poses must be rows of three finite numbers (x, y, yaw), within 1e149 radii"
_BAD_RADIUS = f"turning_radius must lie between {SMALLEST_RADIUS:g} and {LARGEST:g}"
_LARGE_K = f"k must be at most {MOST_NEIGHBOURS:,}"


class IndexType(StandIn):
    stands_for = "PoseIndex"

    @staticmethod
    def contents_of(instance: PoseIndex) -> tuple[Any, float]:
        if not isinstance(instance._forest, ForestHandle):
            raise numba_error("a PoseIndex in compiled code")
        return instance._forest, instance.turning_radius

    @staticmethod
    def instance_of(contents: tuple[Any, float]) -> PoseIndex:
        return from_compiled(*contents)


INDEX = IndexType(types.Tuple([FOREST, REAL]))


def type_of(_: PoseIndex) -> IndexType:
    return INDEX


@overload(PoseIndex)
def _new(turning_radius: Any) -> Any:
    require_number("turning_radius", turning_radius)
    empty = callee(new_forest)

    def new(turning_radius: Any) -> Any:
        radius = REAL(turning_radius)
        if not SMALLEST_RADIUS <= radius <= LARGEST:
            raise InvalidInputError(_BAD_RADIUS)
        return stand_in(INDEX, (empty(radius), radius))

    return new


@overload(len)
def _len(index: Any) -> Any:
    return (lambda index: index._contents[0].count) if isinstance(index, IndexType) else None


@overload_attribute(IndexType, "turning_radius")
def _turning_radius(index: Any) -> Any:
    return lambda index: index._contents[1]


@overload_method(IndexType, "add")
def _add(index: Any, poses: Any) -> Any:
    add_rows = callee(operations.add_rows)

    def add_one(index: Any, poses: Any) -> Any:
        rows = np.empty((1, 3))
        rows[0, 0], rows[0, 1], rows[0, 2] = pose_of(poses)
        if add_rows(index._contents[0], rows) >= 0:
            raise InvalidInputError(_BAD_POSES)

    def add_many(index: Any, poses: Any) -> Any:
        if add_rows(index._contents[0], _rows_of(poses)) >= 0:
            raise InvalidInputError(_BAD_POSES)

    return add_many if _is_table("poses", poses) else add_one


@overload_method(IndexType, "nearest", prefer_literal=True)
def _nearest(index: Any, queries: Any, k: Any = 1) -> Any:
    """The types of the results cannot depend on a value, so only a literal 1 drops their axis."""
    is_default = isinstance(k, int | types.Omitted)
    if not (is_default or isinstance(k, types.Integer)):
        raise TypingError(f"k must be a whole number, got {k}")
    fill = callee(operations.fill_nearest)

    def for_one(index: Any, queries: Any, k: Any = 1) -> Any:
        distances, numbers = np.empty(_checked(k)), np.empty(_checked(k), np.int64)
        fill(index._contents[0], pose_of(queries), math.inf, distances, numbers)
        return distances, numbers

    def for_many(index: Any, queries: Any, k: Any = 1) -> Any:
        shape = len(queries), _checked(k)
        distances, numbers = np.empty(shape), np.empty(shape, np.int64)
        for row in range(len(queries)):
            fill(index._contents[0], pose_of(queries[row]), math.inf, distances[row], numbers[row])
        return distances, numbers

    is_table = _is_table("queries", queries)
    if not (is_default or getattr(k, "literal_value", None) == 1):
        return for_many if is_table else for_one
    find = register_jitable(for_many if is_table else for_one)

    def first_of_one(index: Any, queries: Any, k: Any = 1) -> Any:
        distances, numbers = find(index, queries, 1)
        return distances[0], numbers[0]

    def first_of_many(index: Any, queries: Any, k: Any = 1) -> Any:
        distances, numbers = find(index, queries, 1)
        return distances.ravel(), numbers.ravel()

    return first_of_many if is_table else first_of_one


@overload_method(IndexType, "within")
def _within(index: Any, query: Any, distance: Any) -> Any:
    require_row("query", query)
    require_number("distance", distance)
    within = callee(operations.within)
    return lambda index, query, distance: within(index._contents[0], pose_of(query), REAL(distance))


def _is_table(name: str, kind: Any) -> bool:
    """Whether it is a 2-D array of poses. Else it must be one pose."""
    is_table = isinstance(kind, types.Array) and kind.ndim == 2
    require_row(name, kind.copy(ndim=1) if is_table else kind)
    return is_table


@register_jitable
def _rows_of(table: Any) -> Any:
    rows = np.empty((len(table), 3))
    for row in range(len(table)):
        rows[row, 0], rows[row, 1], rows[row, 2] = pose_of(table[row])
    return rows


@register_jitable
def _checked(k: Any) -> Any:
    if k < 1:
        raise InvalidInputError("k must be a whole number of 1 or more")
    if k > MOST_NEIGHBOURS:
        raise LimitError(_LARGE_K)
    return np.int64(k)
