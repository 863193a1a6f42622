"""The parser, and the flags and kinds of value that the commands share."""

from __future__ import annotations

import argparse
import codecs
import math
import re
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from rs_planner.errors import InvalidInputError, warn
from rs_planner.tables.headings import seem_degrees, seem_radians
from rs_planner.tables.names import UNITS

_NEGATIVE_NUMBER = re.compile(r"-([\d.,]+(e[+-]?\d+)?(°|º|deg)?|inf|infinity|nan)", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*\d)\s*([°º˚]|[a-zA-Z]+)")


class Degrees(float):
    """An angle that was typed with its unit, as 90° or 90deg."""


class UsageError(InvalidInputError):
    """The command line itself is wrong."""


class _HelpFormatter(argparse.RawDescriptionHelpFormatter):
    def _format_args(self, action: argparse.Action, default_metavar: str) -> str:
        # argparse has no notation of its own for two or three values.
        if isinstance(action, PoseOrPosition):
            return "X Y [YAW]"
        return super()._format_args(action, default_metavar)


class Parser(argparse.ArgumentParser):
    """Raises its errors, and takes no abbreviations, which a new flag could make ambiguous."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=_HelpFormatter, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see '{self.prog} --help')")

    def read(self, argv: Sequence[str]) -> argparse.Namespace:
        """Parse, with -1e-3 as a number: argparse takes it for a flag unless a space leads."""
        return self.parse_args([f" {a}" if _NEGATIVE_NUMBER.fullmatch(a) else a for a in argv])


class PoseOrPosition(argparse.Action):
    """Takes X Y or X Y YAW. With a list as its default, the flag may be repeated."""

    def __init__(self, option_strings: Sequence[str], dest: str, **options: Any) -> None:
        super().__init__(option_strings, dest, nargs="+", type=number_or_angle, **options)

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, values: Any, flag: str | None = None
    ) -> None:
        if len(values) not in (2, 3):
            raise argparse.ArgumentError(self, f"expected 2 or 3 numbers, got {len(values)}")
        earlier = getattr(namespace, self.dest)
        if isinstance(self.default, list):
            values = [*earlier, values]
        elif earlier is not None:
            raise argparse.ArgumentError(self, "given twice; use --waypoint for poses on the way")
        setattr(namespace, self.dest, values)


def number_or_infinity(text: str) -> float:
    """Read a flag's value."""
    try:
        return float(text.replace("\u2212", "-"))
    except ValueError:
        hint = " (write decimals with a point, and no commas between values)" * ("," in text)
        raise argparse.ArgumentTypeError(f"{text.strip()!r} is not a number{hint}") from None


def number(text: str) -> float:
    """Read a flag's value, which must be finite."""
    value = number_or_infinity(text)
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text.strip()!r} is not a finite number")
    return value


def split_unit(text: str) -> tuple[str, str | None]:
    """Return a number's text without its unit, and the unit if it has one."""
    match = None if text[-1:].isdigit() else _WITH_UNIT.fullmatch(text)
    unit = match and ("degrees" if match[2] in "°º˚" else UNITS.get(match[2].lower()))
    return (match[1], unit) if match and unit else (text, None)


def angle_or_infinity(text: str) -> float:
    """Read a flag's value, which may say that it is in degrees."""
    digits, unit = split_unit(text)
    return Degrees(number(digits)) if unit == "degrees" else number_or_infinity(text)


def number_or_angle(text: str) -> float:
    """Likewise, but finite."""
    value = angle_or_infinity(text)
    return value if isinstance(value, Degrees) else number(text)


def positive(text: str) -> float:
    """Read a flag's value, which must be finite and above zero."""
    value = number(text)
    if value <= 0:
        raise argparse.ArgumentTypeError(f"must be positive, got {text.strip()}")
    return value


def add_pose(parser: Parser, flag: str, help_text: str, **options: Any) -> None:
    """Add a flag that takes X Y YAW."""
    parser.add_argument(
        flag, nargs=3, type=number_or_angle, metavar=("X", "Y", "YAW"), help=help_text, **options
    )


def add_turning_radius(parser: Parser, *, required: bool) -> None:
    """Add --turning-radius."""
    meaning = "the tightest circle that the middle of the rear axle can drive, in metres"
    parser.add_argument(
        "--turning-radius",
        type=positive,
        required=required,
        metavar="R",
        help=meaning if required else f"{meaning}, for rows that give none",
    )


def add_degrees(parser: Parser, help_text: str = "read and write angles in degrees") -> None:
    """Add --degrees."""
    parser.add_argument("--degrees", action="store_true", help=help_text)


def add_dialect(group: Any) -> None:
    """Add the flags for what a CSV file does not show."""
    group.add_argument(
        "--decimal",
        choices=("point", "comma"),
        help="the decimal mark, for a file that does not show whether 1.234 is over a thousand",
    )
    group.add_argument(
        "--encoding",
        type=_encoding,
        metavar="NAME",
        help="the code page, such as cp1251, of a file that is not Unicode",
    )


def _encoding(name: str) -> str:
    try:
        "a".encode(name)  # refuses codecs that are not for text
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"unknown encoding {name!r}") from None
    return codecs.lookup(name).name


def doubt_about(angles: Any, degrees: bool, *, is_tolerance: bool = False) -> tuple[Any, str]:
    """Return which angles seem to be in the other unit, and what to say of one in place of {}."""
    if degrees:
        return seem_radians(angles), "{} is read as degrees, but looks like radians"
    # A tolerance of over half a turn allows every heading.
    rows = (
        np.isfinite(angles) & (angles >= math.ceil(math.pi))
        if is_tolerance
        else seem_degrees(angles)
    )
    return rows, "{} is read as radians, but looks like degrees: give --degrees if it is"


def angle_in_radians(
    flag: str, angle: float, degrees: bool, *, is_tolerance: bool = False
) -> float:
    """Return a flag's angle as the library takes it."""
    if not isinstance(angle, Degrees):
        is_odd, doubt = doubt_about(angle, degrees, is_tolerance=is_tolerance)
        if is_odd:
            warn(f"{flag}: {doubt.format(f'{angle:g}')}")
        if not degrees:
            return angle
    return math.radians(angle if is_tolerance else math.fmod(angle, 360))


def in_radians(flag: str, pose: Sequence[float], degrees: bool) -> tuple[float, ...]:
    """Return a pose or a position from the command line as the library takes it."""
    if any(isinstance(value, Degrees) for value in pose[:2]):
        raise UsageError(f"{flag}: X and Y are in metres, and only YAW can be in degrees")
    return (*pose[:2], *(angle_in_radians(flag, yaw, degrees) for yaw in pose[2:]))
