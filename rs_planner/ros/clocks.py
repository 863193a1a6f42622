"""Tells a stamp that is old from one that another clock made."""

# Seconds since 1970, in 2001. A simulation's clock starts near zero, and never gets this far.
_WALL_CLOCK_FROM = 1e9


def mismatch(stamp: int, now: int) -> str | None:
    """Return what to change if a stamp is a simulation's and the node's clock is not.

    Both are in nanoseconds.
    """
    if 0 < 1e-9 * stamp < _WALL_CLOCK_FROM <= 1e-9 * now:
        return (
            f"its stamp is {1e-9 * stamp:.1f} s, as in a simulation, while this node is on the "
            f"wall clock; set use_sim_time: true on rs_planner"
        )
    return None
