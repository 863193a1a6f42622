"""Redraws the pictures in docs/images: all of them, or those named as arguments."""

import argparse
import math
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.transforms import Affine2D

import rs_planner as rs
from rs_planner import plot
from scripts.demo import scene
from scripts.frames import few_colours, render, save_film

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
METRES_PER_FRAME = 0.22


def path() -> Figure:
    figure = _figure(10, 3.1)
    to_pose, to_position, parking = figure.subplots(1, 3, width_ratios=(1, 1, 2.3))
    robot = [(-0.2, -0.25), (0.75, -0.25), (0.75, 0.25), (-0.2, 0.25)]
    for ax, goal in ((to_pose, scene.GOAL), (to_position, scene.POSITION)):
        plot.path(ax, rs.plan(scene.START, goal, scene.TURNING_RADIUS), footprint=robot)
    plot.path(parking, scene.park(), footprint=scene.CAR, world=scene.street())
    to_pose.set_title("To a pose")
    to_position.set_title("To a point, best heading")
    parking.set_title("Around obstacles")
    for ax in figure.axes:
        ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
    to_pose.set_adjustable("datalim")
    to_position.set_adjustable("datalim")
    _show_whole(parking, scene.street().grid)
    figure.legend(
        *to_pose.get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
    )
    return figure


def smooth() -> Figure:
    figure = _figure(10, 3.6)
    walls = [(0, 0, 9.8, 5.2), (12.2, 0, 20, 5.2), (0, 11, 20, 12)]
    corners = [[(a, b), (c, b), (c, d), (a, d)] for a, b, c, d in walls]
    world = rs.OccupancyMap.from_polygons(corners, (0, 0, 20, 12), 0.05)
    car = [(-0.9, -0.95), (3.7, -0.95), (3.7, 0.95), (-0.9, 0.95)]
    planner = rs.Planner(world, car, 3.0, clearance=0.2)
    kinds = (("Plain", None), ("With a sharpness of 0.2", 0.2))
    for ax, (title, sharpness) in zip(figure.subplots(1, 2), kinds, strict=True):
        ends = (2, 8, 0), (11, 1.3, math.pi / 2)
        route = planner.plan(*ends, costs=rs.Costs(cusp=2), sharpness=sharpness)
        plot.path(ax, route, footprint=car, world=world)
        ax.set_title(f"{title}: {route.length:.1f} m")
    return figure


