"""The values that an occupancy map's cells take, and how many cells it may have."""

from rs_planner.errors import LimitError

UNKNOWN = -1
FREE = 0
OCCUPIED = 100

MAX_SIDE = 16_384
"""A square map may be this many cells wide: 819 m at 5 cm, in 256 MiB."""


def check_size(width: float, height: float) -> None:
    """Refuse a map with too many cells. Call it before taking their memory."""
    if width * height > MAX_SIDE**2:
        raise LimitError(
            f"a map of {width:,.0f} x {height:,.0f} cells is too large: the limit is "
            f"{MAX_SIDE**2:,} cells, such as {MAX_SIDE:,} x {MAX_SIDE:,}"
        )
