"""Takes poses from Python's values whose numbers have names.

These are DataFrames and their rows, structured arrays, dicts, named tuples and ROS's messages.
Each is known by what it offers, so that none of their packages is imported.
"""

import functools
import math
import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from rs_planner.errors import InvalidInputError, warn
from rs_planner.tables import headings, names

Labelled = list[tuple[str, Any]]

_PARTS = ("pose", "position", "point", "orientation")  # Of a message, which hold more names
_ATTRIBUTES = ("x", "y", "yaw", "theta", "heading", "curvature", "length", "sharpness")
_USUAL_FRAMES = ("", "map")
_DEEPEST = 4  # Levels of names. Odometry has pose.pose.position.x.
_FORMS = (
    "Give (x, y, yaw) or (x, y), or name the numbers x, y and yaw, or x, y, qz and qw."
    " From a quaternion, yaw = 2 * atan2(qz, qw)"
)


@functools.lru_cache(maxsize=64)
def goes_by_position(kind: type) -> bool:
    """Whether the items of such a sequence are x, y and yaw in this order, whatever it holds."""
    fields = getattr(kind, "_fields", None)
    if not (issubclass(kind, tuple) and fields):
        return not (issubclass(kind, np.void) or hasattr(kind, "keys") or hasattr(kind, "columns"))
    for field, expected in zip(fields, ("x", "y", "yaw"), strict=False):
        found = names.meaning(field)
        if found and (found.field.split("_")[-1] != expected or found.unit == "degrees"):
            return False
    is_odd = names.is_label(fields[0]) or (len(fields) > 2 and not names.may_be_heading(fields[2]))
    return len(fields) <= 3 and not is_odd


def poses(name: str, value: Any, sizes: tuple[int, ...]) -> Any:
    """The value as an array (..., one of `sizes`) if its numbers have names, else as it is."""
    labelled = _labelled(name, value)
    if labelled is not None:
        return _as_array(name, labelled, sizes, _has_order(value))
    if isinstance(value, list | tuple) and value and _is_row(value[0]):
        return [poses(name, row, sizes) for row in value]
    return value


def waypoints(name: str, value: Any) -> Any:
    """A table as a list of poses, with a position where the yaw is missing; else the value."""
    labelled = _labelled(name, value) if _is_table(value) else None
    if labelled is None:
        return getattr(value, "poses", value)  # Of a nav_msgs/Path or a PoseArray
    array = _as_array(name, labelled, (3, 2), _has_order(value))
    if array.ndim != 2:
        raise InvalidInputError(f"{name} must have one row for each, got shape {array.shape}")
    return [row[:2] if math.isnan(row[-1]) else row for row in array.tolist()]


def in_order(name: str, value: Any, fields: Sequence[str]) -> Any:
    """The columns with just these names, in this order, if the value has them; else the value."""
    labelled = dict(_labelled(name, value) or ())
    if labelled.keys() >= set(fields):
        return _stacked(name, [_numbers(name, field, labelled[field]) for field in fields])
    if isinstance(value, list | tuple) and value and _is_row(value[0]):
        return [in_order(name, row, fields) for row in value]
    return value


def _is_row(value: Any) -> bool:
    """Whether a list that begins with this may hold values with names."""
    kind: type = type(value)
    if kind in (float, int, tuple, list, np.ndarray):
        return False
    if hasattr(kind, "__len__"):
        return not goes_by_position(kind)
    return not isinstance(value, numbers.Number)


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping | np.ndarray) or hasattr(value, "columns")


def _has_order(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, Mapping)


def _labelled(name: str, value: Any) -> Labelled | None:
    """Each name with its number or its column, or None if the value has no names."""
    kind: type = type(value)
    if isinstance(value, np.ndarray | np.void):
        fields = value.dtype.names
        return [(field, value[field]) for field in fields] if fields else None
    if hasattr(kind, "__len__") and goes_by_position(kind):
        return None
    if isinstance(value, tuple):
        return list(zip(getattr(value, "_fields", ()), value, strict=True))
    if hasattr(kind, "items") and not isinstance(value, Mapping):  # pandas
        return [(_text(label), column) for label, column in value.items()]
    if hasattr(kind, "columns"):  # Arrow, Polars
        return [(label, value[label]) for label in getattr(value, "column_names", value.columns)]
    frame = getattr(getattr(value, "header", None), "frame_id", "")
    if frame not in _USUAL_FRAMES:
        warn(f"a pose in the frame {frame!r} is not transformed: give all in the same frame")
    return list(_flattened("", value, _DEEPEST)) or None


