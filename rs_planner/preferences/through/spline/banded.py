"""Symmetric block-tridiagonal systems, solved in linear time by cyclic reduction."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rs_planner.preferences.pacing import Check
from rs_planner.preferences.through.route import Floats

FEW_BLOCKS = 16  # Up to here, one dense matrix is quicker.


def solved(diagonal: Floats, upper: Floats, right: Floats, check: Check) -> NDArray[Any]:
    """`upper` has the blocks to the right of the diagonal, and `right` a column for each block."""
    check()
    count, size, _ = diagonal.shape
    if count <= FEW_BLOCKS:
        dense, at = np.zeros((count, size, count, size)), np.arange(count)
        dense[at, :, at], dense[at[:-1], :, at[1:]] = diagonal, upper
        dense[at[1:], :, at[:-1]] = upper.transpose(0, 2, 1)
        return np.linalg.solve(dense.reshape(count * size, -1), right.ravel()).reshape(right.shape)

    # Each odd unknown is expressed by its two even neighbours, which leaves half the system.
    odd, inner = count // 2, (count - 1) // 2
    into, out = upper[::2], np.zeros_like(diagonal[1::2])
    out[:inner] = upper[1::2]
    sides = np.concatenate([into.transpose(0, 2, 1), out, right[1::2]], axis=2)
    parts = np.linalg.solve(diagonal[1::2], sides)
    earlier, later, constant = (np.s_[:, :, i * size : (i + 1) * size] for i in range(3))
    back, forth = into @ parts, (out.transpose(0, 2, 1) @ parts)[:inner]
    even, rest = diagonal[::2].copy(), right[::2].copy()
    even[:odd] -= back[earlier]
    rest[:odd] -= back[constant]
    even[1:] -= forth[later]
    rest[1:] -= forth[constant]
    found = np.empty_like(right)
    found[::2] = solved(even, -back[later][:inner], rest, check)
    found[1::2] = parts[constant] - parts[earlier] @ found[: 2 * odd : 2]
    found[1 : 2 * inner : 2] -= parts[later][:inner] @ found[2::2]
    return found
