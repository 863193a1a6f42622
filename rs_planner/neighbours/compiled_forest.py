"""A forest that compiled code can grow. Importing this module imports Numba."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.experimental import structref

from rs_planner.backends.compiler import compiled, direct
from rs_planner.neighbours import forest, operations
from rs_planner.neighbours.forest import clear

_new = structref.new


@structref.register
class ForestType(types.StructRef):
    """As `forest.Forest`."""


class ForestHandle(structref.StructRefProxy):
    """Keeps a compiled forest alive in Python."""


structref.define_boxing(ForestType, ForestHandle)

REAL, WHOLE = types.float64, types.int64
POSE, TABLE = types.UniTuple(REAL, 3), REAL[:, ::1]
FOREST = ForestType(
    [
        ("radius", REAL),
        ("count", WHOLE),
        ("trees", WHOLE),
        ("poses", TABLE),
        ("boxes", TABLE),
        ("first_leaves", WHOLE[::1]),
    ]
)


def new_forest(radius: float) -> Any:
    empty = _new(FOREST)
    clear(empty, radius)
    return empty


_ARGUMENTS: dict[Callable[..., Any], tuple[Any, ...]] = {
    new_forest: (REAL,),
    forest.count_of: (FOREST,),
    forest.poses_of: (FOREST,),
    operations.add_rows: (FOREST, TABLE),
    operations.fill_nearest: (FOREST, POSE, REAL, REAL[::1], WHOLE[::1]),
    operations.fill_rows: (FOREST, TABLE, TABLE, WHOLE[:, ::1]),
    operations.within: (FOREST, POSE, REAL),
}


def callee(function: Callable[..., Any]) -> Any:
    """One of the operations, for other compiled code to call."""
    return compiled(function, _ARGUMENTS[function])


def entry(function: Callable[..., Any]) -> Any:
    """One of the operations, for Python to call with arguments of exactly its types."""
    return direct(callee(function))
