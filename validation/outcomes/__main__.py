"""Run both studies and write their page: ``python -m validation.outcomes``. It needs R with survival."""

import argparse
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import rand_score

from validation.design import COVARIATES
from validation.outcomes.cohorts import MODELS, held_out_scores, load_cohorts
from validation.outcomes.designs import DESIGNS, Design, covariates
from validation.reporting import RESULTS, markdown_table, publish, with_error

N_ROWS, N_TEST_ROWS = 1000, 5000


def replicate(design: Design, seed: int) -> list[dict[str, object]]:
    """Fit every model rightly and naively to one table, and compare its groups with the truth."""
    rng = np.random.default_rng(seed)
    rows, test = design.draw(rng, N_ROWS), covariates(rng, N_TEST_ROWS)
    records = []
    for model in MODELS:
        for fit, outcome in (("right", design.outcome), ("naive", design.naive_outcome)):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Few were under observation")
                results = model.from_formula(f"{outcome} ~ {' + '.join(COVARIATES)}", rows).fit()
            records.append(
                {
                    "model": model.__name__,
                    "fit": fit,
                    "d_p": rand_score(design.truth(test), results.predict_group(test)),
                    "groups": results.n_groups,
                    "uses": design.telling_covariate in results.rules.columns,
                }
            )
    return records


def simulation_table(design: Design, seeds: range) -> str:
    """Tabulate the means over the seeds."""
    replicates = Parallel(-1)(delayed(replicate)(design, seed) for seed in seeds)
    records = pd.DataFrame([record for one in replicates for record in one])
    return markdown_table(
        ["Model", "Fit", "D_p", "Groups", f"Uses {design.telling_covariate}"],
        (
            [*names, with_error(part["d_p"]), f"{part['groups'].mean():.1f}", f"{part['uses'].mean():.0%}"]
            for names, part in records.groupby(["model", "fit"], sort=False)
        ),
    )


def cohort_table(n_draws: int, seed: int) -> str:
    """Tabulate the means over the folds, with standard errors over the draws."""
    lines = []
    for name, cohort in load_cohorts().items():
        for method, part in pd.DataFrame(held_out_scores(cohort, n_draws, seed)).groupby(
            "method", sort=False
        ):
            draws = part.drop(columns="method").groupby("draw").mean()
            scores = with_error(draws["concordance"]), with_error(draws["skill"], 4)
            lines.append([name, method, f"{draws['groups'].mean():.1f}", *scores])
    return markdown_table(["Cohort and cause", "Method", "Groups", "Concordance", "Brier skill"], lines)


def main() -> None:
    """Write the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--draws", type=int, default=10, help="of the five folds")
    parser.add_argument("--seed", type=int, default=1000, help="the first")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.replicates)
    publish(
        RESULTS / "outcomes.md",
        "# Competing risks and delayed entry",
        "Written by `python -m validation.outcomes`. Every model has its default settings. Each simulation draws "
        f"{len(seeds)} tables of {N_ROWS:,} rows, whose covariates W1 to W5 are uniform on 1 to 100. D_p is the share "
        "of pairs of new patients about whom the fit and the truth agree on whether they are in one group.",
        *(
            part
            for title, design in DESIGNS.items()
            for part in (f"## {title}, simulated", design.description, simulation_table(design, seeds))
        ),
        "## Competing risks in two cohorts",
        f"Scores on held-out rows, in five folds drawn {options.draws} times; ± is the standard error over the "
        "draws. Death competes in both cohorts, and a missing number is replaced by the median. The Fine–Gray index "
        "is from R's `finegray` and `coxph`, cut at its 16%, 50% and 84% quantiles. follic (Pintilie, 2006) is "
        "from the SurvSet package.",
        cohort_table(options.draws, options.seed),
    )


if __name__ == "__main__":
    main()