def timing() -> Figure:
    figure = _figure(10, 6.4)
    axes = figure.subplots(3, 2, sharey="row", height_ratios=(1.7, 1, 1))
    limits = rs.Limits(speed=2.0, reverse_speed=1.0, acceleration=1.0, curvature_rate=0.5)
    kinds = (("Plain", None), ("With a sharpness of 0.25", 0.25))
    for (above, speed, curvature), (title, sharpness) in zip(axes.T, kinds, strict=True):
        route = rs.plan((0, 0, 0), (9, 3, math.pi), 2.0, sharpness=sharpness)
        motion = route.trajectory(limits, step=0.05)
        plot.path(above, route)
        plot.trajectory(speed, curvature, motion)
        above.set_title(f"{title}: {route.length:.1f} m in {motion.duration:.1f} s")
        speed.set_xlabel("")
    for ax in axes[1:].flat:
        ax.set_xlim(axes[1, 0].get_xlim())
    for ax in axes[:, 1]:
        ax.set_ylabel("")
    figure.legend(
        *axes[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def heading_and_distance() -> Figure:
    figure = _figure(10, 4.2)
    grid = rs.Grid(origin=(-5.0, -5.0, 0.0), resolution=0.02, width=500, height=500)
    left, right = figure.subplots(1, 2)
    plot.distance_map(left, right, rs.distance_map((0, 0, 0), grid, turning_radius=2.0))
    return figure


def reach() -> Figure:
    walls: list[tuple[float, ...]]
    walls = [(5, 3.4, 13, 4.2), (5, 6.2, 13, 7), (5, 7.8, 13, 8.6), (0, 8.4, 1.2, 8.6)]
    walls += [(2, 8.4, 3.4, 8.6), (3.2, 8.4, 3.4, 12), (15.4, 0, 15.6, 7.6), (15.4, 9.6, 15.6, 12)]
    walls += [(15.4, 4, 18, 4.2)]
    boxes = [[(a, b), (c, b), (c, d), (a, d)] for a, b, c, d in walls]
    world = rs.OccupancyMap.from_polygons(boxes, (0, 0, 20, 12), 0.04)
    forklift = [(-0.4, -0.5), (1.6, -0.5), (1.6, 0.5), (-0.4, 0.5)]
    field = rs.Planner(world, forklift, 1.5).reach_map((2.0, 3.0, 0.6))
    figure = _figure(10, 3.1)
    left, right = figure.subplots(1, 2)
    plot.distance_map(left, right, field)
    x, y, _ = field.path_to((16.6, 1.5)).sample(0.05).poses.T
    right.plot(x, y, color="#d55e00", linewidth=1.5)
    for ax in left, right:
        ax.set_xticks(range(0, 21, 5))
    return figure


def regions() -> Figure:
    figure = _figure(5, 5)
    ax = figure.subplots()
    plot.regions(ax, extent=2.8)
    for position in ((2.3, 1.9), (0.4, -2.4), (-0.45, 0.95)):
        plot.path(ax, rs.plan((0, 0, 0), position, turning_radius=1.0))
    ax.set(xlim=(-2.8, 2.8), ylim=(-2.8, 2.8))
    ax.set(xlabel="x [turning radii]", ylabel="y [turning radii]")
    return figure


def partition_3d() -> Figure:
    figure = _figure(7.5, 6)
    plot.partition(figure.add_subplot(projection="3d"))
    return figure


def partition_slices() -> Figure:
    figure = _figure(10, 6.9)
    axes = figure.subplots(2, 3, sharex=True, sharey=True)
    for ax, degrees in zip(axes.flat, (0, 20, 45, 90, 120, 150), strict=True):
        plot.partition_slice(ax, math.radians(degrees))
        ax.label_outer()
    return figure


def queries() -> Figure:
    figure = _figure(10, 6.3)
    plot.queries(figure.subplots(3, 5))
    return figure


def rrt_star() -> Figure:
    from examples import rrt_star as example

    yard = rs.OccupancyMap.from_polygons(example.WALLS, example.BOUNDS, resolution=0.05)
    planner, radius = rs.Planner(yard, example.CAR, example.RADIUS), example.RADIUS
    found, poses, parents = example.rrt_star(planner, radius, *example.ENDS, example.BOUNDS)
    assert found
    edges = rs.plan_many(poses[parents[1:]], poses[1:], radius)
    figure = _figure(8, 4.1)
    ax = figure.subplots()
    lines = [edge.sample(0.1).poses[:, :2] for edge in edges]
    ax.add_collection(LineCollection(lines, colors="#b9c4bd", linewidths=0.4, zorder=1))
    plot.path(ax, found, footprint=example.CAR, world=yard)
    _show_whole(ax, yard.grid)
    ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
    return figure


def save_parking(file: Path) -> None:
    manoeuvre, street = scene.park(), scene.street()
    figure = Figure(figsize=(6.5, 6.5 * street.grid.height / street.grid.width), dpi=110)
    ax = figure.add_axes((0, 0, 1, 1))
    plot.path(ax, manoeuvre, world=street)
    _show_whole(ax, street.grid)
    ax.set_axis_off()
    car = ax.add_patch(Polygon(scene.CAR, facecolor="#56b4e955", edgecolor="#0072b2", zorder=2))

    frames = []
    for x, y, yaw in manoeuvre.sample(METRES_PER_FRAME).poses:
        car.set_transform(Affine2D().rotate(yaw).translate(x, y) + ax.transData)
        frames.append(render(figure))
    save_film(file, frames)


def save_chart(_: Path) -> None:
    subprocess.run([sys.executable, "-m", "benchmarks.chart"], cwd=ROOT, check=True)


def _figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def _show_whole(ax: Axes, grid: rs.Grid) -> None:
    west, south, _ = grid.origin
    ax.set_xlim(west, west + grid.width * grid.resolution)
    ax.set_ylim(south, south + grid.height * grid.resolution)


def _still(draw: Callable[[], Figure], colours: int | None = 256) -> Callable[[Path], None]:
    def save(file: Path) -> None:
        image = render(draw())
        (image if colours is None else few_colours(image, colours)).save(file, optimize=True)

    return save


PICTURES = {
    "path.png": _still(path),
    "parking.gif": save_parking,
    "smooth.png": _still(smooth),
    "timing.png": _still(timing),
    "heading-and-distance.png": _still(heading_and_distance, colours=None),
    "reach.png": _still(reach, colours=None),
    "regions.png": _still(regions),
    "partition-3d.png": _still(partition_3d),
    "partition-slices.png": _still(partition_slices),
    "queries.png": _still(queries),
    "rrt-star.png": _still(rrt_star, colours=64),
    "speed.png": save_chart,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.pictures", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(PICTURES))
    names = parser.parse_args().names or PICTURES
    for name in set(names) - set(PICTURES):
        parser.error(f"there is no picture {name!r}")
    IMAGES.mkdir(parents=True, exist_ok=True)
    for name in names:
        print(f"Drawing {name}", flush=True)
        PICTURES[name](IMAGES / name)


if __name__ == "__main__":
    main()
