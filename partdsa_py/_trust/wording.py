"""Scores in words: their tables, and what they mean."""

from collections.abc import Iterable, Mapping

import pandas as pd

from partdsa_py._display.text import Table, capitalised, common_style, number
from partdsa_py._report.by_time import with_limits
from partdsa_py._report.tables import SCORE_TITLES

SCORES_IN_A_PAPER = {
    "concordance": "Harrell's concordance",
    "accuracy": "the accuracy",
    "brier_skill": "the Brier skill (the relative fall in the Brier score from a model without covariates)",
    "r_squared": "R²",
}
_MEANINGS = {
    "concordance": (
        "Concordance is how often, of two patients, the one in the higher group has the event first; 0.5 is chance."
    ),
    "brier_skill": "Brier skill is the share of the prediction error that the groups remove; 0 is none.",
}
_IN_THE_OUTCOMES_UNIT = ("rmse", "mae")
_LEAST_P = 0.0001


def meanings(names: Iterable[str]) -> list[str]:
    """Explain the scores that a newcomer may not know."""
    return [_MEANINGS[name] for name in names if name in _MEANINGS]


def scores_in_words(sources: Mapping[str, pd.DataFrame], tests: Mapping[str, str]) -> Table:
    """Tabulate the ``value``, ``lower`` and ``upper`` of the same scores from one source or more."""
    rows = []
    for name in next(iter(sources.values())).index:
        limits = [table.loc[name, ["value", "lower", "upper"]].tolist() for table in sources.values()]
        if name in tests:
            rows.append((f"{tests[name]}, p", *(_p_value(values[0]) for values in limits)))
        else:
            rows.append((_title(name), *(with_limits(values, _style(name, values)) for values in limits)))
    header = [title + " (95% CI)" * bool(table["lower"].notna().any()) for title, table in sources.items()]
    return Table("", ("Score", *header), [row for row in rows if any(row[1:])], "l" + "r" * len(sources))


def differences_in_words(differences: pd.DataFrame) -> Table:
    """Tabulate two models' scores and their paired differences."""
    rows = []
    for name, ours, theirs, *limits, p in differences.dropna(subset="difference").itertuples():
        style = _style(name, [ours, theirs])
        rows.append(
            (
                _title(name),
                format(ours, style),
                format(theirs, style),
                with_limits(limits, style),
                _p_value(p),
            )
        )
    return Table("", ("Score", "This model", "The other", "Difference (95% CI)", "p"), rows, "lrrrr")


def _title(name: str) -> str:
    return capitalised(SCORE_TITLES[name])


def _style(name: str, values: Iterable[float]) -> str:
    return "z" + (common_style(values, 3) if name in _IN_THE_OUTCOMES_UNIT else ".3f")


def _p_value(p: float) -> str:
    return f"< {_LEAST_P}" if p < _LEAST_P else number(p, 3)
