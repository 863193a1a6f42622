"""Reads the YAML half of a map_server map.

The file is only parsed into nodes, so no tag builds an object and no alias is expanded. Each value
is then read from its text, as yaml-cpp does for Nav2: PyYAML would take 5e-2 for a word.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from rs_planner.errors import InvalidInputError, MissingDependencyError
from rs_planner.tables.headings import seem_degrees
from rs_planner.text import sniff_encoding

if TYPE_CHECKING:
    from yaml import Node

_MAX_BYTES = 1 << 20
_MODES = ("trinary", "scale", "raw")
# What map_saver writes. With these its grey for unknown cells stays unknown.
USUAL = {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
_NAN = re.compile(r"[+-]?\.?nan(\(\w*\))?", re.IGNORECASE)
_TRUE, _FALSE = ("true", "yes", "y", "on"), ("false", "no", "n", "off")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_STANDARD_TAG = re.compile(r"tag:yaml\.org,2002:\w+")
# What editors and web pages put in place of the characters that YAML knows.
_PLAIN_CHARACTERS = str.maketrans(
    {"\t": " ", "\xa0": " ", "\u202f": " ", "\u2212": "-", "\u200b": None, "\ufeff": None}
)


class MapSettings(NamedTuple):
    """The keys of a map's YAML file."""

    image: str
    resolution: float
    origin: tuple[float, float, float]
    negate: bool
    occupied_thresh: float
    free_thresh: float
    mode: str


def read_settings(path: Path, doubt: Callable[[str], None]) -> MapSettings:
    """Read and check the file. Errors, and what goes to `doubt`, give only the cause."""
    nodes = _entries(_parse(_read_text(path)), doubt)
    if missing := [key for key in ("image", "resolution", "origin") if key not in nodes]:
        raise InvalidInputError(f"it lacks {', '.join(missing)}")

    resolution = _number("resolution", nodes["resolution"])
    if resolution <= 0:
        raise _refusal("resolution", nodes["resolution"], "positive")
    occupied, free = (
        _threshold(key, nodes[key]) if key in nodes else USUAL[key]
        for key in ("occupied_thresh", "free_thresh")
    )
    mode = _text("mode", nodes["mode"]).lower() if "mode" in nodes else "trinary"
    if mode not in _MODES:
        raise _refusal("mode", nodes["mode"], "trinary, scale or raw")
    if mode != "raw":
        if free > occupied and "free_thresh" not in nodes:
            raise InvalidInputError("it lacks free_thresh")
        if free > occupied:
            wanted = f"at most occupied_thresh, {occupied}"
            raise _refusal("free_thresh", nodes["free_thresh"], wanted)
        for key in (key for key in USUAL if key not in nodes):
            doubt(f"it lacks {key}, which Nav2 needs; {USUAL[key]} is taken")
    image, origin = _text("image", nodes["image"]), _origin(nodes["origin"], doubt)
    negate = "negate" in nodes and _negate(nodes["negate"])
    return MapSettings(image, resolution, origin, negate, occupied, free, mode)


