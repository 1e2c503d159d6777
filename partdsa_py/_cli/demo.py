"""``partdsa demo``: the risk groups of a real trial."""

import argparse
import os
from functools import partial
from itertools import chain, count
from typing import Any

from partdsa_py import GuidedDSA, PointScore, load_gbsg2
from partdsa_py._cli.outputs import check_outputs, write_output

_LABELS = {
    "horTh": "hormone therapy",
    "menostat": "menopausal status",
    "tsize": "tumour size",
    "tgrade": "grade",
    "pnodes": "positive nodes",
    "progrec": "progesterone receptor",
    "estrec": "oestrogen receptor",
}


def add_to(commands: Any) -> None:
    """Declare the command."""
    parser = commands.add_parser(
        "demo",
        help="find the risk groups of a breast cancer trial",
        description="Print risk groups and a point score for the GBSG2 breast cancer trial, and write a report.",
    )
    parser.add_argument(
        "--report",
        metavar="FILE",
        help="where to write it (default: partdsa-demo.html, or the next free name)",
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    trial = load_gbsg2()
    trial["years"] = trial.pop("time") / 365.25
    results, score = (
        model.from_formula("Surv(years, cens) ~ .", trial)
        .fit()
        .labelled(_LABELS, time_unit="years", endpoint="recurrence-free survival")
        for model in (GuidedDSA, PointScore)
    )
    print(results.summary(), "The same trial as a point score:", score, sep="\n\n")
    report = arguments.report or _free_name()
    check_outputs([report], [])
    write_output(report, "the report", partial(results.to_html, title="Risk groups in the GBSG2 trial"))


def _free_name() -> str:
    names = chain(["partdsa-demo.html"], (f"partdsa-demo-{number}.html" for number in count(2)))
    return next(name for name in names if not os.path.lexists(name))
