"""Arrays as a traced loop reads and writes them, a vector of consecutive rows at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils

from rs_planner.backends.lanes.values import (
    BIT,
    DOUBLE,
    INT,
    Lanes,
    Whole,
    call,
    shuffled,
    trace,
    vector,
    vector_of,
)

# Bytes. A table's rows are asked for this far ahead, so that they arrive while others are solved.
READ_AHEAD = 4096
# Bytes. Likewise for results, which a short loop writes in bursts.
WRITE_AHEAD = 2048
CACHE_LINE = 64  # Bytes


class Rows(NamedTuple):
    """The loop's variable. The last vector of a loop may reach beyond its end."""

    first: Any
    present: Any  # A bit for each lane that holds a row
    tables: dict[Array, list[Any]]  # What `column` has read of these rows
    is_part: bool = False  # Offset by a variable: the loop goes through one part of a long array

    def __radd__(self, offset: Whole | int) -> Rows:
        first = trace.builder.add(self.first, self.number(offset))
        return Rows(first, self.present, {}, self.is_part or isinstance(offset, Whole))

    def number(self, whole: Whole | int) -> Any:
        return whole.value if isinstance(whole, Whole) else self.first.type(whole)


class Array:
    """A C-ordered array of one or two axes, of which the last is indexed by `Rows`.

    `size` is the length of that axis.
    """

    def __init__(self, data: Any, size: Any) -> None:
        self._data, self.size = data, Whole(size)

    def __getitem__(self, index: Any) -> Lanes:
        (values,) = _load(*self._place(index), 1)
        is_float = values.type.element == DOUBLE
        return Lanes(values if is_float else trace.builder.sitofp(values, vector_of(DOUBLE)))

    def __setitem__(self, index: Any, value: Lanes | float) -> None:
        build, (address, rows), values = trace.builder, self._place(index), vector(value)
        kind = address.type.pointee
        if rows.is_part:
            _prefetch(address, WRITE_AHEAD, to_write=True)
        if values.type != kind:  # An array of bytes takes truths, or small whole numbers.
            values = (build.zext if values.type.element == BIT else build.fptosi)(values, kind)
        _whole_or_part(
            rows,
            lambda: build.store(values, address, align=1),
            lambda mask: call(
                f"masked.store.{_spelled(kind)}.p0", ir.VoidType(), values, address, INT(1), mask
            ),
        )

    def column(self, width: int, offset: int, rows: Rows) -> Lanes:
        """As `ops.column`. The rows are read once for all their columns."""
        count = trace.width
        if self not in rows.tables:
            address = self._address(rows, width)
            rows.tables[self] = _load(address, rows, width)
            for ahead in range(READ_AHEAD, READ_AHEAD + 8 * width * count, CACHE_LINE):
                _prefetch(address, ahead, to_write=False)
        places = [divmod(width * lane + offset, count) for lane in range(count)]
        picked = rows.tables[self][0]
        for number, part in enumerate(rows.tables[self]):
            order = [count + at if of == number else lane for lane, (of, at) in enumerate(places)]
            picked = shuffled(picked, part, order)
        return Lanes(picked)

    def _place(self, index: Any) -> tuple[Any, Rows]:
        line, rows = (0, index) if isinstance(index, Rows) else index
        before = Whole(trace.builder.mul(self.size.value, rows.number(line)))
        return self._address(before + rows, 1), rows

    def _address(self, rows: Rows, width: int) -> Any:
        build = trace.builder
        place = build.mul(rows.first, rows.first.type(width))
        kind = vector_of(self._data.type.pointee)
        return build.bitcast(build.gep(self._data, [place]), kind.as_pointer())


def _prefetch(address: Any, ahead: int, *, to_write: bool) -> None:
    """A hint, which may point beyond the array. What is to be written stays out of level one."""
    build = trace.builder
    later = build.gep(build.bitcast(address, cgutils.voidptr_t), [INT(ahead)])
    call("prefetch.p0", ir.VoidType(), later, INT(int(to_write)), INT(2 if to_write else 3), INT(1))


def _spelled(kind: Any) -> str:
    return f"v{kind.count}{'f64' if kind.element == DOUBLE else kind.element}"


def _load(address: Any, rows: Rows, width: int) -> list[Any]:
    """The vectors that rows of this width fill. Beyond the last row they hold zeros."""
    build, kind, count = trace.builder, address.type.pointee, trace.width
    addresses = [build.gep(address, [INT(number)]) for number in range(width)]

    def masked(mask: Any, number: int) -> Any:
        mask = shuffled(mask, mask, [(number * count + lane) // width for lane in range(count)])
        arguments = addresses[number], INT(1), mask, kind(None)
        return call(f"masked.load.{_spelled(kind)}.p0", kind, *arguments)

    ways = _whole_or_part(
        rows,
        lambda: [build.load(each, align=1) for each in addresses],
        lambda mask: [masked(mask, number) for number in range(width)],
    )
    vectors = [build.phi(kind) for _ in addresses]
    for loaded, block in ways:
        for joined, part in zip(vectors, loaded, strict=True):
            joined.add_incoming(part, block)
    return vectors


def _whole_or_part(
    rows: Rows, whole: Callable[[], Any], part: Callable[[Any], Any]
) -> list[tuple[Any, Any]]:
    """Many processors are slow at a masked access, so only a vector with empty lanes gets one."""
    build, present = trace.builder, rows.present
    is_whole = build.icmp_signed("==", present, present.type(-1))
    with build.if_else(is_whole, likely=True) as (then, otherwise):
        with then:
            usual = whole(), build.block
        with otherwise:
            last = part(build.bitcast(present, ir.VectorType(BIT, trace.width))), build.block
    return [usual, last]
