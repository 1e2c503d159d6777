from functools import partial

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from partdsa_py._data.variable import Variable
from partdsa_py._estimates.curves import Curve
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates
from partdsa_py._report.plots import plot_cv, plot_partition, plot_rules, plot_survival
from partdsa_py._search.partition import Condition
from tests.support.findings import awkward_findings, findings_of, score_findings
from tests.support.partitions import random_partition, route

PLANE = partial(plot_partition, x="$x^$ <b>", y="=1+1")


def new_axes(width=6.4, height=4.8):
    return FigureCanvasAgg(Figure((width, height), layout="constrained")).figure.add_subplot()


def drawn(ax):
    ax.figure.canvas.draw()
    return [text for text in ax.findobj(Text) if text.get_text() and text.get_visible()]


def part(ax, name):
    (artist,) = ax.findobj(lambda artist: artist.get_gid() == name)
    return artist


def groups_drawn_at(ax, x, y):
    point = ax.transData.transform((x, y))
    (region,) = (patch for patch in ax.patches if patch.get_gid() and patch.contains_point(point, radius=0))
    return {int(group) for group in region.get_gid().split("-")[1:]}


@pytest.mark.parametrize(
    ("plot", "kind"),
    [(plot, "survival") for plot in (plot_cv, plot_rules, PLANE, plot_survival)]
    + [(plot_survival, "numeric"), (plot_survival, "class"), (plot_rules, "class")],
)
def test_a_plot_keeps_to_its_axes_and_takes_text_literally(plot, kind):
    settings, figures, ax = dict(matplotlib.rcParams.copy()), pyplot.get_fignums(), new_axes()
    assert plot(awkward_findings(kind), ax=ax) is ax
    with_dollars = [text for text in drawn(ax) if "$" in text.get_text()]
    assert with_dollars or plot is plot_cv
    assert not any(text.get_parse_math() for text in with_dollars)
    assert (dict(matplotlib.rcParams.copy()), pyplot.get_fignums()) == (settings, figures)


@pytest.mark.parametrize("plot", [plot_cv, plot_rules, PLANE, plot_survival])
def test_a_new_figure_has_room_for_everything(plot):
    figure = plot(awkward_findings()).figure
    figure.canvas.draw()
    needed, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    pyplot.close(figure)
    assert min(needed.x0, needed.y0, width - needed.x1, height - needed.y1) >= 0


def test_a_curve_its_marks_and_its_numbers_at_risk():
    curve = Curve.fit(np.array([1.0, 2, 2, 3, 4, 4]), np.array([1, 1, 0, 1, 1, 0], bool), np.ones(6))
    ax = plot_survival(findings_of((((),),), estimates=SurvivalEstimates((curve,), 4.0)), new_axes())
    steps = [(0, 1), (1, 5 / 6), (2, 2 / 3), (3, 4 / 9), (4, 2 / 9)]
    np.testing.assert_allclose(part(ax, "group-1-curve").get_xydata(), steps)
    np.testing.assert_allclose(part(ax, "group-1-marks").get_xydata(), [steps[2], steps[4]])
    counts = {text.xy[0]: text.get_text() for text in ax.texts if text.get_text().isdigit()}
    assert counts == {0: "6", 1: "6", 2: "5", 3: "3", 4: "2"}


def test_a_group_without_rows_is_drawn_empty():
    findings = findings_of()
    nobody = Curve(*np.empty((3, 0)))
    findings = findings_of(estimates=SurvivalEstimates((findings.estimates.curves[0], nobody), 1.0))
    assert len(part(plot_survival(findings, new_axes()), "group-2-curve").get_xdata()) == 1
    assert "n = 0" in [text.get_text() for text in drawn(plot_rules(findings, new_axes()))]


def test_a_thinned_curve_stays_on_the_full_one():
    findings = findings_of(n_rows=100_000)
    time, survival = part(plot_survival(findings, new_axes()), "group-2-curve").get_data()
    curve = findings.estimates.curves[1]
    assert len(time) <= 503
    assert np.abs(survival[time.searchsorted(curve.time, "right") - 1] - curve.survival).max() < 0.01
    assert time[-1] == curve.last_time


def test_a_curve_that_falls_early_in_a_long_follow_up_keeps_its_shape():
    time = np.append(np.linspace(0.001, 1, 5000), 10_000)
    curve = Curve.fit(time, time < 2, np.ones(len(time)))
    ax = plot_survival(findings_of((((),),), estimates=SurvivalEstimates((curve,), 1.0)), new_axes())
    assert np.abs(np.diff(part(ax, "group-1-curve").get_ydata())).max() < 0.01


def test_uncensored_outcomes_show_their_estimates():
    numeric, classes = findings_of(kind="numeric"), findings_of(kind="class")
    box = part(plot_survival(numeric, new_axes()), "group-2-box").get_bbox()
    np.testing.assert_allclose([box.y0, box.y1], numeric.estimates.quantiles[1, [1, 3]])
    assert (
        part(plot_survival(classes, new_axes()), "group-1-class2").get_height()
        == classes.estimates.shares[0, 2]
    )


@pytest.mark.parametrize(("blank", "column"), [({}, "cv_risk"), ({"cv_risk": np.nan}, "train_risk")])
def test_the_chosen_size_is_ringed(blank, column):
    table = findings_of().cv_table.assign(**blank)
    ax = plot_cv(findings_of(cv_table=table, chosen_size=3), new_axes())
    (ring,) = (line for line in ax.lines if line.get_label() == "Chosen: 3 groups")
    assert ring.get_xydata().tolist() == [[3, table.loc[3, column]]]


