"""Repeat the exactness experiments. Any miss makes the exit status 1."""

import argparse
import time

import rs_planner as rs
from benchmarks.timing import report
from benchmarks.validation import experiments

# Name: what is run, its size by default, and its full size.
EXPERIMENTS = {
    "ompl": ("{:,} random queries against OMPL", experiments.against_ompl, 10**6, 10**6),
    "classical": ("{:,} goals against every word", experiments.against_classical, 10**8, 10**9),
    "boundaries": ("2 × {:,} hard goals", experiments.on_hard_goals, 400_000, 10**7),
    "solvers": ("{:,} goals on boundaries", experiments.length_against_path, 10**7, 10**8),
    "entries": ("{:,} constructed goals", experiments.through_every_entry, 150_000, 10**6),
    "omega": ("Ω on {0:,} × {0:,} cells, every 0.05°", experiments.omega_on_grid, 300, 1000),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="the paper's sizes")
    parser.add_argument("--only", choices=EXPERIMENTS, help="run one experiment")
    arguments, misses = parser.parse_args(), 0
    print(f"Backend: {rs.backend()}")
    for name in [arguments.only] if arguments.only else EXPERIMENTS:
        title, experiment, default_size, full_size = EXPERIMENTS[name]
        size, began = full_size if arguments.full else default_size, time.monotonic()
        print(f"\n{title.format(size)}", flush=True)
        for finding in experiment(size):
            report(f"  {finding.what}", finding.figure, met=finding.holds)
            misses += not finding.holds
        print(f"  ({time.monotonic() - began:.0f} s)")
    print(f"\n{misses} missed" if misses else "\nAll hold.")
    return 1 if misses else 0


raise SystemExit(main())
