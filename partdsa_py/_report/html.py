"""The report: one HTML file that needs nothing else."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from partdsa_py._display.text import Table
from partdsa_py._report.blocks import in_blocks
from partdsa_py._report.by_time import by_time_notes, means_table
from partdsa_py._report.drawings import curves_drawing, plane_drawing, sizes_drawing
from partdsa_py._report.findings import Findings
from partdsa_py._report.form import form_model
from partdsa_py._report.overview import Overview
from partdsa_py._report.plane import plane_of
from partdsa_py._report.svg import draw_svg
from partdsa_py._report.tables import (
    estimate_notes,
    facts_table,
    groups_table,
    legend_names,
    rule_notes,
    sizes_table,
)
from partdsa_py._report.templating import fill
from partdsa_py._rules import simplify

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SIZES = 15
"""Each size has its own figures, so a report holds only this many, and the chosen one."""

_INCHES = (4.2, 2.8)


class Section(NamedTuple):
    """A further part of the report: a paragraph, then a figure and a table if it has them."""

    title: str
    text: str = ""
    table: Table | None = None
    draw: Callable[["Axes"], object] | None = None


def render_html(
    by_size: Sequence[Findings], shown_size: int, title: str, sections: Sequence[Section] = ()
) -> str:
    """Write the page, open at the findings with `shown_size` groups."""
    available = {len(findings.partition): findings for findings in by_size}
    shown = available[shown_size]
    nearest = sorted(available, key=lambda size: abs(size - shown_size))[:MOST_SIZES]
    held = [Overview(available[size]) for size in sorted(available) if size in (*nearest, shown.chosen_size)]
    return fill(
        "report.html",
        in_blocks=in_blocks,
        title=title,
        shown_size=shown_size,
        chosen_size=shown.chosen_size,
        n_sizes=len(available),
        views=[_view(overview) for overview in held],
        form=form_model(held),
        sizes_figure=None if shown.is_fixed else sizes_drawing(shown.cv_table, shown.chosen_size),
        sections=[_section(section, f"section {place}") for place, section in enumerate(sections)],
    )


def render_for_notebook(findings: Findings) -> str:
    """Write the groups and their rules as a fragment that takes its style from the notebook."""
    notes = [*findings.notes, *rule_notes(findings)]
    return fill("notebook.html", method=findings.method, overview=Overview(findings), notes=notes)


def _view(overview: Overview) -> dict[str, Any]:
    """Gather what the page shows for one size."""
    findings = overview.findings
    on_groups, on_times = estimate_notes(findings), by_time_notes(findings)
    every_note = dict.fromkeys([*on_groups, *findings.notes, *rule_notes(findings), *on_times])
    notes, of_tables = [note for note in every_note if note not in overview.cautions], on_groups + on_times
    return {
        "size": overview.size,
        "overview": overview,
        "figures": _outcome_figures(findings),
        "plane": _plane(findings),
        "tables": [
            table for table in (*in_blocks(groups_table(findings)), means_table(findings)) if table.rows
        ],
        "sizes": sizes_table(findings),
        "facts": facts_table(findings),
        "notes": [note for note in notes if note in of_tables],
        "limits": [note for note in notes if note not in of_tables],
    }


def _outcome_figures(findings: Findings) -> list[dict[str, Any]]:
    estimates = findings.estimates
    figures: list[dict[str, Any]] = []
    for caption, options in estimates.figures(findings.words):
        chart = estimates.chart(findings.words, **options)
        if chart is None:
            from partdsa_py._report.plots import plot_survival

            name = f"outcome {len(figures)} of {len(findings.partition)}"
            figure: dict[str, Any] = {
                "svg": draw_svg(partial(plot_survival, findings, **options), _INCHES, name)
            }
        else:
            figure = {"curves": curves_drawing(chart, legend_names(findings), findings.outcome_name)}
        figures.append(figure | {"caption": caption})
    return figures


def _plane(findings: Findings) -> dict[str, Any] | None:
    """Draw the groups over the two covariates that the rules use most. A score is better read from its card."""
    if findings.card is not None:
        return None
    clauses = [clause for group in simplify(findings.partition, findings.variables) for clause in group]
    uses = Counter(part.variable for clause in clauses for part in clause)
    if len(uses) < 2:
        return None
    (x, _), (y, _) = uses.most_common(2)
    return plane_drawing(plane_of(findings, x, y))


def _section(section: Section, name: str) -> dict[str, Any]:
    return {
        "title": section.title,
        "text": section.text,
        "table": section.table,
        "svg": None if section.draw is None else draw_svg(section.draw, _INCHES, name),
    }