def _read_text(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(_MAX_BYTES + 1)
    if re.match(rb"P[1-6]\s|\x89PNG", data):
        raise InvalidInputError("it is an image: give the YAML file that names it")
    if len(data) > _MAX_BYTES:
        raise InvalidInputError(f"it is too large for a map's YAML: over {_MAX_BYTES:,} bytes")
    encoding, mark = sniff_encoding(data)
    try:
        text = data[len(mark) :].decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InvalidInputError(f"it is broken or truncated {encoding} text") from error
        # Only comments and the image's name can be affected, and a wrong name is not found.
        text = data[len(mark) :].decode("cp1252", errors="replace")
    text = text.translate(_PLAIN_CHARACTERS).rstrip("\x00\x1a")
    return re.sub(r"\A%YAML:", "#", text)  # OpenCV's first line, which is not YAML


def _parse(text: str) -> list[Node]:
    try:
        import yaml
    except ImportError as error:
        raise MissingDependencyError(
            "reading a map file needs PyYAML: sudo apt install python3-yaml, or pip install pyyaml"
        ) from error
    try:
        return [node for node in yaml.compose_all(text, yaml.SafeLoader) if node.value]
    except yaml.MarkedYAMLError as error:
        marks = filter(None, (error.context_mark, error.problem_mark))
        lines = " to ".join(dict.fromkeys(str(mark.line + 1) for mark in marks))
        raise InvalidInputError(f"line {lines} is not valid YAML: {error.problem}") from error
    except yaml.YAMLError as error:
        raise InvalidInputError(f"it is not YAML text: {str(error).splitlines()[0]}") from error
    except RecursionError:
        raise InvalidInputError("it is nested too deeply") from None


def _entries(documents: list[Node], doubt: Callable[[str], None]) -> dict[str, Node]:
    if not documents:
        raise InvalidInputError("the file is empty")
    nodes: dict[str, Node] = {}
    slips = {}
    for document in documents:
        _refuse_tag(document)
        if getattr(document, "id", None) != "mapping":
            raise InvalidInputError("it must have lines such as 'image: map.pgm'")
        for name, node in document.value:
            _refuse_tag(node)
            key = name.value.strip().lower() if isinstance(name.value, str) else ""
            if key in nodes and _shown(nodes[key]) != _shown(node):
                raise InvalidInputError(
                    f"lines {_line(nodes[key])} and {_line(node)} give different values for {key}"
                )
            if key in MapSettings._fields:
                nodes[key] = node
            elif meant := get_close_matches(key, MapSettings._fields, 1, 0.75):
                slips[meant[0]] = f"line {_line(name)}: {key} is not used: is it {meant[0]}?"
    for key in sorted(slips.keys() - nodes.keys()):
        doubt(slips[key])
    return nodes


def _refuse_tag(node: Node) -> None:
    if not _STANDARD_TAG.fullmatch(node.tag):
        raise InvalidInputError(f"line {_line(node)}: the tag {node.tag} is not allowed")


def _text(key: str, node: Node) -> str:
    if not isinstance(node.value, str) or not node.value.strip():
        raise _refusal(key, node, "a single value")
    return node.value.strip()


def _number(key: str, node: Node) -> float:
    text = _text(key, node)
    # map_saver writes a decimal comma in some locales. In 1,000 it might group thousands instead.
    if _NUMBER.fullmatch(text) and not re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        value = float(text.replace(",", "."))
        if math.isfinite(value):
            return value
    raise _refusal(key, node, "a finite number such as 0.05")


def _threshold(key: str, node: Node) -> float:
    value = _number(key, node)
    if not 0 <= value <= 1:
        raise _refusal(key, node, "from 0 to 1")
    return value


def _origin(node: Node, doubt: Callable[[str], None]) -> tuple[float, float, float]:
    if getattr(node, "id", None) != "sequence" or len(node.value) != 3:
        raise _refusal("origin", node, "[x, y, yaw], with decimal points")
    x, y = (_number("origin", item) for item in node.value[:2])
    if _NAN.fullmatch(
        text := _text("origin", node.value[2])
    ):  # map_saver's, from a zero quaternion
        doubt(f"line {_line(node)}: the origin's yaw is {text}, and is taken as 0")
        return x, y, 0.0
    yaw = _number("origin", node.value[2])
    if seem_degrees(yaw):
        doubt(
            f"line {_line(node)}: the origin's yaw, {text}, is read as radians and not as degrees"
        )
    return x, y, yaw


def _negate(node: Node) -> bool:
    text = _text("negate", node).lower()
    if text in _TRUE + _FALSE:
        return text in _TRUE
    if not re.fullmatch(r"[+-]?\d+(\.0*)?", text):
        raise _refusal("negate", node, "0, 1, true or false")
    return float(text) != 0


def _refusal(key: str, node: Node, wanted: str) -> InvalidInputError:
    return InvalidInputError(f"line {_line(node)}: {key} must be {wanted}, got {_shown(node)}")


def _line(node: Node) -> int:
    return int(node.start_mark.line) + 1


def _shown(node: Node) -> str:
    if isinstance(node.value, str):
        return repr(node.value[:200])
    values = (getattr(item, "value", None) for item in node.value[:8])
    return "[" + ", ".join(text[:40] if isinstance(text, str) else "..." for text in values) + "]"
