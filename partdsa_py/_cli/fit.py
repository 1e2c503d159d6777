"""``partdsa fit``: from a file and a formula to risk groups."""

import argparse
import sys
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py import PartDSA, Results
from partdsa_py._cli.arguments import DATA_HELP, add_reading_flags, numbers, open_data
from partdsa_py._cli.methods import FIT_KEYWORDS, add_method_flags, model_for, settings_for
from partdsa_py._cli.outputs import as_json, check_outputs, records, write_output
from partdsa_py._data.table import Table
from partdsa_py._data.tokens import names_in
from partdsa_py._losses.options import all_losses
from partdsa_py._warn import warn

_MODEL_KEYWORDS = tuple(PartDSA.from_formula.__kwdefaults__ or ())
KEYWORDS = _MODEL_KEYWORDS + FIT_KEYWORDS
_OUTER_FOLDS = 5
_HINT = "partdsa: --method guided usually finds steadier groups. Give --method partdsa to hide this line."

_EXAMPLES = """examples:
  partdsa fit trial.csv "Surv(time, status) ~ . - id" --report groups.html --save model.json
  partdsa fit trial.csv "Surv(time, status) ~ . - id" --method points --cuts age=60,65,70
  partdsa fit trial.xlsx "Surv(days / 365.25, outcome == 'dead') ~ age + C(stage)" --times 5
  partdsa fit trial.rds 'Surv(time, status) ~ age + `tumour size`' --loss ipcw --json"""


def add_to(commands: Any) -> None:
    """Declare the command."""
    parser = commands.add_parser(
        "fit",
        help="find risk groups in a data file",
        description="Find risk groups in a data file, and print their summary.",
        usage="%(prog)s DATA FORMULA [options]",
        epilog=_EXAMPLES,
    )
    parser.add_argument("data", metavar="DATA", help=DATA_HELP)
    parser.add_argument("formula", metavar="FORMULA", help='in quotes, such as "Surv(time, status) ~ . - id"')
    parser.add_argument(
        "--subset",
        metavar="CONDITION",
        default=argparse.SUPPRESS,
        help='the rows to use, such as "etype == 2"',
    )
    add_method_flags(parser)
    add = parser.add_argument_group("output").add_argument
    add("--report", metavar="FILE", help="write a self-contained HTML report")
    add("--title", metavar="TEXT", help="the report's heading")
    add("--time-unit", metavar="TEXT", help="the unit that the times are in, such as years, for the outputs")
    add("--endpoint", metavar="TEXT", help="what is predicted, such as 'overall survival', for the outputs")
    add("--save", metavar="FILE", help="write the model as JSON, for 'partdsa predict'")
    add(
        "--validate",
        action="store_true",
        help="cross-validate the whole fit: held-out scores and calibration",
    )
    add("--json", action="store_true", help="print the results as JSON instead of the summary")
    # A flag that is not given is not passed on, so the defaults live in the models alone.
    _add_loss_flags(parser.add_argument_group("the loss", argument_default=argparse.SUPPRESS).add_argument)
    _add_search_flags(
        parser.add_argument_group("the search", argument_default=argparse.SUPPRESS).add_argument
    )
    add_reading_flags(parser)
    parser.set_defaults(run=_run)


def _add_loss_flags(add: Any) -> None:
    add(
        "--loss",
        choices=all_losses(),
        metavar="NAME",
        help=f"{', '.join(all_losses())} (default: brier for Surv, l2 for numbers, entropy for classes)",
    )
    add("--weights", metavar="COLUMN", help="case weights")
    add("--censoring", metavar="MODEL", help='km (default), or a Cox model such as "~ age + site"')
    add("--horizon", metavar="TIME", type=_value, help="auto (default), paper, none, or a time")
    add("--times", type=_values, help="Brier times: km (default), even, integrated, or such as 12,36,60")
    add("--time-weights", metavar="WEIGHTS", type=_values, help="equal (default), late, or such as 1,2,1")
    add("--scale", choices=("log", "time"), help="for ipcw and l1 (default: log)")
    add("--aggregate", choices=("sum", "max"), help="compare on all Brier times (default) or on the worst")


