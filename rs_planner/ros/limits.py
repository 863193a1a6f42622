"""The largest answers that the node builds, checked before any memory is taken."""

from rs_planner.errors import LimitError
from rs_planner.path import Path

MAX_POSES = 250_000
MAX_MAP_SIDE = 4096
MAX_CELLS = MAX_MAP_SIDE**2
# Instances of the Nav2 plugin whose costmaps are kept. With more, some must send theirs anew.
MAX_PLUGINS = 16


def check_poses(path: Path, step: float) -> None:
    """Refuse a path too long to send at this spacing."""
    # Each segment may end with one short step.
    if path.length / step + len(path.segments) + 1 > MAX_POSES:
        raise LimitError(
            f"a path of {path.length:g} m at step={step:g} needs more than the limit of "
            f"{MAX_POSES:,} poses"
        )


def check_cells(width: int, height: int) -> None:
    """Refuse a distance map too large to send."""
    if width * height > MAX_CELLS:
        raise LimitError(
            f"info.width={width} by info.height={height} is more than the limit of "
            f"{MAX_CELLS:,} cells"
        )
