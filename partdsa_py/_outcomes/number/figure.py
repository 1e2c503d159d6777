"""The spread of the outcome in each group. Importing this imports matplotlib."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from partdsa_py._arrays import Floats
from partdsa_py._display.style import INK, axes_or_new, colour_of, label_axes, tint_of


def plot_spreads(ax: Axes | None, quantiles: Floats, values: Floats, outcome_name: str) -> Axes:
    """Draw a box of each group's quantiles, and mark the value that it predicts."""
    ax = axes_or_new(ax)
    for group, (low, first, median, third, high) in enumerate(quantiles):
        x, edge = group + 1, colour_of(group)
        parts = {
            "whiskers": ax.vlines(x, low, high, color=edge, linewidth=1.2, zorder=0.5),
            "box": ax.bar(x, third - first, 0.55, first, color=tint_of(group, 0.3), edgecolor=edge, lw=1.2)[
                0
            ],
            "median": ax.hlines(median, x - 0.275, x + 0.275, color=edge, linewidth=2),
            "value": ax.plot(x, values[group], "D", color=INK, markerfacecolor="white", ms=5)[0],
        }
        for part, artist in parts.items():
            artist.set_gid(f"group-{x}-{part}")
    ax.use_sticky_edges = False
    ax.set_xlim(0.3, len(values) + 0.7)
    ax.xaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1))
    label_axes(ax, "Group (quartiles, 5% to 95%, ◇ prediction)", outcome_name)
    return ax
