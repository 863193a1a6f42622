"""Lists the marked rows of a tile, eight at a time and without a branch. For compiled code.

Eight marks of a byte each are read as one little-endian word, and so are eight rows' numbers.
"""

from typing import Any

import numpy as np

from rs_planner.backends.native import as_index

# Multiplying by these gathers in the top byte the sum of the eight bytes, or a bit from each.
EACH_BYTE, BIT_OF_EACH_BYTE = np.uint64(0x0101010101010101), np.uint64(0x0102040810204080)
TOP_BYTE = np.uint64(56)  # Bits below it
# For each eight bits, the places of those that are set, a byte each.
PLACES = np.array(
    [int.from_bytes([i for i in range(8) if bits >> i & 1], "little") for bits in range(256)],
    np.uint64,
)


def list_marked(marks: Any, count: int, rows: Any) -> int:
    """Write the numbers of the rows whose mark is 1, and return how many there are.

    Both arrays have as many bytes: a multiple of 8, up to 256. Of the marks, `count` are in use,
    and the rest are cleared.
    """
    marks[count:] = 0
    words, taken = marks.view(np.uint64), np.uint64(0)  # Unsigned: never counted from the end
    for i in range((count + 7) // 8):
        word = words[i]
        numbers = PLACES[word * BIT_OF_EACH_BYTE >> TOP_BYTE] + np.uint64(8 * i) * EACH_BYTE
        for byte in range(8):
            rows[taken + np.uint64(byte)] = numbers >> np.uint64(8 * byte)
        taken += word * EACH_BYTE >> TOP_BYTE
    return as_index(taken)
