"""The spread of the outcome in each group. Importing this imports matplotlib."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from partdsa_py._arrays import Floats
from partdsa_py._display.colours import INK, colour_of, tint_of
from partdsa_py._display.style import axes_or_new, label_axes, shortened, wrapped


def plot_spreads(
    ax: Axes | None, quantiles: Floats, values: Floats, names: Sequence[str], outcome_name: str
) -> Axes:
    """Draw a box of each group's quantiles, and mark the value that it predicts."""
    ax = axes_or_new(ax)
    for group, (low, first, median, third, high) in enumerate(quantiles):
        x, edge = group + 1, colour_of(group, len(values))
        parts = {
            "whiskers": ax.vlines(x, low, high, color=edge, linewidth=1.2, zorder=0.5),
            "box": ax.bar(
                x, third - first, 0.55, first, color=tint_of(group, len(values), 0.3), edgecolor=edge, lw=1.2
            )[0],
            "median": ax.hlines(median, x - 0.275, x + 0.275, color=edge, linewidth=2),
            "value": ax.plot(x, values[group], "D", color=INK, markerfacecolor="white", ms=5)[0],
        }
        for part, artist in parts.items():
            artist.set_gid(f"group-{x}-{part}")
    ax.use_sticky_edges = False
    ax.set_xlim(0.3, len(values) + 0.7)
    is_crowded = len(names) > 5
    labels = [shortened(name, 28) if is_crowded else wrapped(name, 14) for name in names]
    ax.set_xticks(range(1, len(names) + 1), labels, parse_math=False, rotation=90 * is_crowded, size="small")
    label_axes(ax, "Boxes: quartiles. Whiskers: 5% to 95%. ◇: prediction", outcome_name)
    return ax
