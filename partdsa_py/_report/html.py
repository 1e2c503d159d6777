"""The report: one HTML file that needs nothing else."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from partdsa_py._display.text import Table
from partdsa_py._report.findings import Findings
from partdsa_py._report.form import form_model
from partdsa_py._report.svg import draw_svg
from partdsa_py._report.tables import facts_table, groups_table, notes_of, sizes_table
from partdsa_py._report.templating import fill
from partdsa_py._rules import rules_table, simplify

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SIZES = 15
"""Each size has its own figures, so a report holds only this many, and the chosen one."""

_INCHES = (5.2, 3.1)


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
    from partdsa_py._report.plots import plot_cv

    available = {len(findings.partition): findings for findings in by_size}
    shown = available[shown_size]
    nearest = sorted(available, key=lambda size: abs(size - shown_size))[:MOST_SIZES]
    held = [available[size] for size in sorted(available) if size in (*nearest, shown.chosen_size)]
    return fill(
        "report.html",
        title=title,
        shown_size=shown_size,
        chosen_size=shown.chosen_size,
        n_sizes=len(available),
        views=[_view(findings) for findings in held],
        form=form_model(held),
        sizes_figure=draw_svg(partial(plot_cv, shown), (4.8, 2.9), "sizes"),
        sections=[_section(section, f"section {place}") for place, section in enumerate(sections)],
    )


def _view(findings: Findings) -> dict[str, Any]:
    """Gather what the page shows for one size."""
    from partdsa_py._display.colours import colour_of
    from partdsa_py._report.plots import plot_partition, plot_rules, plot_survival

    size = len(findings.partition)
    rules = rules_table(findings.partition, findings.variables)
    figures = [
        *(
            ("outcome", caption, partial(plot_survival, findings, **options), _INCHES)
            for caption, options in findings.estimates.figures(findings.words)
        ),
        (
            "rules",
            "The rules.",
            partial(plot_rules, findings),
            _INCHES,
        ),
    ]
    uses = Counter(
        findings.variables[part.variable].name
        for group in simplify(findings.partition, findings.variables)
        for box in group
        for part in box
    )
    if len(uses) > 1:
        (x, _), (y, _) = uses.most_common(2)
        caption = "The groups over the two covariates that the rules use most."
        figures.append(("partition", caption, partial(plot_partition, findings, x, y), (4.2, 3.1)))
    return {
        "size": size,
        "groups": groups_table(findings),
        "colours": [colour_of(group, size) for group in range(size)],
        "variables": [*rules.columns],
        "clauses": [rules[rules.index == group].to_numpy().tolist() or [[]] for group in range(1, size + 1)],
        "figures": [
            {"kind": kind, "caption": caption, "svg": draw_svg(draw, inches, f"figure {place} of {size}")}
            for place, (kind, caption, draw, inches) in enumerate(figures)
        ],
        "sizes": sizes_table(findings),
        "facts": facts_table(findings),
        "notes": notes_of(findings),
    }


def _section(section: Section, name: str) -> dict[str, Any]:
    return {
        "title": section.title,
        "text": section.text,
        "table": section.table,
        "svg": None if section.draw is None else draw_svg(section.draw, _INCHES, name),
    }
