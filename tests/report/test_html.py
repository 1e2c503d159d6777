import re
from html.parser import HTMLParser

import numpy as np
import pytest

from partdsa_py._data.variable import Variable
from partdsa_py._display.text import Table
from partdsa_py._report import html
from partdsa_py._report.form import form_model
from partdsa_py._report.html import Section, render_html
from partdsa_py._report.overview import Overview
from partdsa_py._search.partition import Condition
from tests.support.findings import HIGH_1, HIGH_2, LOW_1, LOW_2, W, awkward_findings, findings_of
from tests.support.partitions import AWKWARD_TEXTS
from tests.support.programs import ask_browser, typed_patients
from tests.support.routing_cases import routing_cases

THREE_GROUPS = (((LOW_1, LOW_2),), ((LOW_1, HIGH_2),), ((HIGH_1,),))


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.texts.append(data)


def without_figures(patch):
    patch.setattr(html, "draw_svg", lambda *_: "<svg></svg>")
    patch.setattr(html, "_outcome_figures", lambda _: [{"svg": "<svg></svg>", "caption": ""}])


@pytest.fixture(scope="module")
def by_size():
    return [findings_of((((),),), chosen_size=2), findings_of(), findings_of(THREE_GROUPS, chosen_size=2)]


@pytest.fixture(scope="module")
def page(by_size):
    table = Table("", ("Covariate", "Share"), [("<W1>", "0.9877")], "lr")
    section = Section("Stability", "How <often>", table, lambda ax: ax.set_title("Drawn by the section"))
    return render_html(by_size, 2, "A trial", [section, Section("Only words", "Nothing else.")])


@pytest.fixture(scope="module")
def seen(page, tmp_path_factory):
    """Do everything that the tests want done in one browser."""
    patient, tables = (
        '{W1: "10", W2: "80"}',
        'shown(".risk-groups tr").map((row) => row.innerText.trim().split(/\\s+/).join(" "))',
    )
    size = 'texts("h2")[0]'
    questions = {
        "table": (page, tables, 1280),
        "steps": (
            page,
            f'["More", "More", "Fewer", "Fewer", "Fewer"].map((way) => (press(way + " groups"), {size}))',
        ),
        "caution": (page, '[texts(".caution"), (press("More groups"), texts(".caution"))]'),
        "fields": (page, '[texts("label span"), (press("Fewer groups"), texts("label span"))]'),
        "answer": (page, f'[texts("#answer *"), enter({patient}), texts("#answer *")]'),
        "follows": (page, f'[enter({patient}), press("Fewer groups"), texts("#answer h3")]'),
        "curve": (
            page,
            f'(enter({patient}), shown("#curve [data-group]:not(.faint)").map((g) => g.dataset.group))',
        ),
        "typo": (
            page,
            f'[enter({patient}), enter({{W1: "1,5", W2: "3"}}), texts("#answer *"), texts("#curve svg")]',
        ),
        "blank": (page, '(enter({W1: null, W2: "3"}), texts("#answer .caution"))'),
    }
    with pytest.MonkeyPatch.context() as patch:
        without_figures(patch)
        for name, findings, patients, _ in routing_cases():
            report = render_html([findings], len(findings.partition), "Report")
            questions[name] = report, f"{typed_patients(patients)}.map(enter)", 0
    return dict(
        zip(questions, ask_browser(questions.values(), tmp_path_factory.mktemp("pages")), strict=True)
    )


@pytest.mark.parametrize("case", routing_cases(), ids=lambda case: case.name)
def test_the_form_gives_the_groups_of_routing(case, seen):
    asked = [field["column"] for field in form_model([Overview(case.findings)])["fields"]]
    is_empty = case.patients[asked].isna().all(axis=1) & bool(asked)
    assert seen[case.name] == [
        None if empty else group for group, empty in zip(case.groups, is_empty, strict=True)
    ]


