"""A `Planner` in compiled code: its collision check."""

from typing import Any

import numba

from rs_planner.backends.compiler import compiled
from rs_planner.jit.arguments import POSE, overload_method, pose_of, require_row, without_none
from rs_planner.jit.path import RECORD, PathType
from rs_planner.jit.stand_ins import StandIn
from rs_planner.obstacles.inspection import Scene, path_is_free, pose_is_free
from rs_planner.obstacles.planner import Planner


class PlannerType(StandIn):
    stands_for = "Planner"

    @staticmethod
    def contents_of(instance: Planner) -> Scene:
        return Scene(instance._space.checker, instance._space.placement)


_known: list[PlannerType] = []  # All planners have one type, which is slow to find.


def type_of(planner: Planner) -> PlannerType:
    if not _known:
        _known.append(PlannerType(numba.typeof(PlannerType.contents_of(planner))))
    return _known[0]


@overload_method(PlannerType, "is_free")
def _is_free(planner: Any, subject: Any) -> Any:
    if isinstance(without_none(subject), PathType):
        check = compiled(path_is_free, (planner.contents, RECORD))
        return lambda planner, subject: check(planner._contents, subject._contents)
    require_row("what is not a path", subject)
    check = compiled(pose_is_free, (planner.contents, POSE))
    return lambda planner, subject: check(planner._contents, pose_of(subject))
