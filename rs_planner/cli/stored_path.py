"""Reads back the JSON that `plan` writes."""

from __future__ import annotations

import json
import math
from typing import Any

import rs_planner as rs
from rs_planner import checks
from rs_planner.cli.report import JSON_VERSION
from rs_planner.cli.streams import named_input
from rs_planner.errors import InvalidInputError, LimitError
from rs_planner.path import with_ends

_MAX_BYTES = 1 << 28  # With samples, some two million of them
_KEYS = ("version", "angle_unit", "start", "end", "segments")


def read_path(file_name: str) -> rs.Path:
    """Return the path that a file holds."""
    with named_input(file_name) as file:
        data = file.read(_MAX_BYTES + 1)
        if len(data) > _MAX_BYTES:
            raise LimitError(f"it is larger than the limit of {_MAX_BYTES:,} bytes")
        if not data.strip():
            raise InvalidInputError("it is empty; a > onto the same file empties it first")
        try:
            document = json.loads(data)
        except (ValueError, RecursionError) as error:
            raise InvalidInputError(
                f"it is not the JSON of 'plan --format json': {error}"
            ) from None
        return _path(document)


def _path(document: Any) -> rs.Path:
    if missing := [key for key in _KEYS if not isinstance(document, dict) or key not in document]:
        raise InvalidInputError(
            f"it is not the JSON of 'plan --format json': it lacks {missing[0]}"
        )
    version, unit = checks.whole("version", document["version"]), document["angle_unit"]
    if version > JSON_VERSION:
        raise InvalidInputError(
            f"it has version {version}; this release reads up to {JSON_VERSION}"
        )
    if unit not in ("radians", "degrees"):
        raise InvalidInputError(f"angle_unit must be radians or degrees, got {checks.shown(unit)}")

    def pose(key: str) -> checks.Pose:
        x, y, yaw = checks.pose(key, document[key])
        return x, y, checks.wrapped(math.radians(document[key][2])) if unit == "degrees" else yaw

    for key in ("start", "end", "segments"):
        if not isinstance(document[key], list):
            raise InvalidInputError(f"{key} must be a list, got {checks.shown(document[key])}")
    distances = checks.table("waypoint_distances", document.get("waypoint_distances", []))
    path = rs.Path(pose("start"), document["segments"])
    return with_ends(path, pose("end"), distances.ravel().tolist())
