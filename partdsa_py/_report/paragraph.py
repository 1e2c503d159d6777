"""The methods paragraph of a paper. The search, the estimates and each validation supply their own sentences."""

from collections.abc import Sequence
from importlib import import_module

from partdsa_py._data.schema import Schema
from partdsa_py._display.text import in_a_row, number
from partdsa_py._fitting.description import WEIGHTED_INTERVALS
from partdsa_py._fitting.fit import Description
from partdsa_py._report.findings import Findings

_MOST_NAMED = 20


def methods_paragraph(
    findings: Findings, schema: Schema, description: Description, validation: Sequence[str]
) -> str:
    """Go from the patients to the software."""
    size, chosen = len(findings.partition), findings.chosen_size
    found = f"The procedure gave {chosen} group{'s' * (chosen > 1)}"
    found += "." if size == chosen else f"; the analyst chose to report {size}."
    weighted = "Case weights were taken as frequencies." * (WEIGHTED_INTERVALS in description.notes)
    sentences = [
        _patients(findings, schema, description),
        weighted,
        *_covariates(findings),
        *description.methods,
        found * (not findings.is_fixed),
        *findings.estimates.sentences(),
        *validation,
        f"The analysis used the Python package partdsa, version {import_module('partdsa_py').__version__}.",
    ]
    return " ".join(filter(None, sentences))


def _patients(findings: Findings, schema: Schema, description: Description) -> str:
    words = findings.words
    if words.endpoint:
        outcome = f"The endpoint was {words.endpoint}."
    else:
        coding = "; ".join(
            [schema.coding.event_text, *(f"{code} is {name}" for code, name in words.causes.items())]
        )
        outcome = f"The outcome was {schema.outcome_name}{f' (event: {coding})' * bool(coding)}."
    chosen = f" who met the condition {schema.subset}" * (schema.subset is not None)
    text = f"The analysis included {description.n_rows:,} patients{chosen}. {outcome}"
    if description.follow_up is None or description.follow_up == float("inf"):
        return text
    follow_up = words.duration(number(description.follow_up))
    return f"{text} The median follow-up, by the reverse Kaplan–Meier method, was {follow_up}."


def _covariates(findings: Findings) -> list[str]:
    titles = [variable.title for variable in findings.variables]
    if findings.is_fixed:
        return [f"Patients were grouped by {titles[0]}."]
    if len(titles) == 1:
        named = f"The only candidate covariate was {titles[0]}."
    elif len(titles) <= _MOST_NAMED:
        named = f"The candidate covariates were {in_a_row(titles)}."
    else:
        named = f"There were {len(titles):,} candidate covariates."
    gaps = "Patients with a missing covariate were kept, and each rule says on which side of a cut they fall."
    return [named, *[gaps] * any(variable.has_missing for variable in findings.variables)]
