"""The demo's answers, in words and in a picture."""

from typing import Any

import rs_planner as rs
from scripts.demo import scene


def to_pose(asked: str, path: rs.Path, outcome: str = "") -> None:
    _print(f"{asked}: {_place(scene.START)} to {_place(scene.GOAL)}", path, answer=outcome)


def to_position(asked: str, path: rs.Path, heading: float, outcome: str = "") -> None:
    title = f"{asked}: {_place(scene.START)} to {_place(scene.POSITION)}, any heading"
    _print(title, path, answer=outcome, heading=f"{heading:.4f} rad")


def parking(path: rs.Path) -> None:
    _print(f"Parking: a 4.5 m car into a {scene.SLOT_LENGTH} m slot, with rs.Planner", path)


def save_picture(file: str, fixed: rs.Path, free: rs.Path, parked: rs.Path | None) -> None:
    """Raises MissingDependencyError without Matplotlib."""
    from rs_planner import plot  # isort: skip
    from matplotlib.figure import Figure

    rows: list[Any] = [["fixed", "free"]] + ([] if parked is None else [["parked", "parked"]])
    figure = Figure(figsize=(10, 4 * len(rows)), layout="constrained")
    axes = figure.subplot_mosaic(rows)
    for name, title, path in (("fixed", "To a pose", fixed), ("free", "To a position", free)):
        plot.path(axes[name], path)
        axes[name].set_adjustable("datalim")
        axes[name].set_title(f"{title}: {path.word}, {path.length:.2f} m")
    axes["fixed"].legend()
    if parked is not None:
        plot.path(axes["parked"], parked, footprint=scene.CAR, world=scene.street())
        axes["parked"].set_title(f"Parking: {parked.length:.2f} m")
    figure.savefig(file, dpi=110)


def _print(title: str, path: rs.Path, **more: str) -> None:
    lengths = ", ".join(f"{segment.length:+.3f}" for segment in path.segments)
    lines = {
        **more,
        "word": path.word,
        "length": f"{path.length:.4f} m",
        "segments": f"{lengths} m",
    }
    shown = [f"  {name:<9}{text}" for name, text in lines.items() if text]
    print("", title, *shown, sep="\n", flush=True)


def _place(coordinates: tuple[float, ...]) -> str:
    return "(" + ", ".join(f"{value:.3g}" for value in coordinates) + ")"
