"""Saves the plotting module's drawings as files. Matplotlib is imported only when asked for."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import rs_planner as rs
from rs_planner.cli.arguments import UsageError
from rs_planner.cli.streams import whole_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
_DOTS_PER_INCH = 150
_BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}


def add_flag(add_argument: Callable[..., object]) -> None:
    """Add --picture."""
    add_argument("--picture", metavar="FILE", help="save a picture: .png, .svg, .pdf or .jpg")


def check(file_name: str) -> None:
    """Fail now, and not after planning, if no such picture can be made."""
    if _format(file_name) not in _FORMATS:
        raise UsageError(f"--picture must end in .png, .svg, .pdf or .jpg, got {file_name!r}")
    import rs_planner.plot  # noqa: F401 (it says how to install Matplotlib)


def save_path(
    file_name: str,
    path: rs.Path,
    footprint: Any,
    world: rs.OccupancyMap | None,
    missed_goal: tuple[float, ...] | None,
    motion: rs.Trajectory | None,
) -> None:
    """Save a picture of a path, with its goal if it ends beside that, and with its timing."""
    from rs_planner import plot

    if motion is None:
        figure = _figure(8, 6)
        axes = figure.subplots()
    else:
        figure = _figure(8, 9)
        axes, *graphs = figure.subplots(3, gridspec_kw={"height_ratios": (3, 1, 1)})
        plot.trajectory(graphs[0], graphs[1], motion)
        graphs[0].set(title=f"{motion.duration:.2f} s", xlabel="")
        graphs[0].legend(**_BESIDE)
    plot.path(axes, path, footprint=footprint, world=world)
    if missed_goal is not None:
        axes.plot(*missed_goal[:2], "x", color="black", zorder=6, label="goal as given")
    axes.set_title(
        f"{path.word}  {path.length:.2f} m" if len(path.segments) <= 5 else f"{path.length:.2f} m"
    )
    axes.legend(**_BESIDE)
    _save(figure, file_name)


def save_distance_map(file_name: str, field: rs.DistanceMap | rs.ReachMap) -> None:
    """Save a picture of the best heading beside the distance."""
    from rs_planner import plot

    figure = _figure(12, 5)
    heading_axes, distance_axes = figure.subplots(1, 2)
    plot.distance_map(heading_axes, distance_axes, field)
    _save(figure, file_name)


def _figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure  # not pyplot, which would look for a display

    return Figure(figsize=(width, height), constrained_layout=True)


def _save(figure: Figure, file_name: str) -> None:
    with whole_file(file_name) as file:
        figure.savefig(file, format=_format(file_name), dpi=_DOTS_PER_INCH, bbox_inches="tight")


def _format(file_name: str) -> str:
    return os.path.splitext(file_name)[1][1:].lower()
