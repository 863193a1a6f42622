"""Long loops that keep a caller's deadline."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

T = TypeVar("T")
Check = Callable[[], None]  # Raises to end the work

BETWEEN_CHECKS = 128  # Items. One takes ten microseconds or so.


class Paced(Sequence[T]):
    """A sequence that calls `check` now and then while it is gone through."""

    def __init__(self, items: Sequence[T], check: Check) -> None:
        self._items, self._check = items, check

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __iter__(self) -> Iterator[T]:
        for first in range(0, len(self._items), BETWEEN_CHECKS):
            self._check()
            yield from self._items[first : first + BETWEEN_CHECKS]


def paced(items: Sequence[T], check: Check) -> Sequence[T]:
    return items if len(items) < BETWEEN_CHECKS else Paced(items, check)
