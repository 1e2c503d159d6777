"""The tables of the groups' curves at round times, and of their restricted means."""

from collections.abc import Sequence
from math import isnan

from partdsa_py._display.text import Table, common_style, number
from partdsa_py._report.findings import Findings


def with_limits(values: Sequence[float], style: str) -> str:
    """Write an estimate and its two limits as "0.61 (0.52, 0.69)". What is NaN is left out."""
    estimate, lower, upper = (format(value, style) for value in values)
    if isnan(values[0]):
        return ""
    return estimate if isnan(values[1]) else f"{estimate} ({lower}, {upper})"


def times_tables(findings: Findings) -> list[Table]:
    """Tabulate survival, or each cause's incidence, at the default times. An outcome without curves has none."""
    estimates, words = findings.estimates, findings.words
    times = estimates.default_times(findings.outcome_name)
    header = ("Group", *("At " + words.duration(f"{time:.10g}") for time in times))
    tables = []
    for title, by_time in estimates.every_curve_at(times, words) if len(times) else ():
        percents = 100 * by_time[["estimate", "lower", "upper"]].to_numpy().reshape(-1, len(times), 3)
        rows = [
            (str(group), *(with_limits(limits, ".1f") for limits in at))
            for group, at in enumerate(percents, 1)
        ]
        tables.append(Table(f"{title}, % (95% CI)", header, rows, "r" * len(header)))
    return tables


def means_table(findings: Findings) -> Table:
    """Tabulate the restricted means and their differences. An outcome without curves has no rows."""
    if not findings.estimates.mean_meaning:
        return Table("", (), [], "")
    means = findings.estimates.restricted_means()
    style = "z" + common_style(means["mean"])
    rows = [
        (str(group), with_limits(row[:3], style), with_limits(row[3:6], style) if group > 1 else "reference")
        for group, row in enumerate(means.to_numpy(), 1)
    ]
    width = 3 if len(rows) > 1 else 2
    header = ("Group", "Mean (95% CI)", "Difference (95% CI)")[:width]
    title = "Restricted mean up to " + findings.words.duration(number(means["horizon"].iloc[0]))
    return Table(title, header, [row[:width] for row in rows], "r" * width)


def by_time_notes(findings: Findings) -> list[str]:
    """Explain the two tables."""
    estimates = findings.estimates
    if not estimates.mean_meaning:
        return []
    has_gap = not all(all(row) for table in times_tables(findings) for row in table.rows)
    return [
        *["A blank at a time means that the group was not followed so long."] * has_gap,
        f"Restricted mean: {estimates.mean_meaning}, counted up to the time in the table's title.",
        *(
            caution
            for caution in estimates.cautions_on_means()
            if caution not in estimates.notes(findings.words)
        ),
    ]
