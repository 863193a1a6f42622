"""Runs rs-planner as `python -m rs_planner.cli`."""

import sys

from rs_planner.cli.main import main

sys.exit(main())
