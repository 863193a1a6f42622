"""The look that all pictures share."""

import math

from matplotlib.axes import Axes
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
FORWARD = "#0072b2"
REVERSE = "#d55e00"
START = "#009e73"
GOAL = "#cc79a7"
INK = "#222222"
OBSTACLE = "#4a5058"
COSTLY = "#e3d9c0"
UNKNOWN = "#b8c7c4"
WAIT = "#e4e4e4"

ANGLE_TICKS = (-math.pi, -math.pi / 2, 0.0, math.pi / 2, math.pi)
ANGLE_LABELS = ("−π", "−π/2", "0", "π/2", "π")

_DART = Outline([(1.0, 0.0), (-0.8, 0.7), (-0.4, 0.0), (-0.8, -0.7), (1.0, 0.0)], closed=True)


def dart(yaw: float) -> Outline:
    """An arrowhead that points along `yaw`."""
    return _DART.transformed(Affine2D().rotate(yaw))


def mark_pose(ax: Axes, pose: tuple[float, float, float], colour: str, label: str) -> None:
    x, y, yaw = pose
    ax.plot(
        x,
        y,
        linestyle="none",
        marker=dart(yaw),
        markersize=15,
        markerfacecolor=colour,
        markeredgecolor="white",
        markeredgewidth=0.8,
        label=label,
        zorder=5,
    )


def once(ax: Axes, label: str) -> str:
    """The label, hidden from the legend if that has it already."""
    return f"_{label}" if label in ax.get_legend_handles_labels()[1] else label


def label_plane(ax: Axes, unit: str) -> None:
    ax.set_xlabel(f"x [{unit}]")
    ax.set_ylabel(f"y [{unit}]")
