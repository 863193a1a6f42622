"""The options of each row of a table: its own cells, laid over the flags."""

from __future__ import annotations

import argparse
import dataclasses
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from rs_planner.cli.options import GROUPS, read_named
from rs_planner.cli.table.header import Header
from rs_planner.cli.table.reader import Block
from rs_planner.errors import InvalidInputError
from rs_planner.tables.headings import Floats
from rs_planner.tables.names import COSTS, OPTIONS


def row_options(
    flags: dict[str, Any], header: Header, block: Block, values: Mapping[str, Floats]
) -> Iterator[dict[str, Any]]:
    """Yield the keyword arguments for each row in turn. An empty cell leaves the flag's value."""
    numbers = {field: values[field].tolist() for field in OPTIONS if field in values}
    texts = {name: block.columns[header.columns[name]] for name in GROUPS if name in header.columns}
    for row in range(len(block.lines)):
        own = {field: cells[row] for field, cells in numbers.items() if not math.isnan(cells[row])}
        named = {group: _named(group, cells[row]) for group, cells in texts.items()}
        costs = {field.removesuffix("_cost"): own.pop(field) for field in COSTS if field in own}
        for group, numbered in (named | {"costs": named.get("costs", {}) | costs}).items():
            if numbered:
                own[group] = dataclasses.replace(flags.get(group) or GROUPS[group](), **numbered)
        if "either_heading" in own:
            own["either_heading"] = bool(own["either_heading"])
        yield flags | own


def _named(group: str, text: str) -> dict[str, float]:
    """Read a cell such as "reverse=2 cusp=0.5"."""
    words = re.split(r"[\s;,]+(?=[a-z])", re.sub(r"\s*=\s*", "=", text.strip().lower()))
    try:
        return dict(read_named(group, word.replace(",", ".")) for word in words if word)
    except argparse.ArgumentTypeError as error:
        raise InvalidInputError(f"{group}: {error}") from None
