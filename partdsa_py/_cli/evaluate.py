"""``partdsa evaluate``: a saved model's groups in another cohort."""

import argparse
from functools import partial
from typing import Any

from partdsa_py import Results, load
from partdsa_py._cli.arguments import DATA_HELP, add_reading_flags, open_data
from partdsa_py._cli.outputs import as_json, check_outputs, records, write_output
from partdsa_py._cli.predict import warn_of_far_values
from partdsa_py._data.subset import chosen_rows
from partdsa_py._data.table import Table
from partdsa_py._data.tokens import names_in
from partdsa_py._data.words import columns_of

_DESCRIPTION = """Score a saved model on other patients: concordance and Brier skill with 95% intervals,
each group's outcome, and calibration. The data need the outcome's columns and those that the rules use."""
_EXAMPLES = """examples:
  partdsa evaluate model.json other.csv --report validation.html
  partdsa evaluate model.json other.csv --against staging.json --time 60"""


def add_to(commands: Any) -> None:
    """Declare the command."""
    parser = commands.add_parser(
        "evaluate",
        help="validate a saved model on another cohort",
        description=_DESCRIPTION,
        usage="%(prog)s MODEL DATA [options]",
        epilog=_EXAMPLES,
    )
    add = parser.add_argument
    add("model", metavar="MODEL", help="a file written by 'partdsa fit --save', or by save() in Python")
    add("data", metavar="DATA", help=DATA_HELP)
    add("--against", metavar="MODEL", help="another saved model of the same outcome, to compare with")
    add("--time", metavar="TIME", type=float, help="of the calibration (default: the middle of follow-up)")
    add("--groups", metavar="N", type=int, help="use this many groups (default: the size that the fit chose)")
    add("--weights", metavar="COLUMN", help="case weights (default: the column that the fit used)")
    add("--subset", metavar="CONDITION", help='use only these rows, such as "etype == 2"')
    add("--report", metavar="FILE", help="write the model's HTML report, with this validation")
    add("--json", action="store_true", help="print the results as JSON")
    add_reading_flags(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    paths = [path for path in (arguments.model, arguments.against) if path is not None]
    check_outputs([arguments.report], [*paths, arguments.data])
    results, *others = models = list(map(_groups_in, paths))
    if arguments.groups is not None:
        results = results.with_groups(arguments.groups)
    schemas = [model._fit.schema for model in models]
    if schemas[0].formula is None:
        raise ValueError(
            f"{arguments.model} was fitted without a formula, so it does not know the outcome's columns. "
            "Call evaluate(X, y) in Python."
        )
    names = [name for schema in schemas for name in names_in(schema.formula or "")] + names_in(
        arguments.subset or ""
    )
    names += [name for schema in schemas for v in schema.variables for name in columns_of(v)]
    names += filter(None, [arguments.weights or schemas[0].weights_column])
    levels = {variable.name: variable.levels for schema in schemas for variable in schema.variables}
    data = open_data(arguments).spelt_as(names).table(levels)
    if arguments.subset is not None:
        data = data[chosen_rows(arguments.subset, Table(data))]
    for model in (results, *others):
        warn_of_far_values(model, data)
    evaluation = results.evaluate(data, weights=arguments.weights, against=next(iter(others), None))
    if arguments.time is not None:
        evaluation._show_calibration_at(arguments.time)
    write_output(arguments.report, "the report", partial(results.to_html, include=evaluation))
    if not arguments.json:
        print(evaluation)
        return
    tables = evaluation._tables() | ({"differences": evaluation.differences} if others else {})
    print(as_json({name: records(table) for name, table in tables.items()}))


def _groups_in(path: str) -> Results:
    results = load(path)
    if not isinstance(results, Results):
        raise ValueError(f"evaluate needs a model that gives groups, and {path} is an ensemble.")
    return results
