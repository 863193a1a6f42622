"""The names that a column may have, in a CSV file, a DataFrame, a structured array or a dict.

A name stands for a field, such as "x", "goal_yaw", "start_qw" or "approach", and may state a unit.
"""

import functools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from rs_planner.option_table import METRES, OPTIONS, RADIANS, Option, field_name, options_of

QUATERNION = ("qx", "qy", "qz", "qw")
COST_COLUMNS = {part.column: part for part in OPTIONS["costs"].parts if part.column}
# The options that a row of queries may set for itself, by the name of their column
OPTION_COLUMNS: dict[str, Option] = options_of("Planner.plan", "Path.trajectory") | COST_COLUMNS
UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "metres"),
    **dict.fromkeys(("rad", "radian", "radians"), "radians"),
    **dict.fromkeys(("deg", "degree", "degrees"), "degrees"),
    **{unit: unit for unit in ("mm", "cm", "km", "ft", "feet", "in", "inch", "inches")},
}

# Where several columns could give a field, the one of the lowest rank does.
_PLAIN, _USUAL, _QUATERNION, _VAGUE = range(4)
_OF_A_POSE = {
    **{axis: (axis, _PLAIN) for axis in "xy"},
    **{
        spelling.format(axis): (axis, _USUAL)
        for axis in "xy"
        for spelling in ("p{}", "t{}", "pos{}", "{}pos", "position{}", "{}position", "{}coord")
    },
    **dict.fromkeys(("yaw", "heading", "theta"), ("yaw", _PLAIN)),
    **dict.fromkeys(("th", "psi", "hdg", "θ", "ψ", "yawangle", "headingangle"), ("yaw", _USUAL)),
    **dict.fromkeys(("phi", "φ", "angle", "orientation"), ("yaw", _VAGUE)),
    **{
        word + axis: (f"q{axis}", _QUATERNION)
        for axis in "xyzw"
        for word in ("q", "quat", "quaternion", "o", "ori", "orientation", "rot", "rotation")
    },
}
_OF_A_QUERY = {
    "turningradius": ("turning_radius", _PLAIN),
    **{
        field.replace("_", "") + unit: (field, _PLAIN)
        for field, option in OPTION_COLUMNS.items()
        for unit in ("", *option.unit.in_columns)
    },
    **{
        word + field_name(part): (field, _PLAIN)
        for field, part in COST_COLUMNS.items()
        for word in ("cost", "costs")
    },
    "radius": ("turning_radius", _USUAL),
}
_UNIT = f"(?:in)?(?P<unit>{'|'.join(UNITS)})?"
# ROS's tools flatten a message to names such as field.pose.position.x.
_POSE_NAME = (
    "(?P<before>start|goal)?(?P<within>(?:field|pose|waypoint|wp)*)"
    f"(?P<word>{'|'.join(_OF_A_POSE)})(?P<after>start|goal)?{_UNIT}"
)
_QUERY_NAME = f"(?P<word>{'|'.join(_OF_A_QUERY)}){_UNIT}"
_LABEL = (
    r"|(?:waypoint|wp|point|row|query|start|goal|frame)?"
    r"(?:id|idx|index|i|n|no|nr|num|number|seq|name|label|key)|waypoint|wp|point|row|query"
    r"|notes?|comments?|description|unnamed\d*|level\d"
)
_NO_HEADING = (
    r"(?:pos|position)?z(?:m)?|v[xy]?(?:mps)?|s(?:m)?|t|.*(?:speed|vel|time|stamp|width|height"
    r"|alt|elev|curv|kappa|dist|length|cost|weight|score|radius|gear).*"
)


class Name(NamedTuple):
    """What the name of a column says."""

    field: str
    unit: str | None
    rank: int


class Columns(NamedTuple):
    """What the names of a table say."""

    places: dict[str, int]
    """The index of the column that gives each field."""
    units: dict[str, str]
    """The unit of each field whose name states one."""
    outranked: dict[int, str]
    """Columns that another one makes needless, and the field that the other gives."""
    repeats: dict[int, str]
    """Columns with as good a claim to a field as an earlier one."""


def plain(name: str) -> str:
    """Drop letter case, spaces and punctuation."""
    name = unicodedata.normalize("NFKC", name).casefold().replace("°", "deg")
    return re.sub(r"[\W_]", "", name)


@functools.lru_cache(maxsize=1024)
def meaning(name: str) -> Name | None:
    """The field that a column of this name gives, if any."""
    text = plain(name)
    if match := re.fullmatch(_QUERY_NAME, text):
        field, rank = _OF_A_QUERY[match["word"]]
    elif (match := re.fullmatch(_POSE_NAME, text)) and not (match["before"] and match["after"]):
        field, rank = _OF_A_POSE[match["word"]]
        end = match["before"] or match["after"]
        field = f"{end}_{field}" if end else field
        rank = max(rank, _USUAL) if match["within"] or match["after"] else rank
    else:
        return None
    return Name(field, UNITS.get(match["unit"]), rank)


def recognise(names: Sequence[str]) -> Columns:
    """Give each field its column. A heading comes from one yaw or from one quaternion."""
    named = {index: found for index, name in enumerate(names) if (found := meaning(name))}
    fields = {name.field for name in named.values()}
    claims = {}
    for index, name in named.items():
        if not name.field.endswith(QUATERNION):
            claims[index] = name.field
        elif {name.field[:-1] + "z", name.field[:-1] + "w"} <= fields:
            claims[index] = name.field[:-2] + "yaw"
    columns, best = Columns({}, {}, {}, {}), dict[str, int]()
    for index in sorted(claims, key=lambda index: named[index].rank):
        field, unit, rank = named[index]
        if rank > best.setdefault(claims[index], rank):
            columns.outranked[index] = claims[index]
        elif field in columns.places:
            columns.repeats[index] = field
        else:
            columns.places[field] = index
            columns.units.update({field: unit} if unit else {})
    return columns


def pose_prefix(columns: Columns, end: str) -> str | None:
    """What begins the fields of the pose that is wanted as `end`, "start" or "goal"."""
    prefixes = (f"{end}_", "", "goal_", "start_")
    return next((p for p in prefixes if {f"{p}x", f"{p}y"} <= columns.places.keys()), None)


def pose_fields(prefix: str) -> list[str]:
    return [prefix + field for field in ("x", "y", "yaw", *QUATERNION)]


def has_heading(places: dict[str, int], prefix: str) -> bool:
    return f"{prefix}yaw" in places or f"{prefix}qw" in places


def is_angle(field: str) -> bool:
    if field in OPTION_COLUMNS:
        return OPTION_COLUMNS[field].unit == RADIANS
    return field.endswith("yaw")


def is_length(field: str) -> bool:
    if field in OPTION_COLUMNS:
        return OPTION_COLUMNS[field].unit == METRES
    return field.split("_")[-1] in ("x", "y", "radius")


def is_label(name: str) -> bool:
    """Whether such a column only tells the rows apart."""
    return bool(re.fullmatch(_LABEL, plain(name)))


def may_be_heading(name: str) -> bool:
    """Whether a column that gives no field might be a heading under a name that is not known."""
    return not (is_label(name) or re.fullmatch(_NO_HEADING, plain(name)))
