"""The figures of calibration, stability and importance. Importing this imports matplotlib."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from partdsa_py._arrays import Floats
from partdsa_py._data.variable import Variable
from partdsa_py._display.colours import GREY, INK, colour_of
from partdsa_py._display.style import add_legend, axes_or_new, label_axes, line_of, wrapped
from partdsa_py._report.findings import Findings
from partdsa_py._report.tables import group_names
from partdsa_py._trust.calibration import curve_at

# Colour means a group in every figure, so these bars are grey.
_REPORTED, _OTHER = "#444444", "#BBBBBB"
_SHARE = "Share of resamples"
_MOST_NAMED_CUTS = 10
_BINS = 50
_MARKERS = "os^Dv"


def plot_calibration(table: pd.DataFrame, findings: Findings, ax: Axes | None) -> Axes:
    """Draw each group's observed value against its predicted one, about the line on which they are equal."""
    ax = axes_or_new(ax, 6.4, 3.8)
    known = table[["predicted", "lower", "upper"]].stack().dropna()
    low, high = (known.min(), known.max()) if len(known) else (0.0, 1.0)
    margin = max(0.08 * (high - low), 0.01)
    ends = max(low - margin, -0.02), min(high + margin, 1.02)
    handles: list[Any] = ax.plot(ends, ends, color=GREY, linestyle="--", linewidth=1)
    names = ["As predicted"]
    for group, (name, row) in enumerate(zip(group_names(findings), table.itertuples(), strict=True)):
        if not np.isnan(row.predicted + row.observed):
            colour = colour_of(group, len(table))
            ax.vlines(row.predicted, row.lower, row.upper, color=colour, linewidth=1.5)
            handles += ax.plot(row.predicted, row.observed, _MARKERS[group % len(_MARKERS)], color=colour)
            names.append(name)
    ax.set(xlim=ends, ylim=ends, aspect="equal")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(PercentFormatter(1, 0 if ends[1] - ends[0] > 0.05 else 1))
    label_axes(ax, f"{curve_at(findings, table['time'].iloc[0])}, predicted", "Observed, with 95% CI")
    add_legend(ax, handles, names, beside=True)
    return ax


def plot_importance(table: pd.DataFrame, measure: str, ax: Axes | None) -> Axes:
    """Draw a bar per variable, with its standard deviation."""
    ax = _named_bars(ax, table["importance"], [_OTHER])
    if table["sd"].notna().any():
        ax.errorbar(
            table["importance"], range(len(table)), xerr=table["sd"], fmt="none", color=INK, lw=1, capsize=2
        )
    ax.axvline(0, color=GREY, linewidth=0.8)
    label_axes(ax, measure + " (± SD)" * bool(table["sd"].notna().any()), "")
    return ax


def plot_variables(table: pd.DataFrame, ax: Axes | None) -> Axes:
    """Draw how often each variable is used."""
    return _share_bars(ax, table["share"], table["reported"], "")


def plot_sizes(shares: pd.Series, reported: int, ax: Axes | None) -> Axes:
    """Draw how often each size is chosen."""
    ax = axes_or_new(ax, 5.2, 3.6)
    ax.bar(shares.index, shares, color=_colours(shares.index == reported))
    ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    ax.set_xlim(0.4, len(shares) + 0.6)
    ax.margins(y=0.15)
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
    label_axes(ax, "Number of groups", _SHARE)
    add_legend(ax, [Patch(color=_REPORTED)], ["Reported"], beside=False)
    return ax


def plot_cuts(shares: pd.Series, variable: Variable, reported: Collection[Any], ax: Axes | None) -> Axes:
    """Draw a histogram of a number's cuts, or a bar for each of the commonest where there are few values."""
    if variable.kind != "numeric" or variable.values:
        common = shares.nlargest(_MOST_NAMED_CUTS)
        named = common.rename(lambda cut: f"≤ {cut:.10g}") if variable.values else common
        return _share_bars(ax, named, common.index.isin(reported), f"Cut on {variable.title_with_unit}")
    ax = axes_or_new(ax, 5.2, 3.6)
    if len(shares):
        ax.hist(shares.index, _BINS, weights=shares, color=_OTHER)
    lines = [ax.axvline(cut, color=INK, linestyle="--", linewidth=1) for cut in sorted(reported)]
    if lines:
        add_legend(ax, lines[:1], ["Reported"], beside=False)
    label_axes(ax, f"Cut on {variable.title_with_unit}", "Cuts per resample")
    return ax


def plot_ranks(patients: pd.DataFrame, weights: Floats, n_groups: int, ax: Axes | None) -> Axes:
    """Draw each group's patients from the steadiest to the least steady."""
    ax = axes_or_new(ax, 6.4, 3.6)
    lines = []
    for group in range(n_groups):
        own = patients["group"].to_numpy() == group + 1
        negated, place = np.unique(-patients["keeps_rank"].to_numpy()[own], return_inverse=True)
        edges = np.append(0, np.bincount(place, weights[own]).cumsum() / weights[own].sum())
        lines += ax.step(edges, -np.append(negated[0], negated), where="pre", **line_of(group, n_groups))
    ax.set(xlim=(0, 1), ylim=(0, 1.02))
    ax.xaxis.set_major_formatter(PercentFormatter(1, 0))
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
    label_axes(ax, "Patients of the group, the steadiest first", "Resamples with the same rank")
    names = [f"Group {group + 1}" for group in range(n_groups)]
    add_legend(ax, lines, names, beside=n_groups > 4)
    return ax


def _share_bars(ax: Axes | None, shares: pd.Series, is_reported: Iterable[bool], title: str) -> Axes:
    ax = _named_bars(ax, shares, _colours(is_reported))
    ax.set_xlim(0, 1)
    ax.xaxis.set_major_formatter(PercentFormatter(1, 0))
    label_axes(ax, _SHARE, title)
    add_legend(ax, [Patch(color=_REPORTED), Patch(color=_OTHER)], ["Reported", "Other"], beside=True)
    return ax


def _named_bars(ax: Axes | None, values: pd.Series, colours: list[str]) -> Axes:
    """Draw horizontal bars from the top down, with their names in literal text."""
    ax = axes_or_new(ax, 5.6, max(2.4, 1.2 + 0.27 * len(values)))
    places = np.arange(len(values))
    ax.barh(places, values, 0.7, color=colours)
    ax.set_yticks(places, [wrapped(name, 30) for name in values.index], parse_math=False)
    ax.set_ylim(max(len(values), 1) - 0.4, -0.6)
    return ax


def _colours(is_reported: Iterable[bool]) -> list[str]:
    return [_REPORTED if flag else _OTHER for flag in is_reported]
