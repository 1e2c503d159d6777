"""Run the paper's simulation study. An interrupted run resumes where it stopped."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from validation.reporting import RESULTS, machine, markdown_table, publish, with_error
from validation.study.figures import draw_stratification
from validation.study.methods import BASELINES, PAPER_METHODS, R_METHODS, SETTINGS
from validation.study.replicates import (
    agrees_with_rpart,
    default_size_without_signal,
    run_as_r,
    run_replicate,
)
from validation.study.runner import run_jobs, workers
from validation.study.tables import Tables


def run_study(options: argparse.Namespace) -> None:
    """Fit every method in every setting, and write the tables and figures."""
    seed, by_rpart = options.seed, options.baselines == "rpart"
    jobs = {f"{s} {seed} {options.baselines}": partial(run_replicate, seed, s, by_rpart) for s in SETTINGS}
    results = np.array(list(run_jobs(dict(jobs), options.replicates, options.cache).values()))
    percents = (0, 30, 50)
    noise = {f"none {p} {seed}": partial(default_size_without_signal, seed, p) for p in percents}
    one_group = [
        with_error(n == 1) for n in run_jobs(dict(noise), options.replicates, options.cache).values()
    ]

    tables, details = Tables(results), []
    figures = options.output / "stratification"
    figures.mkdir(parents=True, exist_ok=True)
    for setting, of_setting in zip(SETTINGS, results, strict=True):
        figure = figures / "{}-{}-{}.png".format(*setting)
        draw_stratification(of_setting, setting, figure)
        picture = f"![Risk stratification]({figures.name}/{figure.name})"
        details += [f"## Signal {setting}", tables.measures(setting), tables.sizes(setting), picture]
    publish(
        options.output / "study.md",
        "# The paper's simulation study",
        f"`python -m validation.study`: {options.replicates:,} replicates of each setting from seed {seed}, with "
        f"{'rpart' if by_rpart else 'our search'} for the two trees. It ran "
        f"on {machine('numpy')}. Each figure has its Monte Carlo standard error, and the published one "
        "in brackets.",
        "## Agreement with the paper",
        tables.agreement(),
        "## Means over the ten settings",
        tables.means(),
        "## The defaults in each setting",
        tables.ours_by_setting("d_p"),
        tables.ours_by_setting("l_p"),
        "## No signal",
        markdown_table(
            ["Censored", *(f"{p}%" for p in percents)], [["The default returns one group", *one_group]]
        ),
        *details,
    )


def run_mirror(options: argparse.Namespace) -> None:
    """Fit the four partDSA columns with r_compat, and write their tables."""
    jobs = {f"{s} {options.seed} mirror": partial(run_as_r, options.seed, s) for s in SETTINGS}
    tables = Tables(np.array([*run_jobs(dict(jobs), options.replicates, options.cache).values()]), R_METHODS)
    publish(
        options.output / "study-mirror.md",
        "# The study with R's rules",
        f"`python -m validation.study --mirror --replicates {options.replicates}`: the paper's four partDSA columns, "
        f"fitted by `r_compat.partDSA` in each setting, from seed {options.seed}. The rows are those of "
        "[the study](study.md). Each figure has its Monte Carlo standard error, and the published one in brackets.",
        "## Agreement with the paper",
        tables.agreement(),
        *(part for setting in SETTINGS for part in (f"## Signal {setting}", tables.measures(setting))),
    )


def check_rpart(options: argparse.Namespace) -> None:
    """Count the replicates in which our trees and rpart's group the test rows alike."""
    jobs = {f"{s} {options.seed} check": partial(agrees_with_rpart, options.seed, s) for s in SETTINGS}
    agreements = run_jobs(dict(jobs), options.replicates, options.cache).values()
    rows = [[str(s), *map(str, agreed.sum(axis=0))] for s, agreed in zip(SETTINGS, agreements, strict=True)]
    publish(
        options.output / "study-rpart.md",
        "# The study's trees beside rpart's",
        f"`python -m validation.study --check-rpart --replicates {options.replicates}` counts the replicates in "
        "which both choose the same size and put all 5,000 test rows in the same leaves.",
        markdown_table(["Setting", *(PAPER_METHODS[method] for method in BASELINES)], rows),
    )


def main(arguments: Sequence[str] | None = None) -> None:
    """Read the command line and run."""
    parser = argparse.ArgumentParser(prog="python -m validation.study", description=__doc__)
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1, help="worker processes; by default one per core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("--baselines", choices=["ours", "rpart"], default="ours", help="rpart needs rpy2")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--mirror", action="store_true", help="only fit the partDSA columns with R's rules")
    only.add_argument("--check-rpart", action="store_true", help="only compare our trees with rpart's")
    parser.add_argument("--output", type=Path, default=RESULTS, help="folder for the tables and figures")
    parser.add_argument(
        "--cache", type=Path, default=Path(__file__).parents[1] / "cache", help="folder for finished work"
    )
    options = parser.parse_args(arguments)
    if options.replicates < 1:
        parser.error("--replicates must be at least 1")
    with workers(options.jobs, options.scheduler):
        (check_rpart if options.check_rpart else run_mirror if options.mirror else run_study)(options)


if __name__ == "__main__":
    main()
