"""A film of the trips: the vehicle, its track, and the path that it was following."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.transforms import Affine2D
from PIL import Image

import rs_planner as rs
from benchmarks.driving.trips import REPLAN_TICKS, Trip
from benchmarks.driving.vehicle import Model, strokes_of
from rs_planner.plot import _style
from scripts.frames import render, save_film

TICKS_PER_FRAME = REPLAN_TICKS // 2
PIXELS_PER_METRE = 30
PATH_STEP = 0.1  # Metres, at which an arc looks round
BOX, TRACK = "#e69f00", "#b0b0b0"


def save(file: Path, model: Model, world: rs.OccupancyMap, trips: list[Trip]) -> None:
    """`world` is the map before any box fell."""
    save_film(file, list(_frames(model, world, trips)))


def _frames(model: Model, world: rs.OccupancyMap, trips: list[Trip]) -> Iterator[Image.Image]:
    grid = world.grid
    (west, south, _), size = grid.origin, np.array([grid.width, grid.height]) * grid.resolution
    figure = Figure(figsize=tuple(size * PIXELS_PER_METRE / 100), dpi=100)
    ax = figure.add_axes((0, 0, 1, 1))
    ax.set_axis_off()
    blocked = (world.cells > 0).astype(np.uint8)
    floor = ax.imshow(
        blocked,
        ListedColormap(["white", _style.OBSTACLE, BOX]),
        vmin=0,
        vmax=2,
        interpolation="nearest",
        origin="lower",
        extent=(west, west + size[0], south, south + size[1]),
    )
    ax.set_autoscale_on(False)
    (track,) = ax.plot([], [], color=TRACK, linewidth=1.2)
    ax.add_collection(plan := LineCollection([], linewidths=2.0, zorder=3))
    goal = ax.add_patch(Polygon(model.footprint, fill=False, color=_style.GOAL, linewidth=1.5))
    body = ax.add_patch(Polygon(model.footprint, facecolor=to_rgba(_style.FORWARD, 0.3), zorder=4))
    body.set_edgecolor(_style.INK)

    for trip in trips:
        last = len(trip.poses) - 1
        for tick in [*range(0, last, TICKS_PER_FRAME), last]:
            if trip.dropped_at is not None and tick >= trip.dropped_at:
                floor.set_data(np.where(trip.world.cells == world.cells, blocked, 2))
            track.set_data(*trip.poses[: tick + 1, :2].T)
            strokes = []
            if tick < last:
                strokes = strokes_of(trip.paths[tick // REPLAN_TICKS].sample(PATH_STEP).poses)
            plan.set_segments([np.column_stack([s.points.real, s.points.imag]) for s in strokes])
            plan.set_color([_style.FORWARD if s.gear > 0 else _style.REVERSE for s in strokes])
            for patch, (x, y, yaw) in ((goal, trip.goal), (body, trip.poses[tick])):
                patch.set_transform(Affine2D().rotate(yaw).translate(x, y) + ax.transData)
            yield render(figure)