def _add_search_flags(add: Any) -> None:
    switch = argparse.BooleanOptionalAction
    add("--max-groups", metavar="N", type=int, help="the largest size to search (default: 10; 6 if guided)")
    add("--min-bucket", metavar="N", type=int, help="rows with weight on each side of a cut (default: 15)")
    add("--min-split", metavar="N", type=int, help="rows that a box needs to be cut (default: 30)")
    add("--mpd", metavar="SHARE", type=_value, help="the gain that a move needs, or bic (default: by loss)")
    add("--refine", action=switch, help="slide earlier cuts to their best places (default: by loss)")
    add("--honest", metavar="SHARE", type=float, help="set these rows aside, for valid intervals")
    add("--cv", metavar="FOLDS", type=_value, help="a number (default: 10), a column of fold labels, or none")
    add(
        "--select",
        metavar="RULE",
        type=_value,
        help="first_min (default), min, 1se; auto if guided; or a number",
    )
    add("--seed", metavar="N", type=int, help="draws the folds (default: 0)")
    add("--n-jobs", metavar="N", type=int, help="threads, or -1 for all cores (default: where they pay)")
    add("--progress", action=switch, help="show a bar (default: on long work in a terminal)")


def _value(text: str) -> int | float | str | None:
    """Read a number or a word. PartDSA checks whether it is a valid one."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return None if text.lower() == "none" else text


def _values(text: str) -> list[float] | str:
    return text if text.isalpha() else numbers(text)


def _run(arguments: argparse.Namespace) -> None:
    if arguments.title is not None and arguments.report is None:
        raise ValueError("--title is the heading of the report, so it needs --report FILE.")
    check_outputs([arguments.report, arguments.save], [arguments.data])
    given = vars(arguments)
    settings = settings_for(arguments.method or "partdsa", given)
    names = (
        names_in(arguments.formula) + names_in(given.get("censoring", "")) + names_in(given.get("subset", ""))
    )
    names += [given[keyword] for keyword in ("weights", "cv") if isinstance(given.get(keyword), str)]
    data = open_data(arguments).spelt_as(names).table()
    if isinstance(column := settings.get("cv"), str):
        settings["cv"] = Table(data).column(column)
        data = data.drop(columns=column)
    options = {keyword: given[keyword] for keyword in _MODEL_KEYWORDS if keyword in given}
    model = model_for(arguments.method or "partdsa").from_formula(arguments.formula, data, **options)
    results = model.fit(**settings).labelled(time_unit=arguments.time_unit, endpoint=arguments.endpoint)
    # The files come first, so that they are written even if nobody reads the output to its end.
    write_output(arguments.save, "the model", results.save)
    if arguments.save is not None and arguments.na:
        warn("The saved model does not remember --na. Give it to 'partdsa predict' too.")
    validation = _validated(results, settings) if arguments.validate else None
    parts = [] if validation is None else [validation]
    write_output(
        arguments.report, "the report", partial(results.to_html, title=arguments.title, include=parts)
    )
    print(*([_as_json(results, validation)] if arguments.json else [results.summary(), *parts]), sep="\n\n")
    if arguments.method is None and not model._dataset.outcome.why_no_guide:
        print(_HINT, file=sys.stderr)


def _validated(results: Results, settings: dict[str, Any]) -> Any:
    """Cross-validate the whole procedure, keeping together the rows that share a fold label."""
    options: dict[str, Any] = {
        keyword: settings[keyword] for keyword in ("seed", "n_jobs", "progress") if keyword in settings
    }
    if np.ndim(labels := settings.get("cv", 0)):
        options["cv"] = pd.factorize(labels)[0] % _OUTER_FOLDS
    return results.cross_validate(n_permutations=0, **options)


def _as_json(results: Results, validation: Any) -> str:
    from partdsa_py._report.tables import group_rules, rule_notes

    findings = results._findings
    content: dict[str, Any] = {
        "n_groups": results.n_groups,
        "groups": records(results.groups.assign(rule=group_rules(findings))),
        "cv_table": records(results.cv_table),
        "facts": dict(findings.facts),
        "notes": [*findings.notes, *rule_notes(findings)],
    }
    if findings.card is not None:
        content["points"] = results.points.to_dict("records")
    if validation is not None:
        content["validation"] = {name: records(table) for name, table in validation._tables().items()}
    return as_json(content)
