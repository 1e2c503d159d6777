"""The figures. Each draws on the axes it is given, or on a new figure, and returns them.

Importing this package imports matplotlib, so import it inside the function that plots.
"""

from partdsa_py._report.plots.diagram import plot_rules
from partdsa_py._report.plots.outcomes import plot_survival
from partdsa_py._report.plots.plane import plot_partition
from partdsa_py._report.plots.sizes import plot_cv

__all__ = ["plot_cv", "plot_partition", "plot_rules", "plot_survival"]
