"""Reads polygons as users have them: vertices, Shapely's geometries, or GeoJSON."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from rs_planner.errors import InvalidInputError
from rs_planner.tables import labelled

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Rings = list[NDArray[np.float64]]
    """A polygon: its outline, and then its holes, which run the other way round."""


def read_polygons(name: str, polygons: Any) -> list[Rings]:
    """Read a list of polygons, or one geometry."""
    if (geometry := _geometry(polygons)) is not None:
        return _parts(name, geometry)
    if not isinstance(polygons, Iterable):
        raise InvalidInputError(f"{name} must be a list, got {reprlib.repr(polygons)}")
    found = []
    for index, polygon in enumerate(polygons):
        place, geometry = f"{name}[{index}]", _geometry(polygon)
        found += [[_ring(place, polygon)]] if geometry is None else _parts(place, geometry)
    return found


def read_boundary(boundary: Any) -> list[Rings]:
    """Read the vertices of one polygon, or else what `read_polygons` does."""
    if _geometry(boundary) is not None or _holds_polygons(boundary):
        parts = read_polygons("boundary", boundary)
    else:
        parts = [[_ring("boundary", boundary)]]
    if not parts:
        raise InvalidInputError("boundary is empty")
    return parts


def read_outline(name: str, value: Any) -> NDArray[np.float64] | None:
    """The outer vertices of a geometry that is one polygon. None if the value is no geometry."""
    if (geometry := _geometry(value)) is None:
        return None
    parts = _parts(name, geometry)
    if len(parts) != 1:
        advice = ": join them, as with Shapely's convex_hull" if parts else ""
        raise InvalidInputError(f"{name} must be one polygon, got {len(parts)}{advice}")
    return parts[0][0]


def finite(value: Any) -> NDArray[np.float64] | None:
    """The value as an array of finite numbers, if it is one."""
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    return array if np.isfinite(array).all() else None


def _holds_polygons(value: Any) -> bool:
    if not isinstance(value, list | tuple | np.ndarray) or not np.iterable(value) or not len(value):
        return False
    if (geometry := _geometry(value[0])) is not None:
        return bool(geometry["type"] != "Point")
    first = finite(value[0])
    return first is not None and first.ndim == 2


def _geometry(value: Any) -> Mapping[str, Any] | None:
    geometry = getattr(value, "__geo_interface__", value)
    return geometry if isinstance(geometry, Mapping) and "type" in geometry else None


def _parts(name: str, geometry: Any) -> list[Rings]:
    try:
        kind = geometry["type"]
        if kind == "Feature":
            return _parts(name, geometry["geometry"])
        if kind in ("GeometryCollection", "FeatureCollection"):
            members = geometry["geometries" if kind == "GeometryCollection" else "features"]
            return [part for member in members for part in _parts(name, member)]
        given = geometry["coordinates"]
        nested = {"LinearRing": [[given]], "Polygon": [given], "MultiPolygon": given}.get(kind)
        if nested is not None:
            flat = [[[point[:2] for point in ring] for ring in rings] for rings in nested]
    except (KeyError, TypeError, IndexError):
        raise InvalidInputError(f"{name} is not a geometry: {reprlib.repr(geometry)}") from None
    if nested is None:
        raise InvalidInputError(
            f"{name} must be polygons, got a {kind}: give it a width, as with Shapely's buffer"
        )
    return [_opposed([_ring(name, ring) for ring in rings]) for rings in flat if any(rings)]


def _opposed(rings: Rings) -> Rings:
    outline, *holes = rings
    way = _is_counter_clockwise(outline)
    return [
        outline,
        *(hole[::-1] if _is_counter_clockwise(hole) == way else hole for hole in holes),
    ]


def _is_counter_clockwise(ring: NDArray[np.float64]) -> bool:
    x, y = (ring - ring[0]).T
    return bool(x[:-1] @ y[1:] > x[1:] @ y[:-1])


def _ring(name: str, vertices: Any) -> NDArray[np.float64]:
    ring = finite(labelled.poses(name, vertices, (2,)))
    if ring is None or ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3:
        raise InvalidInputError(
            f"{name} must be three or more finite (x, y) vertices, got {reprlib.repr(vertices)}"
        )
    return ring
