import re

import pytest
from matplotlib.figure import Figure

from partdsa_py import PartDSA
from tests.support.mixed_trial import CLASSES, NUMERIC, fitted, trial

DATA = trial()


def axes():
    return Figure().subplots()


def tools(results):
    return [
        results.cross_validate(cv=3, n_permutations=3),
        results.stability(n_resamples=10),
        results.importance(cv=3, n_repeats=2),
    ]


def test_the_figures_show_the_tables():
    _, stability, importance = tools(fitted(DATA))
    for result, column in ((stability, "share"), (importance, "importance")):
        ax = axes()
        assert result.plot(ax) is ax
        assert [bar.get_width() for bar in ax.patches] == list(result.table[column])
        assert [label.get_text() for label in ax.get_yticklabels()] == list(result.table.index)
    assert [bar.get_height() for bar in stability.plot_sizes(axes()).patches] == list(stability.sizes)
    heights = [bar.get_height() for bar in stability.plot_cuts("age", axes()).patches]
    assert sum(heights) == pytest.approx(stability.cuts("age").sum())
    for line, mean in zip(stability.plot_ranks(axes()).lines, stability.groups["keeps_rank"], strict=True):
        x, y = line.get_data()
        assert (x[1:] - x[:-1]) @ y[1:] == pytest.approx(mean)


@pytest.mark.parametrize("formula", [NUMERIC, CLASSES, "Surv(time, dead) ~ age"])
def test_figures_without_any_ranked_row_can_be_drawn(formula):
    validation, stability, importance = tools(fitted(DATA, formula, min_split=190, cv=None, select=2))
    assert stability.sizes[1] == 1
    for draw in (validation.plot, stability.plot, importance.plot, lambda ax: stability.plot_cuts("age", ax)):
        ax = draw(axes())
        ax.figure.draw_without_rendering()
        assert ax.get_xlabel()


def test_the_report_holds_the_results_as_text_and_no_patient(tmp_path):
    data = DATA.rename(columns={"age": "<b>$x^$"})
    results = fitted(data, "Surv(time, dead) ~ `<b>$x^$` + noise", max_groups=2)
    parts = [*tools(results), results.evaluate(data)]
    results.to_html(tmp_path / "report.html", include=parts)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for title in (
        "Held-out scores",
        "Stability of the cuts on &lt;b&gt;$x^$",
        "Importance",
        "on the fitted patients",
    ):
        assert re.search(f"<h2>.*{re.escape(title)}</h2>", page)
    assert "p = 0.25" in page
    assert "<b>$x" not in page
    assert not any(f"{age:.6f}"[:-1] in page for age in DATA["age"])
    assert not re.search(r">p1\d\d<", page)


def test_the_report_refuses_anything_else(tmp_path):
    results = fitted(DATA)
    with pytest.raises(TypeError, match=r"what cross_validate\(\).* not a method"):
        results.to_html(tmp_path / "report.html", include=[results.stability])
    assert not (tmp_path / "report.html").exists()


def test_the_report_refuses_what_was_found_for_other_groups(tmp_path):
    results = fitted(DATA)
    other_size, other_fit = results.with_groups(results.n_groups - 1), fitted(DATA[::2])
    for stranger in (*tools(other_size)[:2], other_fit.evaluate(DATA[1::2])):
        with pytest.raises(ValueError, match="of other groups"):
            results.to_html(tmp_path / "report.html", include=[stranger])


def test_print_and_notebook_show_the_numbers_of_the_tables():
    validation, stability, importance = tools(fitted(DATA))
    cells = [
        (validation, f"{validation.concordance:.3f}"),
        (stability, f"{stability.groups['keeps_rank'][1]:.0%}"),
        (importance, f"{importance.table['importance'].iloc[0]:.3f}"),
    ]
    for result, cell in cells:
        assert cell in repr(result).split()
        assert re.search(rf">{cell}( \(.*\))?</td>", result._repr_html_())


def test_a_size_that_was_fixed_is_not_presented_as_a_choice():
    results = fitted(DATA)
    for free, fixed in zip(tools(results), tools(results.with_groups(2)), strict=True):
        assert "fixed at" not in " ".join(repr(free).split())
        assert "fixed at 2 in every fit" in " ".join(repr(fixed).split())


def test_anything_but_axes_is_refused():
    results = fitted(DATA)
    for draw in (results.plot_survival, results.plot_rules, results.plot_cv, tools(results)[2].plot):
        with pytest.raises(TypeError, match=r"one matplotlib Axes.* not a Figure"):
            draw(Figure())


def test_many_covariates_are_cut_short_in_print_only():
    wide = DATA[["age"]].assign(**{f"gene{i}": DATA["noise"] * i for i in range(1, 30)})
    for result in tools(PartDSA(DATA["score"], wide).fit(cv=3, max_groups=2))[1:]:
        assert len(result.table) == 30
        assert "The first 20 of 30 are shown." in " ".join(repr(result).split())
