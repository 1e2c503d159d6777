"""The report of real fits, as a reader meets it in a browser."""

import re
import warnings

import numpy as np
import pytest

from partdsa_py import FixedGroups, PartDSA, PointScore, load, load_gbsg2, load_mgus2
from partdsa_py._report import html
from tests.support.programs import ask_browser, typed_patients

BREAST = load_gbsg2()
MGUS = load_mgus2().assign(
    months=lambda d: d["ptime"].where(d["pstat"] == 1, d["futime"]),
    first=lambda d: np.where(d["pstat"] == 1, 1, 2 * d["death"]),
    left=lambda d: d["age"] + d["futime"] / 12,
)
LONG_LABELS = {
    "pnodes": "Number of axillary lymph nodes involved at the first operation",
    "progrec": "Progesteronrezeptorkonzentrationsbestimmung_im_Tumorgewebe_2",
}
WIDTHS = (375, 1280)
REGIONS = """shown(".plane .number").map((number) => {
  number.scrollIntoView({ block: "center" });
  const { x, y, width, height } = number.getBoundingClientRect();
  const under = document.elementsFromPoint(x + width / 2, y + height / 2).filter((part) => part.matches(".region"));
  const key = shown(".plane .key path")[number.textContent - 1];
  return under.map((region) => getComputedStyle(region).backgroundColor === getComputedStyle(key).stroke);
})"""


@pytest.fixture(scope="module")
def fits():
    def fit(formula, data, size):
        return PartDSA.from_formula(formula, data).fit(max_groups=size, cv=None, select=size)

    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return {
            "rules": fit("Surv(time, cens) ~ .", BREAST, 6).labelled(LONG_LABELS, time_unit="days"),
            "score": PointScore.from_formula("Surv(time, cens) ~ .", BREAST).fit(select=3, max_groups=3),
            "fixed": FixedGroups.from_formula("Surv(time, cens) ~ tgrade", BREAST).fit(),
            "competing": fit("Surv(months, first, cause=1) ~ hgb + mspike", MGUS, 3).labelled(
                time_unit="months", causes={1: "progression", 2: "death"}
            ),
            "delayed": fit("Surv(age, left, death) ~ hgb + creat", MGUS, 3),
            "named": fit(
                "Surv(time, cens) ~ nodal", BREAST.assign(nodal=1 + (BREAST["pnodes"] > 3)), 2
            ).labelled({"nodal": "Nodes"}, levels={"nodal": {1: "few", 2: "many"}}),
            "number": fit("tsize ~ pnodes + age", BREAST, 3),
            "coded": fit(
                "Surv(time, cens) ~ nodal + age",
                BREAST.assign(
                    nodal=1 * (BREAST["pnodes"] > 3), age=BREAST["age"].mask(BREAST["age"] > 72, 999)
                ),
                2,
            ),
        }


