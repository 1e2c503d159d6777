"""Held-out skill on real cohorts, beside rpart, ctree and a Cox index in four groups."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from validation.cohort_data import LEAGUE, OTHERS, load_league_cohort
from validation.league.methods import OURS, fit_ours, grouped
from validation.league.peers import PEERS, peer_groups
from validation.league.scoring import N_FOLDS, outer_folds, score_groups
from validation.reporting import RESULTS, machine, markdown_table, publish, with_error

FIRST_SEED = 100  # the guided models' constants were chosen on the folds of seeds 0 to 2
MEASURES = ["groups", "concordance", "skill", "cuts", "conditions"]
_RPART, _, _COX = PEERS

_TERMS = (
    "A held-out patient is predicted by the Kaplan–Meier curve of their group in the training rows. *Brier skill* is "
    "the share by which that lowers the Brier score of one curve for all, averaged over time. *Cuts* are the distinct "
    "places where a covariate is cut, and *conditions* are all those that the rules print, or the lines on a card. A "
    "missing number was set to the median, so that every method had the same table. Cohorts count equally, and ± is "
    "the standard error between them."
)
_SETTINGS = (
    '`method="exp"`, `minbucket=15`, `minsplit=30`, `cp=0.001`, pruned to the least `xerror` among trees of up to '
    "ten leaves",
    "partykit's defaults with the same row limits. A factor of over ten levels becomes its levels' mean martingale "
    "residual",
    "`coxph` with `ridge(theta = columns)` on standardised dummies, cut at the 16%, 50% and 84% quantiles of its index",
)


def score_cohort(cohort: pd.DataFrame, seeds: range, cache: Path) -> pd.DataFrame:
    """Give methods × MEASURES, as means over the outer folds of each seed."""
    scores: dict[str, list[list[float]]] = {}
    for seed in seeds:
        folds = outer_folds(cohort, seed)
        by_method = peer_groups(cohort, folds, cache)
        for method in OURS:
            fits = (fit_ours(method, cohort[folds != fold], seed=seed) for fold in range(N_FOLDS))
            by_method[method] = [grouped(results, cohort) for results in fits]
        for method, by_fold in by_method.items():
            for fold, (labels, *reading) in enumerate(by_fold):
                scores.setdefault(method, []).append([*score_groups(labels, cohort, folds == fold), *reading])
    return pd.DataFrame([np.mean(rows, axis=0) for rows in scores.values()], list(scores), MEASURES)


def means_table(scores: pd.DataFrame) -> str:
    """Tabulate each method's means over the cohorts, and set its skill against the peers'."""
    skills, rows = scores["skill"].unstack(), []
    for method, mean in scores.groupby(level=1, sort=False).mean().iterrows():
        reading = [
            "–" if np.isnan(mean[name]) else f"{mean[name]:.1f}" for name in ("groups", "cuts", "conditions")
        ]
        ratio = f"{mean['skill'] / skills[_RPART].mean():.2f}"
        leads = [skills[method] - skills[peer] for peer in (_RPART, _COX)]
        against = [f"{with_error(lead, 4)} ({(lead > 0).sum()})" if lead.any() else "–" for lead in leads]
        rows.append([method, *reading, f"{mean['concordance']:.3f}", f"{mean['skill']:.4f}", ratio, *against])
    header = ["Method", "Groups", "Cuts", "Conditions", "Harrell's C", "Brier skill", "× rpart's"]
    return markdown_table([*header, "Lead over rpart (cohorts won)", "Lead over Cox (cohorts won)"], rows)


def cohorts_table(scores: pd.DataFrame, cohorts: dict[str, pd.DataFrame]) -> str:
    """Tabulate every cohort's skill, with the best in bold."""
    rows = []
    for name, cohort in cohorts.items():
        cells, best = [], scores.loc[name, "skill"].max()
        for _, score in scores.loc[name].iterrows():
            skill = f"**{score['skill']:.3f}**" if score["skill"] == best else f"{score['skill']:.3f}"
            conditions = "" if np.isnan(score["conditions"]) else f"; {score['conditions']:.0f}"
            cells.append(f"{skill} ({score['groups']:.1f}{conditions})")
        rows.append([name, f"{len(cohort):,}", f"{cohort['event'].sum():,}", *cells])
    return markdown_table(["Cohort", "Rows", "Events", *PEERS, *OURS], rows)


def main() -> None:
    """Run the league, and write its page."""
    parser = argparse.ArgumentParser(prog="python -m validation.league", description=__doc__)
    parser.add_argument("--others", action="store_true", help="run the cohorts that nothing was tuned on")
    parser.add_argument(
        "--cache", type=Path, default=Path(tempfile.gettempdir(), "partdsa-league"), help="for R's groups"
    )
    parser.add_argument("--draws", type=int, help="of the outer folds; by default 3, or 1 with --others")
    options = parser.parse_args()
    cohorts = {name: load_league_cohort(name) for name in (OTHERS if options.others else LEAGUE)}
    seeds = range(FIRST_SEED, FIRST_SEED + (options.draws or (1 if options.others else 3)))
    scores = pd.concat({name: score_cohort(cohort, seeds, options.cache) for name, cohort in cohorts.items()})
    about = (
        "Nothing was tuned on them: they are SurvSet's other cohorts with fixed covariates, 100 to 15,000 rows and at "
        "most 200 covariates. Some have columns that are known only later, which every method was given."
        if options.others
        else "The constants of the guided models were chosen on these cohorts, with other folds, so see also the "
        "[other cohorts](other-cohorts.md)."
    )
    publish(
        RESULTS / ("other-cohorts.md" if options.others else "league.md"),
        "# Other cohorts" if options.others else "# The league",
        f"`python -m validation.league{' --others' * options.others}`: {len(cohorts)} public cohorts, as SurvSet "
        f"(Drysdale, 2022) collects them. {about} Every method has its defaults and the same {N_FOLDS} outer folds, "
        f"drawn {'once' if len(seeds) == 1 else f'{len(seeds)} times'}. Run on {machine('SurvSet')}.",
        _TERMS,
        "## Means",
        means_table(scores),
        "## Each cohort",
        "Brier skill (groups; conditions). The best is in bold.",
        cohorts_table(scores, cohorts),
        "## The peers",
        markdown_table(["Peer", "Settings"], zip(PEERS, _SETTINGS, strict=True)),
    )


if __name__ == "__main__":
    main()
