"""The options of each row of a table: its own cells, laid over the flags."""

from __future__ import annotations

import argparse
import dataclasses
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from rs_planner.cli.options import read_named
from rs_planner.cli.table.header import Header
from rs_planner.cli.table.reader import Block
from rs_planner.errors import InvalidInputError
from rs_planner.option_table import Kind, field_name
from rs_planner.option_values import GROUP_CLASSES
from rs_planner.tables.headings import Floats
from rs_planner.tables.names import COST_COLUMNS, OPTION_COLUMNS


def row_options(
    flags: dict[str, Any], header: Header, block: Block, values: Mapping[str, Floats]
) -> Iterator[dict[str, Any]]:
    """Yield the keyword arguments for each row in turn. An empty cell leaves the flag's value."""
    numbers = {field: values[field].tolist() for field in OPTION_COLUMNS if field in values}
    texts = {g: block.columns[header.columns[g]] for g in GROUP_CLASSES if g in header.columns}
    switches = [field for field in numbers if OPTION_COLUMNS[field].kind is Kind.SWITCH]
    for row in range(len(block.lines)):
        own = {field: cells[row] for field, cells in numbers.items() if not math.isnan(cells[row])}
        own |= {field: bool(own[field]) for field in switches if field in own}
        groups = {group: _named(group, cells[row]) for group, cells in texts.items()}
        for field in own.keys() & COST_COLUMNS.keys():
            groups.setdefault("costs", {})[field_name(COST_COLUMNS[field])] = own.pop(field)
        for group, parts in groups.items():
            if parts:
                base = flags.get(group) or GROUP_CLASSES[group]()
                own[group] = dataclasses.replace(base, **parts)
        yield flags | own


def _named(group: str, text: str) -> dict[str, float]:
    """Read a cell such as "reverse=2 cusp=0.5"."""
    words = re.split(r"[\s;,]+(?=[a-z])", re.sub(r"\s*=\s*", "=", text.strip().lower()))
    try:
        return dict(read_named(group, word.replace(",", ".")) for word in words if word)
    except argparse.ArgumentTypeError as error:
        raise InvalidInputError(f"{group}: {error}") from None
