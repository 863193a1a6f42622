"""Chooses the backend, and makes the planner that the flags ask for."""

from __future__ import annotations

import argparse
import functools
import os
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

import rs_planner as rs
from rs_planner import checks
from rs_planner.backends.selection import BACKEND_VARIABLE
from rs_planner.cli.options import given
from rs_planner.cli.progress import explaining_a_wait
from rs_planner.errors import warn
from rs_planner.option_table import OPTIONS, options_of

_KEPT_PLANNERS = 4  # One for each turning radius, and each as large as the map


def choose_backend(*, worth_compiling: bool) -> None:
    """Call before planning. For little work, loading Numba takes longer than it saves."""
    if not worth_compiling:
        os.environ.setdefault(BACKEND_VARIABLE, "numpy")


class Planners:
    """What plans for the flags: the obstacle planner with a map, and else the plain functions.

    Attributes:
        world, footprint: What the flags name, or None.
    """

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.footprint = None
        if arguments.footprint is not None:
            from rs_planner.obstacles.collision.footprint import parse_footprint

            self.footprint = parse_footprint(arguments.footprint)
        self.world = None if arguments.map is None else rs.OccupancyMap.load(arguments.map)
        self._settings = given(arguments, *options_of("Planner"))
        if self._settings.get("cell_cost") and self.world is not None:
            default = OPTIONS["occupied_threshold"].default
            _warn_if_nothing_is_graded(
                self.world, self._settings.get("occupied_threshold", default)
            )
        self.for_radius = functools.lru_cache(_KEPT_PLANNERS)(self._make)

    def refuse_outside(self, places: Iterable[tuple[str, Any]]) -> None:
        """Refuse named places beyond the map now, since making a planner may take a compile."""
        if self.world is not None:
            from rs_planner.obstacles.space.space import located, placement_of

            placement = placement_of(self.world.grid)
            for name, place in places:
                located(self.world.grid, placement, name, checks.goal(name, place))

    def _make(self, turning_radius: float) -> Any:
        if self.world is None or self.footprint is None:
            return SimpleNamespace(
                plan=functools.partial(rs.plan, turning_radius=turning_radius),
                plan_through=functools.partial(rs.plan_through, turning_radius=turning_radius),
            )
        with explaining_a_wait("preparing the planner"):
            return rs.Planner(self.world, self.footprint, turning_radius, **self._settings)


def _warn_if_nothing_is_graded(world: rs.OccupancyMap, threshold: int) -> None:
    if not ((world.cells > 0) & (world.cells < threshold)).any():
        warn("--cell-cost changes nothing: the map has no graded cells, as mode: scale gives them")
