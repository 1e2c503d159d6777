"""The paper's risk-stratification figures."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from partdsa_py._arrays import Floats
from partdsa_py._display.colours import colour_of
from validation.study.measures import CURVE_TIMES
from validation.study.methods import PAPER_METHODS, Setting
from validation.study.replicates import MEASURES, MOST_CURVES


def draw_stratification(results: Floats, setting: Setting, path: Path) -> None:
    """Draw each group's mean test curve and its 95% range, over the replicates with two and three groups.

    `results` are one setting's replicates × methods × measures.
    """
    figure = Figure(figsize=(13, 4.6), layout="constrained")
    grid = figure.subplots(2, len(PAPER_METHODS), sharex=True, sharey=True)
    for size, axes in zip((2, 3), grid, strict=True):
        for position, (name, ax) in enumerate(zip(PAPER_METHODS.values(), axes, strict=True)):
            chosen = results[results[:, position, MEASURES.index("size")] == size, position]
            curves = chosen[:, len(MEASURES) :].reshape(len(chosen), MOST_CURVES, len(CURVE_TIMES))
            for group in range(size if len(chosen) else 0):
                colour = colour_of(group, size)
                band = np.nanquantile(curves[:, group], [0.025, 0.975], axis=0)
                ax.fill_between(CURVE_TIMES, *band, color=colour, alpha=0.2, linewidth=0)
                ax.plot(CURVE_TIMES, np.nanmean(curves[:, group], axis=0), color=colour)
            ax.set_title(f"{name}\n{size} groups in {len(chosen)} replicates", fontsize=9)
            ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle(f"Signal and censoring: {setting}")
    figure.supxlabel("Time", fontsize=10)
    figure.supylabel("Survival of the test rows", fontsize=10)
    figure.savefig(path, dpi=75)