@pytest.fixture(scope="module")
def pages(fits, tmp_path_factory):
    path, pages = tmp_path_factory.mktemp("reports") / "report.html", {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(html, "draw_svg", lambda *_: '<svg width="500pt" viewBox="0 0 5 3"></svg>')
        for name, results in fits.items():
            results.to_html(path)
            pages[name] = path.read_text("utf-8")
    return pages


@pytest.fixture(scope="module")
def seen(pages, tmp_path_factory):
    def answer(patient, selector):
        return f'[enter({patient}), texts("#answer {selector}")]'

    rules = '[inFullView(".risk-groups .condition"), inFullView(".card .condition"), scrollsSideways()]'
    total = '(patient) => [enter(patient), Number(texts("#answer .total")[0].split(" ")[1])]'
    cut_off = "<style>.rule { margin-left: 400px; min-width: 300px !important }</style>"
    questions = {(name, width): (page, rules, width) for name, page in pages.items() for width in WIDTHS} | {
        "cut off": (pages["rules"] + cut_off, rules, 375),
        "opening": (pages["competing"], 'texts("dd")'),
        "years": (pages["rules"], 'texts(".risk-groups thead th").slice(-3)', 1280),
        "first": (pages["coded"], 'texts("main > section:not([hidden]) > :first-child li")'),
        "thin": (pages["delayed"], 'texts("main > section:not([hidden]) > :first-child li")'),
        "fixed": (pages["fixed"], '[texts("nav"), texts("h2")]'),
        "points": (pages["score"], f"{typed_patients(BREAST.head(60))}.map({total})"),
        "incidence": (pages["competing"], answer('{hgb: "10", mspike: "2.5"}', ":is(.total, .outlook)")),
        "plane": (pages["competing"], REGIONS),
        "names": (pages["named"], '[enter({Nodes: "few"}), enter({Nodes: "many"})]'),
        "empty": (pages["competing"], answer("{hgb: null, mspike: null}", "*")),
        "inside": (pages["competing"], answer('{hgb: "12", mspike: "1"}', ".caution")),
        "outside": (pages["competing"], answer('{hgb: "120", mspike: "1"}', ".caution")),
        "between": (pages["coded"], answer('{nodal: "0.5", age: "50"}', ".caution")),
        "curve": (
            pages["fixed"],
            '[shown(".outcome .line").map((line) => line.getAttribute("d")), '
            'texts(".ticks span"), texts(".at-risk .along span")]',
        ),
    }
    answers = ask_browser(questions.values(), tmp_path_factory.mktemp("pages"))
    return dict(zip(questions, answers, strict=True))


def conditions_of(results):
    """Take the conditions from the text that the results print."""
    rules = re.findall(r"^  \d+: (.*)", repr(results), re.MULTILINE)
    return [condition.strip("()") for rule in rules for condition in re.split(" AND | OR ", rule)]


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("name", ["rules", "score", "fixed", "competing", "delayed", "number"])
def test_every_condition_is_in_full_view(name, width, fits, seen):
    conditions, card, scrolls = seen[name, width]
    assert conditions == conditions_of(fits[name])
    assert card == (fits[name].points["condition"].tolist() if name == "score" else [])
    assert not scrolls


def test_a_condition_that_is_cut_off_would_be_noticed(seen):
    assert seen["cut off"] == [[], [], True]


def test_the_page_opens_with_the_cohort_the_endpoint_and_the_groups(seen):
    patients, endpoint, groups = seen["opening"]
    assert patients.startswith("1,384 patients, with a median follow-up of 184 months.")
    assert "progression in 115 and death in 860; 409 had none" in endpoint
    assert groups.startswith("3 groups, by hgb and mspike. Incidence of progression at ")
    assert seen["years"] == ["At 1 year", "At 3 years", "At 5 years"]


def test_cautions_come_first_also_after_saving(fits, seen, tmp_path):
    assert "is 999 in" in seen["first"][0]
    assert seen["thin"][0].startswith("Few were under observation")
    fits["coded"].save(tmp_path / "model.json")
    assert re.search("Caution.*is 999 in", load(tmp_path / "model.json")._repr_html_())


def test_wide_tables_are_broken_so_that_a_page_shows_every_column(fits, tmp_path):
    results = fits["competing"]
    results.to_html(tmp_path / "report.html", include=[results.cross_validate(cv=2, n_permutations=0)])
    headers = re.findall("<thead>.*?</thead>", (tmp_path / "report.html").read_text("utf-8"), re.DOTALL)
    with_ratios = [header for header in headers if "Subdistribution HR" in header]
    assert with_ratios
    assert not [header for header in with_ratios if "Events" in header]


def test_given_groups_say_nothing_of_a_search(seen):
    control, headings = seen["fixed"]
    assert not control
    assert not [heading for heading in headings if "chosen" in heading]


def test_the_form_adds_up_a_score_as_python_does(fits, seen):
    score, patients = fits["score"], BREAST.head(60)
    assert (
        seen["points"]
        == np.column_stack((score.predict_group(patients), score.predict_points(patients))).tolist()
    )


def test_the_form_gives_the_incidence_of_every_cause(fits, seen):
    group, lines = seen["incidence"]
    assert lines[::4] == ["Incidence of progression, with 95% CI", "Incidence of death, with 95% CI"]
    for cause, texts in ((1, lines[1:4]), (2, lines[5:])):
        for text in texts:
            time, *percents = map(float, re.findall(r"[\d.]+", text))
            expected = fits["competing"].incidence_at(time, cause).loc[(group, time)].iloc[:3]
            np.testing.assert_allclose(percents, 100 * expected, atol=0.5)


def test_the_form_asks_in_the_users_words(seen):
    assert seen["names"] == [1, 2]


def test_an_empty_patient_gets_no_group(seen):
    assert seen["empty"] == [None, ["Enter the patient's values to see their group."]]


def test_a_value_that_the_study_never_had_gets_a_caution(seen):
    assert seen["inside"] == [1, []]
    assert seen["outside"][1][0].startswith("hgb is 120, outside the study's range (about 5 to 19).")
    own, of_the_data = seen["between"][1]
    assert own.startswith("nodal is 0.5, but in the study it was always 0 or 1.")
    assert of_the_data.startswith("The cautions at the top")


def test_the_drawn_curves_and_counts_are_the_estimates(fits, seen):
    paths, ticks, counts = seen["curve"]
    table = fits["fixed"].survival_at([*map(float, ticks)])
    assert [*map(int, counts)] == table["at_risk"].tolist()
    for group, path in enumerate(paths, 1):
        x, y = np.array(re.findall(r"\d+", path), dtype=float).reshape(-1, 2).T
        height = 1 - y[x.searchsorted(2000 * 1000 / BREAST["time"].max()) - 1] / 1200
        assert height == pytest.approx(table.loc[(group, 1000), "estimate"], abs=0.001)


def test_each_region_of_the_plane_has_the_colour_of_its_number(seen):
    assert seen["plane"] == [[True]] * 3


def test_a_notebook_shows_the_rules_first_and_no_script(fits):
    for name in ("rules", "score", "number"):
        shown = fits[name]._repr_html_()
        assert "<script" not in shown
        assert shown.rindex('class="condition"') < shown.index("686 patients")
        card = fits[name].points if name == "score" else ()
        assert shown.count('class="condition"') == len(conditions_of(fits[name])) + len(card)
