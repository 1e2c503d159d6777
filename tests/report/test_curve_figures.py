from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from partdsa_py import FixedGroups, load_gbsg2
from partdsa_py._display.charts import round_ticks
from partdsa_py._display.colours import colour_of, dashes_of

DATA = load_gbsg2().assign(
    how=lambda d: d["cens"] * (1 + (d["age"] > 60)), exit=lambda d: d["age"] + d["time"] / 365
)
THERAPY = ("yes", "no")

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def fitted(outcome="Surv(time, cens)"):
    return FixedGroups.from_formula(f"{outcome} ~ horTh", DATA).fit()


def new_axes():
    return FigureCanvasAgg(Figure(layout="constrained")).figure.add_subplot()


def counts_drawn(ax):
    """Give the numbers that are drawn under each tick, from the top row down."""
    ax.figure.canvas.draw()
    cells = sorted(
        (text for text in ax.texts if text.get_text().isdigit()), key=lambda t: -t.get_window_extent().y0
    )
    counts = {}
    for cell in cells:
        frame = cell.get_window_extent()
        (tick,) = (
            t for t in ax.get_xticks() if abs(ax.transData.transform((t, 0))[0] - frame.intervalx.mean()) < 1
        )
        counts.setdefault(tick, []).append(int(cell.get_text()))
    return counts


def followed_to(times):
    return {t: [((DATA["horTh"] == level) & (DATA["time"] >= t)).sum() for level in THERAPY] for t in times}


def parts_of(ax):
    return {artist.get_gid(): artist for artist in ax.findobj(lambda artist: artist.get_gid())}


@pytest.mark.parametrize("outcome", ["Surv(time, cens)", "Surv(time, how, cause=1)"])
def test_the_numbers_at_risk_follow_the_ticks(outcome):
    ax = fitted(outcome).plot_survival(new_axes(), times=[0, 365, 1095])
    assert counts_drawn(ax) == followed_to([0, 365, 1095])
    for ticks in ([0, 100, 300, 500, 900, 1500, 2000], [0, 1826]):
        ax.set_xticks(ticks)
        assert counts_drawn(ax) == followed_to(ticks)
    ax.set_xlim(0, 1000)
    assert counts_drawn(ax) == followed_to([0])


def test_a_new_column_is_in_the_first_picture_that_is_saved():
    ax = fitted().plot_survival(FigureCanvasAgg(Figure()).figure.add_axes((0.2, 0.4, 0.7, 0.5)), times=[0])
    ax.set_xticks([0, 1000, 2000])
    ax.figure.canvas.draw()
    first = np.array(ax.figure.canvas.buffer_rgba())
    ax.figure.canvas.draw()
    np.testing.assert_array_equal(first, ax.figure.canvas.buffer_rgba())


def test_a_curve_stops_at_the_last_time_and_parts_can_be_left_out():
    results = fitted("Surv(time, how, cause=1)")
    ax = results.plot_incidence(new_axes(), cause=2, until=1000, bands=False, marks=False, at_risk=False)
    assert parts_of(ax).keys() == {"group-1-curve", "group-2-curve"}
    assert not ax.texts
    expected = results.incidence_at(1000, cause=2).loc[(2, 1000), "estimate"]
    assert parts_of(ax)["group-2-curve"].get_xydata()[-1] == pytest.approx([1000, expected])


@pytest.mark.filterwarnings("ignore:Few were under observation")
def test_with_delayed_entry_the_figure_begins_where_the_curves_do():
    results = FixedGroups.from_formula("Surv(age, exit, cens) ~ horTh", DATA[DATA["age"] >= 45]).fit()
    ax = results.conditional_on(50).plot_survival(new_axes(), times=[50, 60])
    assert ax.get_xlim()[0] == parts_of(ax)["group-1-curve"].get_xdata()[0] == 50
    assert sum(counts_drawn(ax)[50]) == (DATA["age"].between(45, 50) & (DATA["exit"] > 50)).sum()


@pytest.mark.parametrize(
    ("outcome", "options", "message"),
    [
        ("Surv(time, cens)", {"until": 0}, "after the curves begin"),
        ("Surv(time, cens)", {"until": [1, 2]}, "one time"),
        ("Surv(time, cens)", {"times": [0, 900], "until": 800}, "none after until"),
        ("Surv(time, cens)", {"bands": "no"}, "bands must be True"),
        ("tsize", {"marks": False}, "marks= needs a censored outcome"),
    ],
)
def test_bad_options_are_refused(outcome, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fitted(outcome).plot_survival(new_axes(), **options)


@pytest.mark.parametrize(
    ("start", "end", "title", "ticks"),
    [
        (0, 1900, "Time (days)", [0, 365, 730, 1095, 1461, 1826]),
        (0, 62, "months", [0, 12, 24, 36, 48, 60]),
        (0, 0.3, "time", [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3]),
        (43, 101, "age", [50, 60, 70, 80, 90, 100]),
    ],
)
def test_ticks_are_round_and_follow_the_calendar(start, end, title, ticks):
    assert round_ticks(start, end, title).tolist() == ticks


def as_seen(colour, vision):
    """Give a colour in CIELAB, as someone with that vision sees it."""
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = TO_XYZ @ (VISIONS[vision] @ linear).clip(0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("n", range(2, 13))
def test_colours_darken_with_the_risk_and_stay_apart_for_every_reader(n):
    darkening = -np.diff([as_seen(colour_of(group, n), "normal")[0] for group in range(n)])
    assert darkening.min() > (12 if n <= 4 else 3)
    assert n <= 4 or all(dashes_of(group, n) != dashes_of(group + 1, n) for group in range(n - 1))
    for vision in VISIONS:
        for a, b in combinations(range(n), 2):
            distance = np.linalg.norm(as_seen(colour_of(a, n), vision) - as_seen(colour_of(b, n), vision))
            assert distance > 15 or dashes_of(a, n) != dashes_of(b, n), (vision, a, b)
