"""Paths, with their directions, cusps and the vehicle along them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.transforms import Bbox

import rs_planner as rs
from rs_planner.obstacles.collision.footprint import checked_outline
from rs_planner.plot import _grids, _style
from rs_planner.segments import sharpest_curvature

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

ARC_STEP = math.radians(2)  # fine enough for an arc to look round
ARROWS_PER_PATH = 6
MOST_OUTLINES = 60
# How much shows around a path, as a share of its size: on an empty floor, and on a map.
MARGIN = 0.08
SURROUNDINGS = 0.5


def path(
    ax: Axes,
    path: rs.Path,
    *,
    footprint: ArrayLike | None = None,
    world: rs.OccupancyMap | None = None,
) -> None:
    """Draw a path: blue where it goes forward, orange in reverse, with a ring at each cusp.

    Every part has a label, so `ax.legend()` explains the picture.

    Args:
        ax: The axes to draw on. They are given equal scales.
        path: What any planner returned.
        footprint: The vehicle, to outline along the path: (x, y) vertices around the middle of
            the rear axle, or a circle's radius, in metres.
        world: Obstacles to draw behind it.
    """
    body = None if footprint is None else _outline(footprint)
    stretches = list(_stretches(path))
    for forward, ends, points in stretches:
        colour, label = (_style.FORWARD, "forward") if forward else (_style.REVERSE, "reverse")
        ax.plot(*points.T, color=colour, linewidth=2.2, label=_style.once(ax, label), zorder=3)
        _draw_arrows(ax, path, forward, ends, colour)
    cusps = [begin for _, (begin, _), _ in stretches[1:]]
    _mark_places(ax, path, cusps, "o", "cusp")
    _mark_places(ax, path, list(path.waypoint_distances[:-1]), "D", "waypoint")
    _style.mark_pose(ax, path.start, _style.START, _style.once(ax, "start"))
    _style.mark_pose(ax, path.end, _style.GOAL, _style.once(ax, "goal"))
    if body is not None:
        _draw_bodies(ax, path, body)
    if world is not None:
        _grids.obstacles(ax, world)
    points = np.vstack([path.start[:2], *(points for _, _, points in stretches)])
    _bring_into_view(ax, points, 0.0 if body is None else np.abs(body).max(), world)
    _style.label_plane(ax, "m")


def queries(axes: ArrayLike, *, seed: int = 0) -> None:
    """Draw the shortest path of a random query on each axes, under its type, word and length.

    Args:
        axes: Any number of axes, as `pyplot.subplots` returns them.
        seed: The same seed gives the same queries. Their turning radius is 1 m.
    """
    generator = np.random.default_rng(seed)
    for ax in np.ravel(axes):
        start, goal = generator.uniform((-2.5, -2.5, -math.pi), (2.5, 2.5, math.pi), size=(2, 3))
        shortest = rs.plan(start, goal, turning_radius=1.0)
        path(ax, shortest)
        ax.set_adjustable("datalim")
        ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
        ax.set_title(f"{shortest.kind}  {shortest.word}  {shortest.length:.2f} m", size="small")


def _stretches(path: rs.Path) -> Iterator[tuple[bool, tuple[float, float], NDArray[np.float64]]]:
    """From cusp to cusp: whether forward, the distances at both ends, and points along it."""
    driven = 0.0
    for forward, segments in groupby(path.segments, key=lambda segment: segment.length > 0):
        distances = [driven]
        for segment in segments:
            length = abs(segment.length)
            steps = max(1, math.ceil(sharpest_curvature(segment) * length / ARC_STEP))
            distances.extend(np.linspace(driven, driven + length, steps + 1)[1:])
            driven += length
        yield forward, (distances[0], driven), path.pose_at(distances)[:, :2]


def _draw_arrows(
    ax: Axes,
    path: rs.Path,
    forward: bool,
    ends: tuple[float, float],
    colour: str,
) -> None:
    """Arrowheads point the way of travel. A stretch too short to hold one goes without."""
    begin, end = ends
    count = round(ARROWS_PER_PATH * (end - begin) / path.length)
    for x, y, yaw in path.pose_at(np.linspace(begin, end, 2 * count + 1)[1::2]):
        marker = _style.dart(yaw if forward else yaw + math.pi)
        ax.plot(x, y, marker=marker, markersize=9, markeredgewidth=0, color=colour, zorder=3)


def _mark_places(ax: Axes, path: rs.Path, distances: list[float], marker: str, label: str) -> None:
    if distances:
        x, y, _ = path.pose_at(distances).T
        label = _style.once(ax, label)
        ax.plot(x, y, marker, color=_style.INK, markerfacecolor="white", label=label, zorder=4)


def _outline(footprint: ArrayLike) -> NDArray[np.complex128]:
    vertices, radius = checked_outline(footprint)
    if radius > 0.0:
        angles = np.arange(0.0, math.tau, ARC_STEP)
        vertices = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.array([complex(x, y) for x, y in vertices])


def _draw_bodies(ax: Axes, path: rs.Path, body: NDArray[np.complex128]) -> None:
    spacing = max(np.ptp(body.real), np.ptp(body.imag)) / 4
    count = min(MOST_OUTLINES, math.ceil(path.length / spacing))
    between = path.pose_at(np.linspace(0.0, path.length, count + 1)[1:-1])
    for poses, colour, fill, edge in (
        (between, _style.INK, 0.0, 0.18),
        (np.array([path.start]), _style.START, 0.15, 1.0),
        (np.array([path.end]), _style.GOAL, 0.2, 1.0),
    ):
        x, y, yaw = poses.T[:, :, None]
        placed = x + 1j * y + np.exp(1j * yaw) * body
        outlines = PolyCollection(
            list(np.stack([placed.real, placed.imag], axis=-1)),
            facecolors=[to_rgba(colour, fill)],
            edgecolors=[to_rgba(colour, edge)],
            linewidths=1.0,
            zorder=2,
        )
        ax.add_collection(outlines)


def _bring_into_view(
    ax: Axes, points: NDArray[np.float64], body_reach: float, world: rs.OccupancyMap | None
) -> None:
    box = Bbox([points.min(axis=0), points.max(axis=0)])
    size = max(box.size) + body_reach or 1.0
    view: Bbox | None = box.padded(MARGIN * size)
    if world is not None:
        view = Bbox.intersection(box.padded(SURROUNDINGS * size), _grids.bounds(world.grid))
        ax.margins(0.0)
    if view is not None:
        ax.update_datalim(view.corners())
    ax.set_aspect("equal")
    ax.autoscale_view()