def test_the_diagram_reads_as_the_rules():
    words = [text.get_text() for text in plot_rules(findings_of(), new_axes()).texts]
    assert [word for word in words if not word.startswith("n = ")] == [
        "Group 1 (Low)", "W1 ≤ 50", "W2 ≤ 75", "AND", "Group 2 (High)", "W1 > 50", "W2 > 75", "OR",
    ]  # fmt: skip


@pytest.mark.parametrize("inches", [(3, 2), (5, 8), (12, 3)])
def test_the_diagram_fits_any_axes_without_overlap(inches):
    ax = plot_rules(awkward_findings(), new_axes(*inches))
    ax.figure.canvas.draw()
    frames = [text.get_window_extent() for text in ax.texts]
    assert all(ax.bbox.contains(*frame.min) and ax.bbox.contains(*frame.max) for frame in frames)
    assert [frame.count_overlaps(frames) for frame in frames] == [1] * len(frames)


def test_the_plane_shows_every_group_that_other_variables_allow():
    assert groups_drawn_at(plot_partition(findings_of(), "W1", "W2", new_axes()), 20, 20) == {1}
    ax = plot_partition(findings_of(), "W1", "W3", new_axes())
    assert (groups_drawn_at(ax, 49, 20), groups_drawn_at(ax, 51, 20)) == ({1, 2}, {2})
    assert ax.get_legend().get_texts()[-1].get_text() == "Depends also on W2"


@pytest.mark.parametrize("seed", range(5))
def test_the_plane_agrees_with_routing_over_a_grid(seed, monkeypatch):
    monkeypatch.setattr("tests.support.partitions.CUTS", (0.0, 1.0, 40.0, 100.0))
    variables = (
        Variable("x", has_missing=True),
        Variable("site", "unordered", ("a", "b", "c"), has_missing=True),
        Variable("grade", "ordered", ("I", "II", "III")),
    )
    partition = random_partition(np.random.default_rng(seed), variables, n_boxes=12, n_groups=4)
    ax = plot_partition(findings_of(partition, variables), "x", "site", new_axes())
    missing_x = ax.get_xticks()[[label.get_text() for label in ax.get_xticklabels()].index("(missing)")]
    for x in (0.5, 20, 70, np.nan):
        for site in (0, 1, 2, np.nan):
            expected = set(route(partition, np.array([(x, site, grade) for grade in range(3)]), variables))
            assert (
                groups_drawn_at(ax, np.nan_to_num(x, nan=missing_x), np.nan_to_num(site, nan=3)) == expected
            )


def test_a_thin_stretch_is_widened_and_the_axis_says_so():
    partition = (((Condition(0, high=1.0, missing=True),),), ((Condition(0, low=1.0),),))
    ax = plot_partition(findings_of(partition), "W1", "W2", new_axes())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("W1 (not to scale)", "W2")
    assert (ax.transData - ax.transAxes).transform((1, 0))[0] > 0.2


def test_a_constant_and_a_wholly_missing_variable_can_be_axes():
    variables = (Variable("W1"), Variable("W2"), Variable("constant"), Variable("empty", has_missing=True))
    findings = findings_of(variables=variables, extents={2: (7.0, 7.0)})
    assert groups_drawn_at(plot_partition(findings, "constant", "empty", new_axes()), 7, 0.5) == {1, 2}


@pytest.mark.parametrize(("y", "message"), [("W22", "'W22' is not a covariate.*'W2'"), ("W1", "both 'W1'")])
def test_the_plane_needs_two_of_the_covariates(y, message):
    with pytest.raises(ValueError, match=message):
        plot_partition(findings_of(), "W1", y)


def test_a_number_with_a_few_values_gets_a_categorical_axis():
    variables = (Variable("W1", values=(0.0, 10.0, 100.0), unit="mg"), Variable("W2"))
    ax = plot_partition(findings_of(variables=variables), "W1", "W2", new_axes())
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0", "10", "100"]
    assert ax.get_xlabel() == "W1 (mg)"
    places = [(ax.transData - ax.transAxes).transform((value, 0))[0] for value in (0, 10, 100)]
    np.testing.assert_allclose(places, [1 / 6, 1 / 2, 5 / 6])
    assert [groups_drawn_at(ax, value, 20) for value in (0, 10, 100)] == [{1}, {1}, {2}]


def test_a_score_is_drawn_as_its_card():
    words = [text.get_text() for text in plot_rules(score_findings(), new_axes()).texts]
    assert [word for word in words if not word.startswith(("n = ", "Add "))] == [
        "Points", "W1 > 50", "+2", "W2 > 75", "+1", "Group 1 (Low)", "0 points", "Group 2 (High)", "1 point or more",
    ]  # fmt: skip


def test_a_guided_fit_shows_how_much_of_the_guide_each_size_explains():
    table = findings_of().cv_table.assign(cv_risk=np.nan, explained=[0, 0.6, 0.8])
    curve, ring = plot_cv(findings_of(cv_table=table), new_axes()).lines
    assert (curve.get_ydata().tolist(), ring.get_xydata().tolist()) == ([0, 0.6, 0.8], [[2, 0.6]])
