"""Reads and writes whole columns of decimal numbers, with the very results of `float` and "%.15g".

A decimal number is a whole number over a power of ten. Dekker's exact product says how their
quotient rounds. What is too close to call, or is not written plainly, is left to Python.
"""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner.cli.table.cells import MARGIN, Bytes, Cells, Padded
from rs_planner.tables.headings import Floats

DIGITS = 15  # What a spreadsheet holds. Writing no more also hides the rounding of degrees.
MOST_DECIMALS = DIGITS + 3  # Below 1e-4, "%g" has an exponent.
_WIDTH = 24  # Letters for one number, in whole groups of four
_TOO_CLOSE = 1e-6  # Of the last place. The arithmetic is good to 1e-15 of it.

_ZERO = ord("0")
_POWERS = np.array([float(10**power) for power in range(23)])  # All that are exact
_WHOLE_POWERS = np.array([10**power for power in range(20)], np.uint64)


def _exact_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product, and what the rounding lost."""
    (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
    return product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low


def _halves(values: Floats) -> tuple[Floats, Floats]:
    scaled = values * (2.0**27 + 1.0)
    high = scaled - (scaled - values)
    return high, values - high


def _rows_of(table: Bytes, numbers: Any) -> Bytes:
    """As `table[numbers]`, but a whole row at a time."""
    return _runs_at(table.ravel(), table.shape[1] * numbers, table.shape[1])


def _runs_at(data: Bytes, starts: Any, width: int) -> Bytes:
    """For each start, a row of the bytes from there on."""
    runs: Any = np.ndarray(len(data) - width + 1, f"V{width}", data, strides=(1,))
    rows: Bytes = runs[starts].view(np.uint8).reshape(-1, width)
    return rows


def read(cells: Cells, mark: str | None) -> tuple[Floats, NDArray[np.intp]]:
    """The numbers, NaN for an empty cell, and the rows that were left unread.

    Read are digits, with a minus before them and the decimal mark among them, or without.
    """
    data, sizes = cells.rows.data, cells.ends - cells.starts
    is_negative = data[cells.starts] == ord("-")
    letters = sizes - is_negative
    width = min(max(-(-int(letters.max()) // 8) * 8, 8), MARGIN)
    own = (np.arange(width, 0, -1) <= np.arange(width + 1)[:, None]).astype(np.uint8)
    digits = _runs_at(data, cells.ends - width, width) - np.uint8(_ZERO)
    digits *= _rows_of(own, np.minimum(letters, width))
    is_mark = digits == ((ord(mark) - _ZERO) % 256) if mark else np.zeros(digits.shape, bool)
    digits *= ~is_mark

    marks, others = _as_bits(is_mark), _as_bits(digits > 9)
    has_mark = marks > 0
    decimals = np.frexp(marks)[1] - has_mark
    whole, fits = _whole_numbers(digits)
    # So far the mark has counted as a zero.
    fraction = whole % _WHOLE_POWERS[np.minimum(decimals, len(_WHOLE_POWERS) - 1)]
    whole = np.where(has_mark, (whole - fraction) // np.uint64(10) + fraction, whole)
    values, is_sure = _quotients(whole, _POWERS[np.minimum(decimals, len(_POWERS) - 1)])

    is_plain = (others == 0) & (marks & (marks - 1) == 0) & (letters > has_mark)
    is_read = is_plain & fits & is_sure & (letters <= width) & (decimals < len(_POWERS))
    values = np.where(sizes == 0, np.nan, np.where(is_negative, -values, values))
    return values, np.flatnonzero(~is_read & (sizes > 0))


def _as_bits(truths: NDArray[np.bool_]) -> Any:
    """Each row as a whole number, the last truth its lowest bit."""
    eights = np.packbits(truths.ravel()).reshape(len(truths), -1).T.astype(np.int32)
    return functools.reduce(lambda bits, eight: bits << 8 | eight, eights)


def _whole_numbers(digits: Bytes) -> tuple[Any, Any]:
    """What each row of digits spells, and whether that is below 1e19."""
    groups: Any = digits
    for size in (1, 2, 4):  # A product joins two neighbours of this many digits and bytes.
        pairs = groups.view(f"<u{2 * size}")
        kind = pairs.dtype.type
        groups = (pairs * kind((10**size << 8 * size) + 1)) >> kind(8 * size)
    whole = functools.reduce(lambda high, low: high * _WHOLE_POWERS[8] + low, groups.T)
    return whole, groups[:, 0] < 10 ** min(19 + 8 - digits.shape[1], 8)


def _quotients(whole: Any, powers: Floats) -> tuple[Floats, Any]:
    """The nearest floats, and where that is sure."""
    if whole.max() < 2**53:  # Both are exact, so the division rounds as it should.
        return whole / powers, True
    low = whole & np.uint64(2**11 - 1)
    quotients = whole / powers
    product, lost = _exact_product(quotients, powers)
    rest = ((((whole - low) - product) + low) - lost) / powers
    less, more = (quotients + rest * (1.0 + sign * _TOO_CLOSE) for sign in (-1.0, 1.0))
    return less, less == more


def written(values: Floats, mark: str) -> Padded:
    """With this decimal mark, NaN as an empty cell, and no minus before zero."""
    with np.errstate(all="ignore"):
        decimals = (DIGITS - 1) - np.floor(np.log10(abs(values)))
        is_plain = (decimals >= 0) & (decimals <= MOST_DECIMALS)
    decimals = np.where(is_plain, decimals, 0).astype(np.intp)
    product, lost = _exact_product(np.where(is_plain, abs(values), 0.0), _POWERS[decimals])
    rest = (product - np.rint(product)) + lost
    rounded = np.rint(product) + np.rint(rest)
    is_plain &= (abs(abs(rest) - 0.5) > _TOO_CLOSE) & (rounded < 10.0**DIGITS)
    is_plain &= (product - 10.0 ** (DIGITS - 1)) + lost >= 0.0  # The logarithm may have rounded up.
    is_plain |= values == 0.0

    whole = rounded.astype(np.uint64)
    fraction = whole % _WHOLE_POWERS[decimals]
    letters = _spelled((whole - fraction) * np.uint64(10) + fraction)  # With a zero for the mark
    zeros = np.minimum(np.argmax(letters[:, ::-1] != _ZERO, axis=1), decimals)
    kept, shift = _layouts(mark)
    layout = decimals * (MOST_DECIMALS + 1) + zeros
    letters = (letters + _rows_of(shift, decimals)) * _rows_of(kept, layout)
    letters[:, 0] = np.where(values < 0.0, ord("-"), 0)
    letters[values == 0.0] = _padded(["0"])
    others = np.flatnonzero(~is_plain)
    texts = (f"{value:.{DIGITS}g}" for value in values[others].tolist())
    letters[others] = _padded([text.replace(".", mark).replace("nan", "") for text in texts])
    return Padded(letters)


def _padded(texts: list[str]) -> Bytes:
    return np.array(texts, f"S{_WIDTH}").view(np.uint8).reshape(-1, _WIDTH)


def _spelled(whole: Any) -> Bytes:
    """Numbers below 1e16, with zeros before them."""
    groups = np.zeros((len(whole), _WIDTH // 4), np.intp)
    whole = whole.astype(np.intp)
    for place in range(-1, -5, -1):
        higher = whole // 10_000
        groups[:, place], whole = whole - 10_000 * higher, higher
    letters: Bytes = _four_digits()[groups].view(np.uint8)
    return letters


@functools.cache
def _four_digits() -> Any:
    digits = np.arange(10_000)[:, None] // (1000, 100, 10, 1) % 10
    return (digits + _ZERO).astype(np.uint8).view(np.uint32)[:, 0]


@functools.cache
def _layouts(mark: str) -> tuple[Bytes, Bytes]:
    """Which letters stay, by the decimals and the zeros that end them; and what makes the mark."""
    place = np.arange(_WIDTH - 1, -1, -1)  # From the right
    decimals, zeros = np.ogrid[: MOST_DECIMALS + 1, : MOST_DECIMALS + 1]
    first = np.maximum(DIGITS, decimals + 1)[..., None]
    last = np.where(zeros == decimals, zeros + 1, zeros)[..., None]
    kept = ((place <= first) & (place >= last)).astype(np.uint8).reshape(-1, _WIDTH)
    return kept, np.where(place == decimals, (ord(mark) - _ZERO) % 256, 0).astype(np.uint8)
