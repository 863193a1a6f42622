"""Which of the paper's types, or regions, answers each goal. The start is (0, 0, 0)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch

import rs_planner as rs
from rs_planner import checks
from rs_planner.errors import InvalidInputError
from rs_planner.plot import _style

if TYPE_CHECKING:
    from numpy.typing import NDArray

TYPES = tuple(f"P{number}" for number in range(1, 21))
REGIONS = ("R1", "R2", "R3")
TYPE_COLOURS = 0.2 + 0.8 * colormaps["tab20"](np.arange(len(TYPES)))  # pale enough to write on
REGION_COLOURS = to_rgba_array(["#bcdcf0", "#f6d28b", "#e9a9a0"])

CELLS_A_SIDE = 600
FACETS_A_SIDE = 240
LEAST_NAMED_DEPTH = 11  # cells from its edge: a narrower patch has no room for its name


def regions(ax: Axes, *, extent: float = 4.0) -> None:
    """Draw the three regions in which Ω has one closed form each.

    Args:
        ax: The axes to draw on.
        extent: How far the picture reaches from the start, in turning radii.
    """
    _draw_plane(ax, extent, (), REGIONS, REGION_COLOURS)
    ax.set_title("The regions of Ω")


def partition_slice(ax: Axes, heading: float, *, extent: float = 4.0) -> None:
    """Draw the type of the shortest path to each position, for one final heading.

    Args:
        ax: The axes to draw on.
        heading: The goal's yaw, in radians.
        extent: How far the picture reaches from the start, in turning radii.
    """
    heading = checks.number("heading", heading)
    _draw_plane(ax, extent, (heading,), TYPES, TYPE_COLOURS)
    ax.set_title(f"Final heading {math.degrees(heading):.4g}°")


def partition(ax: Any, *, extent: float = 5.0) -> None:
    """Draw the partition of goals (x, y, yaw) into the 20 types, as a block that is cut open.

    Args:
        ax: Axes made with `projection="3d"`.
        extent: How far the block reaches from the start, in turning radii.
    """
    if ax.name != "3d":
        raise InvalidInputError(f'ax must be made with projection="3d", got {ax.name!r}')
    extent = checks.positive("extent", extent)
    size = np.array([extent, extent, math.pi])
    for corner, along, across, light in _visible_faces():
        facets = [round(FACETS_A_SIDE * np.abs(side).max() / 2) for side in (along, across)]
        u, v = np.meshgrid(*(np.linspace(0.0, 1.0, count + 1) for count in facets))
        vertices = size * (corner + u[..., None] * along + v[..., None] * across)
        centres = (vertices[:-1, :-1] + vertices[1:, 1:]) / 2
        colours = TYPE_COLOURS[_kind_indices(centres, TYPES)] * (light, light, light, 1.0)
        x, y, yaw = np.moveaxis(vertices, -1, 0)
        ax.plot_surface(
            x, y, yaw, facecolors=colours, rstride=1, cstride=1, shade=False, antialiased=False
        )
    ax.computed_zorder = False
    ax.view_init(elev=24, azim=38)
    ax.set(xlim=(-extent, extent), ylim=(-extent, extent), zlim=(-math.pi, math.pi))
    ax.set(zticks=_style.ANGLE_TICKS, zticklabels=_style.ANGLE_LABELS, zlabel="final heading [rad]")
    _style.label_plane(ax, "turning radii")
    patches = [Patch(color=c, label=name) for name, c in zip(TYPES, TYPE_COLOURS, strict=True)]
    ax.legend(handles=patches, loc="center left", bbox_to_anchor=(1.02, 0.5), frameon=False)


def _visible_faces() -> list[tuple[NDArray[Any], NDArray[Any], NDArray[Any], float]]:
    """Of the cube ±1 less the part x, y > 0: a corner, two sides and a brightness each."""
    up, front, side, top = (0, 0, 2), 0.95, 0.85, 1.0
    faces = [
        ((0, 0, -1), (0, 1, 0), up, front),
        ((0, 0, -1), (1, 0, 0), up, side),
        ((1, -1, -1), (0, 1, 0), up, front),
        ((-1, 1, -1), (1, 0, 0), up, side),
        ((-1, -1, 1), (2, 0, 0), (0, 1, 0), top),
        ((-1, 0, 1), (1, 0, 0), (0, 1, 0), top),
    ]
    return [(np.array(a), np.array(b), np.array(c), light) for a, b, c, light in faces]


def _kind_indices(goals: NDArray[np.float64], kinds: Sequence[str]) -> NDArray[np.intp]:
    found = rs.plan_many((0.0, 0.0, 0.0), goals, turning_radius=1.0).kind
    indices = np.zeros(found.shape, dtype=np.intp)
    for index, kind in enumerate(kinds):
        indices[found == kind] = index
    return indices


def _draw_plane(
    ax: Axes,
    extent: float,
    heading: tuple[float, ...],
    kinds: Sequence[str],
    colours: NDArray[np.float64],
) -> None:
    extent = checks.positive("extent", extent)
    centres = extent * ((np.arange(CELLS_A_SIDE) + 0.5) * 2 / CELLS_A_SIDE - 1)
    x, y = np.meshgrid(centres, centres)
    indices = _kind_indices(np.stack(np.broadcast_arrays(x, y, *heading), axis=-1), kinds)
    pixels = np.rint(255 * colours).astype(np.uint8)[indices]
    ax.imshow(pixels, origin="lower", extent=(-extent, extent) * 2, interpolation="nearest")
    for index, kind in enumerate(kinds):
        cells, depth = _deepest(indices == index)
        if depth >= LEAST_NAMED_DEPTH:
            # Every patch has a twin opposite the start. Taking turns keeps the names apart.
            twin = cells[: (len(cells) + 1) // 2] if index % 2 else cells[len(cells) // 2 :]
            place = tuple(twin[len(twin) // 2])
            ax.text(x[place], y[place], kind, ha="center", va="center", size="small")
    _style.mark_pose(ax, (0.0, 0.0, 0.0), _style.INK, "start")
    _style.label_plane(ax, "turning radii")


def _deepest(patch: NDArray[np.bool_]) -> tuple[NDArray[np.intp], int]:
    """The cells farthest inside a patch, and how far, by wearing it away from its edges."""
    depth = 0
    while True:
        around = np.pad(patch, 1)
        inner = patch & around[:-2, 1:-1] & around[2:, 1:-1] & around[1:-1, :-2] & around[1:-1, 2:]
        if not inner.any():
            return np.argwhere(patch), depth
        patch, depth = inner, depth + 1
