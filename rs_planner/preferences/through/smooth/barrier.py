"""Limits that may be broken at a price, for a primal-dual interior-point method.

Each is `excess <= 0`. The price is linear, so limits that cannot all hold are broken in few places.
"""

from typing import NamedTuple

import numpy as np

from rs_planner.preferences.through.smooth.gentle import Floats

TO_BOUNDARY = 0.99  # Of the way to zero, that a positive variable may go in a step


class Barrier(NamedTuple):
    """Arrays of one shape, all positive. Two pairs of them have a product that tends to zero.

    Attributes:
        room, over: By how much each limit is kept, and broken.
        force, spare: Its multiplier, and what that lacks of the price.
    """

    room: Floats
    over: Floats
    force: Floats
    spare: Floats

    def gap(self) -> Floats:
        return 0.5 * (self.room * self.force + self.over * self.spare)

    def model(self, excess: Floats, gap: float) -> tuple[Floats, Floats]:
        """The force after a step to this gap, and what it gains with the excess."""
        stiffness = 1.0 / (self.room / self.force + self.over / self.spare)
        return self.force + stiffness * (excess + gap / self.force - gap / self.spare), stiffness

    def step(self, force: Floats, gap: float) -> "Barrier":
        """The changes that go with a new force."""
        gain = force - self.force
        room = (gap - self.room * force) / self.force
        return Barrier(room, (gap + self.over * gain) / self.spare - self.over, gain, -gain)

    def longest(self, step: "Barrier") -> float:
        """The share of a step that keeps all positive."""
        fastest = max(float((-change / now).max()) for now, change in zip(self, step, strict=True))
        return TO_BOUNDARY / max(fastest, TO_BOUNDARY)

    def after(self, step: "Barrier", share: float) -> "Barrier":
        return Barrier(*(now + share * change for now, change in zip(self, step, strict=True)))


def centred(excess: Floats, price: Floats, gap: float) -> Barrier:
    """With every product at this gap."""
    wide = np.hypot(price * excess, 2.0 * gap) + price * abs(excess)
    large, small = (0.5 * wide + gap) / price, (gap + 2.0 * gap * gap / wide) / price
    room, over = np.where(excess > 0.0, small, large), np.where(excess > 0.0, large, small)
    return Barrier(room, over, gap / room, gap / over)
