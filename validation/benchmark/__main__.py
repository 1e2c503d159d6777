"""Time partdsa and its peers, and write a table and a plot. Let nothing else run meanwhile."""

import argparse
import signal
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from math import isfinite, isnan
from multiprocessing import get_context
from pathlib import Path

from matplotlib.figure import Figure

from partdsa_py._display.colours import colour_of
from validation.benchmark import measurements
from validation.benchmark.cases import make_table, our_fit, seconds_of
from validation.benchmark.measurements import Comparison
from validation.benchmark.peers import PATIENCE, python_seconds, r_versions
from validation.reporting import RESULTS, machine, markdown_table, publish


def duration(seconds: float) -> str:
    """Write a time in a fitting unit."""
    if not isfinite(seconds):
        return "not installed" if isnan(seconds) else f"over {PATIENCE} s"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def comparison_row(one: Comparison) -> list[str]:
    """Write the ratio the way that its target is stated."""
    speed = one.theirs / one.ours
    row = [one.case, duration(one.ours), one.against, duration(one.theirs)]
    if isnan(speed):
        return [*row, "", "", ""]
    if one.target is None:
        return [*row, f"{speed:,.1f} × faster", "", ""]
    met = "yes" if speed >= one.target else "**no**"
    if one.target < 1:
        return [*row, f"{1 / speed:.2f} × as long", f"at most {1 / one.target:g}", met]
    return [*row, f"{speed:,.1f} × faster", f"at least {one.target:,g}", met]


def draw(comparisons: Sequence[Comparison], hardware: str, path: Path) -> None:
    """Draw our speed as a multiple of rpart's."""
    shown = [one for one in comparisons if one.against == "rpart" and not isnan(one.theirs)][::-1]
    figure = Figure(figsize=(8, 3.8), layout="constrained")
    ax = figure.subplots()
    bars = ax.barh(
        [one.case for one in shown], [one.theirs / one.ours for one in shown], color=colour_of(0, 1)
    )
    ax.bar_label(bars, [f"{duration(one.ours)} against {duration(one.theirs)}" for one in shown], padding=4)
    ax.axvline(1, color="black", linewidth=1)
    ax.margins(x=0.45)
    ax.set_xlabel("Speed of a cross-validated fit (rpart = 1)")
    ax.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(hardware, fontsize=6.5)
    figure.savefig(path, dpi=110)


def other_peers() -> str:
    """Tabulate the Python trees and the floor."""
    rows = []
    for shape in [(250, 5), (10_000, 20), (100_000, 20), (500, 5000)]:
        table = make_table(*shape, 0)
        ours, floor = seconds_of(our_fit(table)), measurements.floor_seconds(table)
        peers = [duration(python_seconds(package, table)) for package in ("sksurv", "pystreed")]
        rows.append(
            ["{:,} × {:,}".format(*shape), duration(ours), *peers, duration(floor), f"{ours / floor:.0f}"]
        )
    return markdown_table(["Table", "Ours", "SurvivalTree", "pystreed", "Floor", "Ours ÷ floor"], rows)


def main() -> None:
    """Run every measurement."""
    parser = argparse.ArgumentParser(prog="python -m validation.benchmark", description=__doc__)
    parser.add_argument("--output", type=Path, default=RESULTS, help="folder for the table and the plot")
    output = parser.parse_args().output
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
    others = (
        measure() for measure in (measurements.prediction, measurements.importing, measurements.stability)
    )
    comparisons = []
    for comparison in chain(measurements.fits(), others):
        comparisons.append(comparison)
        print(*comparison_row(comparison), sep=" | ", flush=True)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # one that has no freed memory to reuse
        memory = fresh.submit(measurements.extra_memory).result()
    hardware = f"{machine('numpy', 'pandas', 'scikit-learn')}, {r_versions()}"
    header = ["Case", "Ours", "Against", "Theirs", "Ratio", "Target", "Met"]
    publish(
        output / "benchmark.md",
        "# Benchmark",
        f"`python -m validation.benchmark` on {hardware}.",
        markdown_table(header, map(comparison_row, comparisons)),
        f"At 1,000,000 × 20 on two threads, the extra memory is {memory:.1f} times the input table (target: at "
        f"most 3), and Ctrl-C stops a fit within {duration(measurements.seconds_to_stop())} (target: 1 s).",
        other_peers(),
        "![Speed against rpart](benchmark.png)",
    )
    draw(comparisons, hardware, output / "benchmark.png")


if __name__ == "__main__":
    main()
