"""How much the groups change with the seed, the order of the rows, and a few patients more or less."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from validation.cohort_data import LEAGUE, load_league_cohort
from validation.league.methods import fit_ours, grouped
from validation.reporting import RESULTS, machine, markdown_table, publish

SEEDS = range(100, 110)
METHODS = ("`PartDSA`", "`GuidedDSA`", "`PointScore`")
KEPT = {"Another seed, rows shuffled": 1.0, "Also without 5% of the rows": 0.95}


def labellings(method: str, cohort: pd.DataFrame, kept: float) -> Iterator[np.ndarray]:
    """Group all rows by the fit of each seed."""
    for seed in SEEDS:
        yield grouped(fit_ours(method, cohort.sample(frac=kept, random_state=seed), seed=seed), cohort).labels


def measure(method: str, cohort: pd.DataFrame, kept: float) -> tuple[bool, float, float]:
    """Say whether the size stays within one, how well two fits agree, and how often they swap two patients."""
    fits = list(labellings(method, cohort, kept))
    sizes, pairs = [labels.max() for labels in fits], list(combinations(fits, 2))
    agreement = np.mean([adjusted_rand_score(*pair) for pair in pairs])
    return max(sizes) - min(sizes) <= 1, float(agreement), float(np.mean([swapped(*pair) for pair in pairs]))


def swapped(one: np.ndarray, other: np.ndarray) -> float:
    """Give the share of pairs of patients that two fits put in opposite orders of risk."""
    counts = np.zeros((one.max() + 1, other.max() + 1))
    np.add.at(counts, (one, other), 1)
    opposed = sum(count * counts[i + 1 :, :j].sum() for (i, j), count in np.ndenumerate(counts))
    return float(opposed / (len(one) * (len(one) - 1) / 2))


def main() -> None:
    """Refit every cohort, and write the page."""
    cohorts = [load_league_cohort(name) for name in LEAGUE]
    rows = []
    for change, kept in KEPT.items():
        for method in METHODS:
            within_one, agreement, opposed = np.mean([measure(method, c, kept) for c in cohorts], axis=0)
            rows.append([change, method, f"{within_one:.0%}", f"{agreement:.2f}", f"{opposed:.1%}"])
    header = [
        "Between fits",
        "Method",
        "Cohorts whose size stays within one",
        "Adjusted Rand index",
        "Pairs swapped",
    ]
    publish(
        RESULTS / "steadiness.md",
        "# Steadiness",
        f"`python -m validation.league.steadiness`: {len(SEEDS)} fits with the defaults on each of the {len(LEAGUE)} "
        f"cohorts of [the league](league.md). Run on {machine('SurvSet')}.",
        "The adjusted Rand index is 1 if two fits group the patients alike, also if both find one group, and 0 if they "
        "agree as by chance. A pair of patients is swapped if one fit gives the first a higher group, and the other "
        "fit the second. Both are means over pairs of fits and over cohorts.",
        "The guided models draw nothing, so they agree over seeds by construction. Leaving out a few rows is the test "
        "that they can fail.",
        markdown_table(header, rows),
    )


if __name__ == "__main__":
    main()
