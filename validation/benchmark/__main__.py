"""Time partdsa and its peers. Let nothing else run meanwhile.

With no part named, all are run, and a page and a plot are written. Named parts are only printed.
"""

import argparse
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from validation.benchmark import headline, measurements
from validation.benchmark.comparison import Comparison, comparison_table
from validation.benchmark.peers import r_versions
from validation.reporting import RESULTS, machine, publish

Parts = dict[str, Callable[[], Iterator[Comparison]]]

OTHERS: Parts = {
    "outcomes": measurements.outcomes,
    "mirror": measurements.mirror,
    "prediction": measurements.prediction,
    "import": measurements.importing,
    "stability": measurements.stability,
    "stopping": measurements.stopping,
}
DESIGN: Parts = {"small": measurements.small, "large": measurements.large}
TABLES = {"cohorts": headline.cohort_table, "trees": measurements.python_trees}


def headline_parts(release: Path | None) -> Parts:
    """Name the parts of the first table."""
    return {
        "cohorts": headline.cohorts,
        "smooth": headline.smooth,
        "million": headline.million,
        "csv": headline.reading,
        "report": partial(headline.report, release),
    }


def run(parts: Iterable[Callable[[], Iterator[Comparison]]]) -> str:
    """Print each row as it is measured, and give the table of them all."""
    comparisons = []
    for part in parts:
        for comparison in part():
            comparisons.append(comparison)
            print(*comparison.cells(), sep=" | ", flush=True)
    return comparison_table(comparisons)


def draw(seconds: pd.DataFrame, hardware: str, path: Path) -> None:
    """Draw each model's speed on each cohort as a multiple of rpart's."""
    speeds = seconds.drop(columns="rpart").rdiv(seconds["rpart"], axis=0)
    speeds = speeds.sort_values(speeds.columns[0])
    figure = Figure(figsize=(8, 6), layout="constrained")
    ax = figure.subplots()
    for position, (model, marker) in enumerate(zip(speeds, "osD^", strict=True)):
        label = str(model).replace("`", "")
        ax.plot(speeds[model], speeds.index, marker, color=f"C{position}", label=label, markersize=5)
    ax.axvline(1, color="black", linewidth=1)
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter("{x:.3g}")
    ax.set_xlabel("Speed with the defaults, on one thread (rpart = 1)")
    ax.grid(axis="y", color="0.92")
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.supxlabel(hardware, fontsize=6.5)
    figure.savefig(path, dpi=110)


def main() -> None:
    """Run the parts that are asked for."""
    names = list(headline_parts(None) | DESIGN | OTHERS | TABLES)
    parser = argparse.ArgumentParser(prog="python -m validation.benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=", ".join(names))
    parser.add_argument(
        "--release", type=Path, help="a built checkout of commit 27482da, for the report's row"
    )
    parser.add_argument("--output", type=Path, default=RESULTS, help="folder for the page and the plot")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(names):
        parser.error(f"there is no part {min(unknown)!r}; the parts are {', '.join(names)}")
    first = headline_parts(arguments.release)
    if arguments.parts:
        parts = first | DESIGN | OTHERS
        run(parts[name] for name in arguments.parts if name in parts)
        print(*(TABLES[name]() for name in arguments.parts if name in TABLES), sep="\n\n")
        return
    hardware = f"{machine('numpy', 'pandas', 'scikit-learn')}, {r_versions()}"
    publish(
        arguments.output / "benchmark.md",
        "# Benchmark",
        f"`python -m validation.benchmark` on {hardware}. [Performance](../performance.md) says what is timed.",
        "## With the defaults",
        "From a DataFrame and a formula to `rules`, on one thread unless the row says two. rpart grows its "
        "survival tree to depth 4 with ten folds. A time over the cohorts is a geometric mean.",
        run(first.values()),
        "![Speed on each cohort against rpart](benchmark.png)",
        headline.cohort_table(),
        "## On the paper's design",
        '`PartDSA` with `loss="ipcw"` and five folds, on data with two true groups. This case suits us best.',
        run(DESIGN.values()),
        measurements.python_trees(),
        "## Other work",
        run(OTHERS.values()),
    )
    draw(headline.cohort_seconds(), hardware, arguments.output / "benchmark.png")


if __name__ == "__main__":
    main()
