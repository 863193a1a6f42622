"""The public functions, as Numba compiles them.

Here and in the stand-ins, only the reading of arguments is compiled for each caller. The work is
done by functions of one signature, which come from the disk cache. They must not be inlined:
LLVM then tries for many minutes to vectorise the caller's loop.
"""

from typing import Any

from rs_planner.backends.compiler import compiled
from rs_planner.jit import functions, queries
from rs_planner.jit.arguments import REAL, ROW, overload, require_number, require_row, row_of


def solver_for(query: Any, start: Any, turning_radius: Any) -> Any:
    require_row("start", start)
    require_number("turning_radius", turning_radius)
    return compiled(query, (ROW, ROW, REAL))


@overload(functions.distance)
def _distance(start: Any, goal: Any, turning_radius: Any) -> Any:
    require_row("goal", goal, (3, 2))
    solve = solver_for(queries.length_of, start, turning_radius)
    return lambda start, goal, turning_radius: solve(
        row_of(start), row_of(goal), REAL(turning_radius)
    )


@overload(functions.best_heading)
def _best_heading(start: Any, position: Any, turning_radius: Any) -> Any:
    require_row("position", position, (2,))
    solve = solver_for(queries.heading_of, start, turning_radius)
    return lambda start, position, turning_radius: solve(
        row_of(start), row_of(position), REAL(turning_radius)
    )
