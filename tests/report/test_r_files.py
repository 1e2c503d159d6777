"""The R export on data that read.csv has read, and has changed in reading."""

import os

import numpy as np
import pandas as pd
import pytest

from partdsa_py._report.exports import to_r
from tests.support.programs import r_data_frame, run_r
from tests.support.routing_cases import Case, case_of, routing_cases
from tests.support.stored_cases import odd_fit, stored_cases

# A file cannot tell R neighbouring floats apart, nor codes of 18 digits.
CASES = [
    *(case for case in routing_cases() if case.name != "digits" and not case.name.startswith("seed")),
    *(stored.case for stored in stored_cases() if stored.case.name != "long codes"),
]


def one_column(values, seen=None, term="C(x)"):
    return case_of(term, pd.DataFrame({"x": seen or values}), pd.DataFrame({"x": values}))


def attempts_in_r(attempts, folder, **options):
    """Give the groups, or the error, for each pair of findings and R source of data."""
    script = "".join(
        f"{to_r(findings)}cat(tryCatch(suppressWarnings(predict_group({data})), error = conditionMessage), '\\n')\n"
        for findings, data in attempts
    )
    return [line.strip() for line in run_r(script, folder, **options).splitlines()]


def written(case, folder, name):
    case.patients.to_csv(folder / f"{name}.csv")
    return case.findings, f"read.csv('{name}.csv')"


def printed(case):
    return " ".join(map(str, case.groups))


@pytest.fixture(scope="module")
def groups_from_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    lines = attempts_in_r([written(case, folder, place) for place, case in enumerate(CASES)], folder)
    return dict(zip((case.name for case in CASES), lines, strict=True))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_every_row_lands_where_predict_group_puts_it(case, groups_from_files):
    assert groups_from_files[case.name] == printed(case)


def test_odd_fits(tmp_path):
    cases = [
        Case("", results._findings, patients, groups) for results, patients, groups in map(odd_fit, range(8))
    ]
    attempts = [written(case, tmp_path, place) for place, case in enumerate(cases)]
    assert attempts_in_r(attempts, tmp_path) == [*map(printed, cases)]


def test_what_read_csv_has_lost_is_an_error_with_the_remedy(tmp_path):
    twins = [one_column(levels) for levels in (["1", "01"], ["T", "TRUE"], ["9" * 18, "9" * 17 + "8"])]
    sodium = one_column(["NA", "K", None])
    attempts = [written(case, tmp_path, place) for place, case in enumerate([*twins, sodium])]
    remedies = ['colClasses = "character"'] * 3 + ['na.strings = ""']
    mended = [
        (findings, f"{data[:-1]}, {how})") for (findings, data), how in zip(attempts, remedies, strict=True)
    ]
    lines = attempts_in_r(attempts + mended, tmp_path)
    assert all(remedy in line for remedy, line in zip(remedies, lines[:4], strict=True))
    assert lines[4:] == [*map(printed, [*twins, sodium])]


def test_names_that_read_csv_makes_alike_are_not_confused(tmp_path):
    table = pd.DataFrame({"a b": [1, 2], "a.b": [2, 1]})
    (line,) = attempts_in_r([written(case_of("`a b`", table, table), tmp_path, "names")], tmp_path)
    assert "check.names = FALSE" in line


def test_numbers_widened_from_single_precision_count_as_their_decimals(tmp_path):
    table = pd.DataFrame({"x": np.float32([0.7, 1.2, 3.3, np.nan, 123.4]).astype(float)})
    cases = [case_of(term, table, table, at_values=True) for term in ("x", "I(3 * x)", "C(x)")]
    attempts = [(case.findings, r_data_frame(table)) for case in cases]
    assert attempts_in_r(attempts, tmp_path) == [*map(printed, cases)]


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_accents_are_read_in_any_locale(tmp_path, locale):
    case = one_column(["größe", "中", "a", None])
    lines = attempts_in_r([written(case, tmp_path, "accents")], tmp_path, env=os.environ | {"LC_ALL": locale})
    assert lines == [printed(case)]
