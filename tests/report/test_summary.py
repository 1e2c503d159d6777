import csv
import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from partdsa_py._display.text import number
from partdsa_py._estimates.curves import Curve
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates
from partdsa_py._report.escaping import escape_latex, guard_formula
from partdsa_py._report.summary import summarise
from partdsa_py._rules import rule_texts
from tests.support.findings import awkward_findings, findings_of
from tests.support.partitions import AWKWARD_TEXTS, random_partition, random_variables
from tests.support.programs import find_program, run_program


def csv_rows(findings):
    return list(csv.reader(io.StringIO(summarise(findings).as_csv())))


def test_the_text_has_the_facts_the_choice_the_rules_and_the_notes():
    summary = summarise(findings_of())
    assert str(summary) == repr(summary) == summary.as_text()
    lines = [" ".join(line.split()) for line in str(summary).splitlines()]
    assert "Loss: Brier" in lines
    assert [line for line in lines if "chosen" in line] == ["2 2 0.2250 0.2430 0.0040 chosen"]
    assert "Group 2 (High): W1 > 50 OR W2 > 75" in lines
    assert lines[-1] == "The intervals ignore the search that found the groups."


def test_the_groups_numbers_are_those_of_the_estimates():
    findings = findings_of()
    high = findings.estimates.table().loc[2]
    assert [
        "2", "High", "200", str(high.events),
        f"{high['median']:.4g}", f"({high.median_lower:.4g}, {high.median_upper:.4g})",
        f"{high.hazard_ratio:.2f}", f"({high.hazard_ratio_lower:.2f}, {high.hazard_ratio_upper:.2f})",
    ] in csv_rows(findings)  # fmt: skip


def test_a_median_that_is_not_reached_is_explained():
    curve = Curve(np.array([1.0, 2.0]), np.array([1.0, 0.0]), np.array([0.0, 99.0]))
    rows = csv_rows(findings_of((((),),), estimates=SurvivalEstimates((curve,), 2.0)))
    assert ["1", "All", "100", "1", "NR", "(NR, NR)"] in rows
    assert ["NR: not reached during follow-up."] in rows


def test_another_size_than_the_chosen_one_is_marked_too():
    marks = {row[0]: row[-1] for row in csv_rows(findings_of(chosen_size=3)) if len(row) == 6}
    assert marks == {"Groups": "", "1": "", "2": "shown", "3": "chosen"}


def test_without_folds_nothing_is_called_cross_validated():
    findings = findings_of()
    text = str(summarise(replace(findings, cv_table=findings.cv_table.assign(cv_risk=np.nan, cv_se=np.nan))))
    assert "Training loss" in text
    assert not any(word in text for word in ("CV", "Cross-validation", "nan"))


@pytest.mark.parametrize(
    ("kind", "columns"),
    [("numeric", ["Mean", "95% CI"]), ("class", ["Share $x$", "Share <script>", "Share =1+1"])],
)
def test_uncensored_outcomes_have_their_own_columns(kind, columns):
    assert ["Group", "Label", "n", *columns] in csv_rows(findings_of(kind=kind))


def test_long_rules_are_wrapped_without_losing_a_word():
    rng = np.random.default_rng(0)
    variables = random_variables(rng, 6)
    partition = random_partition(rng, variables, 20, 2)
    text = str(summarise(findings_of(partition, variables)))
    for rule in rule_texts(partition, variables):
        assert rule not in text
        assert rule in " ".join(text.split())


def test_users_text_stays_text_in_html():
    summary = summarise(awkward_findings("class"))
    assert summary._repr_html_() == summary.as_html()
    page = ElementTree.fromstring(summary.as_html())
    assert {cell.text for cell in page.iter("td")} >= set(AWKWARD_TEXTS)
    assert not {element.tag for element in page.iter()} & {"script", "b"}


def test_users_text_stays_text_in_csv():
    cells = {cell for row in csv_rows(awkward_findings()) for cell in row}
    assert {"'=1+1", "'@c", "'-d", "O'Brien", "a, b", 'say "hi"', "two\nlines"} <= cells
    assert not any(cell.startswith(("=", "@", "+", "-")) for cell in cells)


@pytest.mark.parametrize("cell", ["-1.5", "+3", "-1e-05", "-0,5", "-", "", "a=b"])
def test_the_formula_guard_leaves_numbers_and_plain_text_alone(cell):
    assert guard_formula(cell) == cell


@pytest.mark.parametrize("cell", ["=A1", " =A1", "+A1", "-1+1", "@SUM(A1)", "\tx"])
def test_the_formula_guard_stops_formulas(cell):
    assert guard_formula(cell) == "'" + cell


def test_latex_is_escaped():
    assert (
        escape_latex("50% & up_ $x$ ≤ größe--中") == r"50\% \& up\_ \$x\$ $\leq$ gr\"{o}\ss{}e-{}-{[}U+4E2D]"
    )


def test_latex_compiles_without_packages(tmp_path):
    many_characters = " ".join(
        map(chr, [*range(0x250), *range(0x370, 0x400), *range(0x2010, 0x2030), 0x4E2D])
    )
    body = summarise(awkward_findings("class")).as_latex() + escape_latex(many_characters)
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "ascii"
    )
    flags = "-halt-on-error", "-interaction=nonstopmode"
    assert "Output written on paper.pdf" in run_program(
        find_program("pdflatex"), *flags, "paper.tex", folder=tmp_path
    )


@pytest.mark.parametrize(
    ("value", "text"),
    [(1807.0, "1807"), (123456.7, "123457"), (4.94730, "4.947"), (999.97, "1000"), (-0.0, "0")],
)
def test_numbers_keep_four_digits_or_their_whole_part(value, text):
    assert number(value) == text
