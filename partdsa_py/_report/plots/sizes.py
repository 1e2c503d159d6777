"""The cross-validation curve."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from partdsa_py._display.style import GREY, INK, add_legend, axes_or_new, label_axes
from partdsa_py._report.findings import Findings


def plot_cv(findings: Findings, ax: Axes | None = None) -> Axes:
    """Draw the risk of each size, and ring the chosen one."""
    ax = axes_or_new(ax, 5.2, 3.6)
    table, chosen = findings.cv_table, findings.chosen_size
    sizes, risks = table.index.to_numpy(), table["train_risk"]
    ax.plot(sizes, risks.to_numpy(), "s--", color=GREY, linewidth=1, markersize=3, label="Training")
    if table["cv_risk"].notna().any():
        risks = table["cv_risk"]
        errors = table["cv_se"].to_numpy()
        label = "Cross-validated ± 1 SE"
        ax.errorbar(
            sizes, risks.to_numpy(), errors, fmt="o-", color=INK, lw=1.2, ms=4, capsize=2, label=label
        )
    label = f"Chosen: {chosen} group{'s' * (chosen != 1)}"
    ax.plot(chosen, risks.loc[chosen], "o", color=INK, markersize=12, fillstyle="none", label=label)
    ax.set_xlim(sizes[0] - 0.5, sizes[-1] + 0.5)
    ax.margins(y=0.08)
    ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    label_axes(ax, "Number of groups", "Risk (mean loss)")
    add_legend(ax, *ax.get_legend_handles_labels(), beside=False)
    return ax
