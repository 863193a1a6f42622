"""The outline of a robot: a simple polygon, or a circle about the rear axle."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from rs_planner import checks
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.occupancy.outlines import read_outline
from rs_planner.tables import labelled

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

MAX_VERTICES = 1_000

_WRAPPING = "\N{BYTE ORDER MARK}\"' \t\r\n"
_NUMBER = r"\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_VERTEX = rf"\s*[\[(]{_NUMBER},{_NUMBER}[\])]\s*"
_POLYGON = rf"\s*[\[(](?:{_VERTEX},)*{_VERTEX}(?:,\s*)?[\])]\s*"


def parse_footprint(text: str) -> float | list[tuple[float, float]]:
    """Read and check a footprint as Nav2 writes it, "[[x, y], [x, y], ...]", or a radius."""
    footprint: float | list[tuple[float, float]]
    plain = text.replace("\N{MINUS SIGN}", "-").strip(_WRAPPING)
    if re.fullmatch(_NUMBER, plain):
        footprint = float(plain)
    elif re.fullmatch(_POLYGON, plain):
        footprint = [(float(x), float(y)) for x, y in re.findall(_VERTEX, plain)]
    else:
        raise InvalidInputError(
            f'footprint must be a radius or a polygon "[[x, y], [x, y], [x, y], ...]", got {text!r}'
        )
    checked_outline(footprint)
    return footprint


def checked_outline(footprint: ArrayLike) -> tuple[NDArray[np.float64], float]:
    """Return a footprint as counter-clockwise vertices and the radius by which they are grown.

    A circle is a single vertex grown by its radius, and a polygon is not grown. The holes of a
    Shapely or GeoJSON polygon count as part of the body.
    """
    if isinstance(footprint, str):
        footprint = parse_footprint(footprint)
    outline = read_outline("footprint", footprint)
    try:
        given = np.asarray(footprint if outline is None else outline)
        if given.dtype.kind == "O" and given.ndim == 1:  # Such as Shapely's points
            given = np.asarray(labelled.poses("footprint", given.tolist(), (2,)))
    except ValueError:
        given = np.empty(0)
    if given.ndim == 0:
        return np.zeros((1, 2)), checks.positive("footprint", given.item())
    if given.ndim != 2 or given.shape[1] != 2 or given.dtype.kind not in "iuf":
        raise InvalidInputError(
            f"footprint must be a radius or a sequence of (x, y) vertices, got {footprint!r}"
        )
    if len(given) > MAX_VERTICES:
        raise LimitError(f"footprint has {len(given):,} vertices: the limit is {MAX_VERTICES:,}")
    vertices = given.astype(float)
    for index, (x, y) in enumerate(vertices.tolist()):
        checks.number(f"x of footprint vertex {index}", x)
        checks.number(f"y of footprint vertex {index}", y)

    vertices = vertices[(vertices != np.roll(vertices, -1, axis=0)).any(axis=1)]
    if len(vertices) < 3:
        raise InvalidInputError(f"footprint needs three distinct vertices, got {given.tolist()}")
    unit = vertices / np.abs(vertices).max()
    _check_simple(unit, vertices)
    twice_area = _cross(unit, np.roll(unit, -1, axis=0)).sum()
    if abs(twice_area) < 1e-14:
        raise InvalidInputError(f"footprint has no area, got {given.tolist()}")
    return (vertices if twice_area > 0.0 else vertices[::-1].copy()), 0.0


def _cross(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _check_simple(starts: NDArray[np.float64], vertices: NDArray[np.float64]) -> None:
    """Refuse a polygon in which two edges meet that are not neighbours."""
    ends = np.roll(starts, -1, axis=0)
    along = (ends - starts)[:, None]
    straddles = _cross(along, starts - starts[:, None]) * _cross(along, ends - starts[:, None]) <= 0
    boxes_reach = (np.minimum(starts, ends)[:, None] <= np.maximum(starts, ends)).all(axis=2)
    meet = np.triu(straddles & straddles.T & boxes_reach & boxes_reach.T, 2)
    meet[0, -1] = False
    if meet.any():
        first, second = (tuple(vertices[i].tolist()) for i in np.argwhere(meet)[0])
        raise InvalidInputError(
            f"footprint must be a simple polygon, but its edges from {first} and from {second} meet"
        )
