"""Each group's outcome, drawn as its kind draws it."""

from typing import Any

from matplotlib.axes import Axes

from partdsa_py._report.findings import Findings
from partdsa_py._report.tables import legend_names


def plot_survival(findings: Findings, ax: Axes | None = None, **options: Any) -> Axes:
    """Draw each group's curve, the spread of its numbers, or its shares of the classes."""
    return findings.estimates.draw(
        ax, legend_names(findings), findings.outcome_name, findings.words, **options
    )
