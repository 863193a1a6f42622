"""rs-planner compile: all machine code, ahead of its use."""

from __future__ import annotations

import argparse
import time
import warnings

from rs_planner.backends import waiting
from rs_planner.backends.compiler import UNSAVED
from rs_planner.backends.selection import uses_numba, why_not_numba
from rs_planner.cli.arguments import Parser
from rs_planner.cli.streams import tell
from rs_planner.errors import MissingDependencyError, PlanningError, PlanningWarning

SUMMARY = "compile everything ahead of use"
DESCRIPTION = (
    "Compile all that the library, this command and the node would compile at first use,\n"
    "and keep it on disk. Run it when building an image, and after an upgrade."
)
EXAMPLES = """\
examples:
  rs-planner compile

The code suits this machine's processor only. To compile for any of its architecture, set
NUMBA_CPU_NAME=generic, here and wherever the code is used. NUMBA_CACHE_DIR chooses the folder.
"""


def add_arguments(parser: Parser) -> None:
    """It has no flags."""


def run(_: argparse.Namespace) -> None:
    """Compile or load each part, and fail unless all of it is then on disk."""
    from rs_planner.parts import PARTS  # Here, so that the other commands do not import it all

    began = time.monotonic()
    with warnings.catch_warnings(), waiting.announced_as(""):
        warnings.filterwarnings("ignore", "Numba cannot", PlanningWarning)
        for number, (name, part) in enumerate(PARTS.items(), 1):
            _require_numba()
            tell(f"compiling {number} of {len(PARTS)}: {name}")
            try:
                part()
            finally:
                _require_numba()
    if UNSAVED:
        raise PlanningError(
            f"the compiled code could not be kept: {UNSAVED[0]}."
            " Set NUMBA_CACHE_DIR to a folder that can be written"
        )
    tell(f"all is compiled, after {time.monotonic() - began:.0f} s")


def _require_numba() -> None:
    if not uses_numba() or why_not_numba():
        raise MissingDependencyError(f"compiling needs Numba, but {why_not_numba()}")
