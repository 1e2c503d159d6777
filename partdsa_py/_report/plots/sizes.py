"""The cross-validation curve."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from partdsa_py._display.colours import GREY, INK
from partdsa_py._display.style import add_legend, axes_or_new, label_axes
from partdsa_py._report.findings import Findings


def plot_cv(findings: Findings, ax: Axes | None = None) -> Axes:
    """Draw how well each size does, and ring the chosen one."""
    ax = axes_or_new(ax, 5.2, 3.6)
    table, chosen = findings.cv_table, findings.chosen_size
    sizes, is_guided = table.index.to_numpy(), "explained" in table
    values = _draw_explained(ax, table) if is_guided else _draw_losses(ax, table)
    label = f"Chosen: {chosen} group{'s' * (chosen != 1)}"
    ax.plot(chosen, values.loc[chosen], "o", color=INK, markersize=12, fillstyle="none", label=label)
    ax.set_xlim(sizes[0] - 0.5, sizes[-1] + 0.5)
    ax.margins(y=0.08)
    ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    label_axes(ax, "Number of groups", "Share of the guide explained" if is_guided else "Mean loss")
    add_legend(ax, *ax.get_legend_handles_labels(), beside=False)
    return ax


def _draw_explained(ax: Axes, table: pd.DataFrame) -> pd.Series:
    ax.plot(table.index.to_numpy(), table["explained"].to_numpy(), "o-", color=INK, lw=1.2, ms=4)
    ax.set_ylim(-0.05, 1.05)
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
    return table["explained"]


def _draw_losses(ax: Axes, table: pd.DataFrame) -> pd.Series:
    """Draw the training and the cross-validated loss, and give the one that chose the size."""
    sizes, training, held_out = table.index.to_numpy(), table["train_risk"], table["cv_risk"]
    ax.plot(sizes, training.to_numpy(), "s--", color=GREY, linewidth=1, markersize=3, label="Training")
    if held_out.isna().all():
        return training
    errors, label = table["cv_se"].to_numpy(), "Cross-validated ± 1 SE"
    ax.errorbar(sizes, held_out.to_numpy(), errors, fmt="o-", color=INK, lw=1.2, ms=4, capsize=2, label=label)
    return held_out
