"""Draws docs/images/speed.png from the ratios that `benchmarks.solvers --save` recorded."""

import json
from pathlib import Path

from matplotlib.figure import Figure

HERE = Path(__file__).parent
COLOURS = {"OMPL's C++": "#2e8b57", "OMPL": "#1f6fb2", "rsplan": "#d9822b"}


def main() -> None:
    results = json.loads((HERE / "results.json").read_text("utf-8"))
    rows = [row for row in results["rows"] if row["peer"] in COLOURS]
    rows.sort(key=lambda row: row["ratio"])
    figure = Figure(figsize=(9, 5.6), layout="constrained")
    axes = figure.subplots()
    for peer, colour in COLOURS.items():
        own = {place: row["ratio"] for place, row in enumerate(rows) if row["peer"] == peer}
        name = "OMPL's wheel" if peer == "OMPL" else peer
        bars = axes.barh(list(own), list(own.values()), color=colour, label=f"against {name}")
        axes.bar_label(bars, [f"{ratio:.3g}×" for ratio in own.values()], padding=3)
    axes.set_yticks(range(len(rows)), [row["work"] for row in rows])
    axes.set(xscale="log", xlim=(1, 2 * rows[-1]["ratio"]), xlabel="times as fast, per query")
    axes.set_title(f"One thread: {results['hardware']}", fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(HERE.parent / "docs" / "images" / "speed.png", dpi=100)


if __name__ == "__main__":
    main()
