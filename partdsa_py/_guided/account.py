"""What a guided fit did, in plain words for its summary."""

from collections.abc import Sequence
from math import exp, log

from partdsa_py._arrays import Floats
from partdsa_py._data.variable import Variable
from partdsa_py._guided.guide import LEAST_BAYES_FACTOR, Guide
from partdsa_py._search.search import Settings

# Kass and Raftery's words for a Bayes factor
_GRADES = ((150, "very strong"), (20, "strong"), (3, "positive"), (1, "weak"))
_LARGEST_SHOWN = 1e6


def facts(guide: Guide, n_used: int, n_rows: int) -> list[tuple[str, str]]:
    """Say what the guide is, and how strong the evidence that risks differ."""
    shape = "smooth effects of all covariates" if guide.smooth_share > 0.5 else "a few single effects"
    text = f"a penalised {guide.model}, mostly {shape}"
    if guide.is_early:
        text += ", fitted to the first half of the events"
    if n_used < n_rows:
        text += f"; it and the groups were found on {n_used:,} evenly spread rows"
    return [("Guide", text), ("Evidence", _evidence(guide.log_bayes_factor))]


def _evidence(log_factor: float) -> str:
    grade = next((grade for least, grade in _GRADES if log_factor > log(least)), "none")
    if log_factor > log(_LARGEST_SHOWN):
        factor = "over a million"
    else:
        factor = f"{float(f'{exp(log_factor):.2g}'):,g}" if log_factor > log(0.01) else "under 0.01"
    return f"{grade} (Bayes factor {factor} for the guide, against the same risk for all)"


def sentences(guide: Guide) -> tuple[str, ...]:
    """Describe the guide for the methods of a paper."""
    events = " on the first half of the events" * guide.is_early
    return (
        f"Each patient's risk was first estimated by a guide: a penalised {guide.model}{events}, averaged over "
        "smooth effects of all covariates and a few single effects according to their marginal likelihood.",
    )


def size_rule(least_gains: Floats) -> str:
    """Say how the size was chosen."""
    return (
        f"two groups if the Bayes factor is above {LEAST_BAYES_FACTOR}; each further group must explain "
        f"{_gains(least_gains)}"
    )


def size_sentence(least_gains: Floats) -> str:
    """Say how the size was chosen, for the methods of a paper."""
    return (
        f"Two groups were formed if the Bayes factor for the guide, against the same risk for all patients, exceeded "
        f"{LEAST_BAYES_FACTOR}. Each further group had to explain {_gains(least_gains)} of the variance of the guide's "
        "estimates."
    )


def _gains(least_gains: Floats) -> str:
    up_to_four, beyond = (f"{gain:.1%}" for gain in least_gains)
    return f"{up_to_four} more" + f" ({beyond} from the fifth group on)" * (beyond != up_to_four)


def notes(guide: Guide, n_sizes: int, settings: Settings, variables: Sequence[Variable]) -> tuple[str, ...]:
    """Explain the method, and any reason for one group or for care."""
    found = [
        "A steady model, the guide, first estimated each patient's risk, and the groups were chosen to describe "
        "those estimates. Explained is the share of their variance that lies between the groups. The groups' "
        "own estimates come from the observed outcomes alone."
    ]
    if any(variable.has_missing for variable in variables):
        found.append(
            "A missing value goes with its covariate's median, or commonest level, unless a condition says "
            '"is missing".'
        )
    if settings.max_groups == 1:
        found.append("There is one group: max_groups is 1.")
    elif not guide.finds_differences:
        found.append("The evidence that risks differ is too weak for more than one group.")
    elif n_sizes == 1:
        found.append(
            f"There is one group: no cut that is allowed, with min_bucket={settings.min_bucket} rows on each "
            "side, describes the guide."
        )
    if guide.is_early:
        found.append(
            "The covariates predict the early events better than the whole follow-up. The curves may cross, "
            "and then no hazard ratio sums them up: look at them."
        )
    return tuple(found)
