"""Speed and curvature over time."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

import rs_planner as rs
from rs_planner.plot import _style

EVEN_TIMES = 1000  # finer than a page; the corners of the graphs are added to them


def trajectory(speed_ax: Axes, curvature_ax: Axes, motion: rs.Trajectory) -> None:
    """Draw the speed over time on one axes and the curvature on another, whatever the step was.

    Blue is forward and orange is reverse. A grey band is a wait, in which the wheels are turned.

    Args:
        speed_ax: Takes the speed.
        curvature_ax: Takes the curvature.
        motion: What `Path.trajectory` returned.
    """
    corners, even = motion._schedule.times, np.linspace(0.0, motion.duration, EVEN_TIMES)
    states = motion.at(np.unique(np.concatenate([even, corners, np.nextafter(corners, -1.0)])))
    phases = np.column_stack([corners[:-1], corners[1:]])
    waits = phases[motion.at(phases.mean(axis=1)).wait > 0.0]
    graphs = (
        (speed_ax, states.speed, "speed [m/s]"),
        (curvature_ax, states.curvature, "curvature [1/m]"),
    )
    for ax, values, name in graphs:
        ax.axhline(0.0, color=_style.INK, linewidth=0.6)
        for gear, colour, label in (
            (1, _style.FORWARD, "forward"),
            (-1, _style.REVERSE, "reverse"),
        ):
            shown = states.direction == gear
            if shown.any():
                shown[:-1] |= shown[1:]  # Joins it to the stroke before.
                line = np.where(shown, values, np.nan)
                ax.plot(states.time, line, color=colour, linewidth=2, label=_style.once(ax, label))
        if len(waits):
            bands = PolyCollection(
                [[(a, 0), (b, 0), (b, 1), (a, 1)] for a, b in waits],
                transform=ax.get_xaxis_transform(),
                facecolors=_style.WAIT,
                label=_style.once(ax, "turning the wheels"),
                zorder=0,
            )
            ax.add_collection(bands, autolim=False)
        ax.set(xlabel="time [s]", ylabel=name)