def test_the_table_has_each_groups_rule_size_and_survival(seen):
    title, header, low, high = seen["table"]
    assert (title, header) == (
        "Survival, with 95% CI",
        "Group Rule Patients At time 365 At time 730 At time 1095",
    )
    curve = findings_of().estimates.curves[1]
    assert low.startswith("Group 1 (Low) W1 ≤ 50 AND W2 ≤ 75 200 ")
    assert high.startswith(f"Group 2 (High) W1 > 50 OR W2 > 75 200 {curve.at(365):.0%} (")


def test_the_control_steps_through_the_sizes_and_stops_at_the_ends(seen):
    assert seen["steps"] == ["3 groups", "3 groups", "2 groups", "1 group", "1 group"]
    assert seen["caution"] == [
        [],
        [
            "The fit chose 2 groups. This size is shown for comparison.",
            "What follows was worked out for 2 groups, not for 3.",
        ],
    ]


def test_the_form_follows_the_size(seen):
    assert seen["fields"] == [["W1", "W2"], []]
    assert seen["follows"] == [2, None, ["Group 1 (All)"]]


def test_the_form_answers_only_when_asked_and_shows_the_rule_and_the_curve(seen):
    before, _, (name, rule, *_) = seen["answer"]
    assert (before, name, rule) == ([], "Group 2 (High)", "W1 > 50 OR W2 > 75")
    assert set(seen["curve"]) == {"2"}


def test_a_typing_slip_takes_the_answer_away(seen):
    assert seen["typo"] == [2, None, ["Enter W1 as a number, such as 12 or 3.5, or leave it empty."], []]


def test_a_missing_value_that_training_never_had_gets_a_caution(seen):
    (caution,) = seen["blank"]
    assert caution.startswith("No patient in the study had W1 missing.")


def test_the_page_needs_no_other_file(page):
    assert all(link.startswith("#") for link in Parsed(page).links)
    assert not re.search(r"https?:|@import|url\((?!#)", page)


def test_every_reference_finds_exactly_one_id(page):
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', page)) <= set(ids)


def test_sections_are_added(page):
    wanted = {
        "Stability",
        "How <often>",
        "Covariate",
        "<W1>",
        "0.9877",
        "Drawn by the section",
        "Nothing else.",
    }
    assert wanted <= set(Parsed(page).texts)


@pytest.mark.parametrize("kind", ["survival", "numeric", "class"])
def test_users_text_stays_text(kind):
    parsed = Parsed(render_html([awkward_findings(kind)], 3, "<u>中</u>"))
    assert parsed.tags.count("script") == 2
    assert not {"b", "i", "u"} & set(parsed.tags)
    assert {*AWKWARD_TEXTS, "$t^$ <i>", "<u>中</u>"} <= set(parsed.texts)


def test_unused_variables_stay_out_of_the_page(monkeypatch):
    without_figures(monkeypatch)
    variables = (*W[:2], Variable("surname", "unordered", ("Lovelace", "Noether")))
    assert not re.search("surname|Lovelace", render_html([findings_of(variables=variables)], 2, "Report"))


def test_the_page_stays_small_on_a_large_cohort():
    assert len(render_html([findings_of(n_rows=100_000)], 2, "Report")) < 200_000


def test_many_sizes_are_limited_to_the_nearest_and_the_chosen(monkeypatch):
    without_figures(monkeypatch)
    monkeypatch.setattr(html, "MOST_SIZES", 3)

    def of_size(size):
        edges = [-np.inf, *range(1, size), np.inf]
        return findings_of(tuple(((Condition(0, *edges[i : i + 2]),),) for i in range(size)), chosen_size=2)

    page = render_html([*map(of_size, range(2, 9))], 6, "Report")
    assert re.findall(r">(\d) groups(?: \(chosen\))?</option>", page) == ["2", "5", "6", "7"]
    assert "4 of the 7 sizes" in page
