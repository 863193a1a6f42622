"""The parser, and the flags and kinds of value that the commands share."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from rs_planner.errors import InvalidInputError

_NEGATIVE_NUMBER = re.compile(r"-([\d.,]+(e[+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE)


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
        super().__init__(option_strings, dest, nargs="+", type=number, **options)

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


def positive(text: str) -> float:
    """Read a flag's value, which must be finite and above zero."""
    value = number(text)
    if value <= 0:
        raise argparse.ArgumentTypeError(f"must be positive, got {text.strip()}")
    return value


def add_pose(parser: Parser, flag: str, help_text: str, **options: Any) -> None:
    """Add a flag that takes X Y YAW."""
    parser.add_argument(
        flag, nargs=3, type=number, metavar=("X", "Y", "YAW"), help=help_text, **options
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


def in_radians(pose: Sequence[float], degrees: bool) -> tuple[float, ...]:
    """Return a pose or a position from the command line as the library takes it."""
    if degrees and len(pose) == 3:
        return pose[0], pose[1], math.radians(math.fmod(pose[2], 360))
    return tuple(pose)