def _text(label: object) -> str:
    return ".".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _flattened(prefix: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """The numbers of a dict or a message, under names such as pose.position.x."""
    if isinstance(value, Mapping):
        items = [(str(key), item) for key, item in value.items()]
    else:
        wanted = ("x", "y", "z", "w") if prefix.endswith("orientation.") else _PARTS + _ATTRIBUTES
        items = [(key, getattr(value, key)) for key in wanted if hasattr(value, key)]
    for key, item in items:
        is_part = key in _PARTS or isinstance(item, Mapping)
        inner = list(_flattened(f"{prefix}{key}.", item, depth - 1)) if is_part and depth else []
        yield from inner or [((prefix + key).replace("point.", "position."), item)]


def _as_array(name: str, labelled: Labelled, sizes: tuple[int, ...], has_order: bool) -> Any:
    labels = [label for label, _ in labelled]
    columns = names.recognise(labels)
    prefix = names.pose_prefix(columns, "start" if name.startswith("start") else "goal")
    if prefix is None:
        return _by_position(name, labelled, sizes, has_order)
    places = {f: columns.places[f] for f in names.pose_fields(prefix) if f in columns.places}
    for index, field in columns.repeats.items():
        if field in places:
            raise InvalidInputError(
                f"{name} gives {field} twice: as {labels[places[field]]!r} and {labels[index]!r}"
            )
    values = {
        field: _in_our_unit(name, field, *labelled[index], columns.units.get(field))
        for field, index in places.items()
    }
    _stacked(name, list(values.values()))  # Refuses columns of different lengths.
    if options := [labels[columns.places[f]] for f in names.OPTION_COLUMNS if f in columns.places]:
        warn(f"{name}: {_listed(options)} is not applied: options are arguments of the call")
    position = [values[f"{prefix}x"], values[f"{prefix}y"]]
    if names.has_heading(places, prefix):
        unused = [labels[i] for i, field in columns.outranked.items() if field == f"{prefix}yaw"]
        if 3 not in sizes:
            warn(f"{name} takes only x and y, so its heading is not used")
            return _stacked(name, position)
        if unused:
            warn(f"{name} has more than one heading; not used: {', '.join(unused)}")
        yaws = headings.yaws_of(values, prefix, lambda row: f"{name}, row {row}")
        return _stacked(name, [*position, yaws])

    taken = {i for i in columns.places.values() if labels[i].lower().startswith(("start", "goal"))}
    others = [i for i in range(len(labels)) if i not in {*places.values(), *taken}]
    if has_order and 3 in sizes and list(places.values()) == [0, 1] and others == [2]:
        label, column = labelled[2]
        if len(labels) == 3 and names.may_be_heading(label) and _is_numeric(column):
            warn(f"{name}: {label!r} is taken for the yaw, in radians: name it yaw, or drop it")
            return _stacked(name, [*position, _numbers(name, label, column)])
    if 2 not in sizes:
        raise InvalidInputError(f"{name} has no heading among {_listed(labels)}. {_FORMS}")
    if 3 in sizes and (unused := [labels[i] for i in others if not names.is_label(labels[i])]):
        warn(f"{name} has no yaw or quaternion, so headings are free; not used: {_listed(unused)}")
    return _stacked(name, position)


def _by_position(name: str, labelled: Labelled, sizes: tuple[int, ...], has_order: bool) -> Any:
    labels = [label for label, _ in labelled]
    if has_order and all(re.fullmatch(r"f?\d+", label) for label in labels):  # They have no names.
        return _stacked(name, [_numbers(name, *column) for column in labelled])
    kept = [column for column in labelled if not names.is_label(column[0])]
    claims = [names.meaning(label) for label, _ in kept]
    is_misplaced = any(
        claim and claim.field.split("_")[-1] != field
        for claim, field in zip(claims, ("x", "y", "yaw"), strict=False)
    )
    if not has_order or len(kept) not in sizes or is_misplaced:
        raise InvalidInputError(f"{name} has no x and y among {_listed(labels)}. {_FORMS}")
    fields = ("x", "y", "yaw")[: len(kept)]
    warn(
        f"{name} has no x and y by name, so {_listed([label for label, _ in kept])} are taken for"
        f" {', '.join(fields)}: name them so"
    )
    units = [claim.unit if claim else None for claim in claims]
    parts = zip(fields, kept, units, strict=True)
    return _stacked(name, [_in_our_unit(name, f, *column, unit) for f, column, unit in parts])


def _in_our_unit(name: str, field: str, label: str, column: Any, unit: str | None) -> Any:
    values = _numbers(name, label, column)
    if not names.is_angle(field):
        if unit not in (None, "metres"):
            warn(f"{name}: {label!r} is not converted from {unit}: give all lengths in metres")
    elif unit == "degrees":
        return headings.from_degrees(values)
    elif unit not in (None, "radians"):
        raise InvalidInputError(f"{name}: {label!r} must be in radians or degrees, not in {unit}")
    elif unit is None and headings.seem_degrees(values).any():
        warn(f"{name}: {label!r} is read as radians, but looks like degrees: name it yaw_deg if so")
    return values


def _is_missing(item: object) -> bool:
    return item is None or type(item).__name__ == "NAType"


def _is_numeric(column: Any) -> bool:
    array = np.asarray(column)
    if array.dtype != object:
        return array.dtype.kind in "fiub"
    return all(_is_missing(item) or hasattr(item, "__float__") for item in array.flat)


def _numbers(name: str, label: str, column: Any) -> Any:
    """As floats, with NaN for what is missing."""
    try:
        if isinstance(column, np.ma.MaskedArray):
            column = np.ma.filled(column.astype(np.float64), math.nan)
        array = np.asarray(column)
        if array.dtype == object and _is_numeric(array):
            items = [math.nan if _is_missing(item) else float(item) for item in array.flat]
            array = np.reshape(items, array.shape)
        if _is_numeric(array):
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InvalidInputError(f"{name}: {label!r} must hold real numbers")


def _stacked(name: str, columns: list[Any]) -> Any:
    try:
        return np.stack(np.broadcast_arrays(*columns), axis=-1)
    except ValueError:
        raise InvalidInputError(f"{name} must have columns of equal length") from None


def _listed(labels: Sequence[str]) -> str:
    shown = ", ".join(repr(label[:40]) for label in labels[:12])
    return shown + ", ..." * (len(labels) > 12)
