"""R's censoring weights, faults included."""

from collections.abc import Sequence

import numpy as np

from partdsa_py._for_r import (
    Flags,
    Floats,
    Integers,
    Likelihood,
    RiskSets,
    SurvivalOutcome,
    Variable,
    cholesky,
    listing,
    solve,
)

_FLOOR = 0.2
_SAME_TIME = float(np.sqrt(np.finfo(float).eps))
_BISECTIONS = 35
# The defaults of R's coxph.control.
_ITERATIONS, _CONVERGED, _SINGULAR = 20, 1e-9, float(np.finfo(float).eps ** 0.75)


def _positions(time: Floats) -> Integers:
    """Rank the distinct times from 0. R's survival package ties times that differ only by rounding."""
    distinct, position = np.unique(time, return_inverse=True)
    apart = np.diff(distinct) > _SAME_TIME * max(1.0, np.abs(distinct).mean())
    return position if apart.all() else np.r_[0, apart.cumsum()][position]


def _from_end(position: Integers, amounts: Floats | None = None) -> Floats:
    """Sum over the rows at each position or later."""
    return np.bincount(position, amounts)[::-1].cumsum()[::-1].astype(float)


def _inverse(complete: Flags, uncensored: Floats) -> Floats:
    return complete / np.maximum(uncensored, _FLOOR)


def km_weights(outcome: SurvivalOutcome, brier_times: Sequence[float] | None) -> Floats:
    """Weigh rows (× times) by the Kaplan–Meier curve of the censorings, read at T and not just before."""
    time, position = outcome.time, _positions(outcome.time)
    at_risk = _from_end(position)
    curve = ((at_risk - np.bincount(position, ~outcome.event)) / at_risk).cumprod()
    if brier_times is None:
        return _inverse(outcome.event, curve[position])[:, None]
    first_reached = [position[time >= at].min(initial=len(curve) - 1) for at in brier_times]
    past = time[:, None] > brier_times
    return _inverse(past | outcome.event[:, None], curve[np.where(past, first_reached, position[:, None])])


def cox_weights(outcome: SurvivalOutcome, brier_times: Sequence[float] | None, design: Floats) -> Floats:
    """Weigh rows (× times) by a Cox model of the censorings, fitted anew for each Brier time."""
    time, event = outcome.time, outcome.event
    weights = [
        _inverse(event | (time > at), _cox_uncensored(np.minimum(time, at), ~event, design))
        for at in brier_times or [np.inf]
    ]
    return np.column_stack(weights)


def _cox_uncensored(time: Floats, censored: Flags, design: Floats) -> Floats:
    """Raise the curve at the covariates' means to the power exp(xβ), with x not centred."""
    if not censored.any():
        return np.ones(len(time))
    position = _positions(time)
    is_dummy = np.isin(design, (-1, 0, 1)).all(axis=0)
    centred = design - np.where(is_dummy, 0, design.mean(axis=0))
    spread = np.abs(centred).mean(axis=0)
    spread[is_dummy | (spread == 0)] = 1
    with np.errstate(all="ignore"):
        coefficients = _cox_coefficients(position, censored, centred / spread) / spread
        curve = _product_limit(position, censored, np.exp(centred @ coefficients))
        curve[curve == 0] = curve[max(len(curve) - 2, 0)]
        uncensored = curve[position] ** np.exp(design @ coefficients)
    # Where a coefficient ran off so far that R's weights are not numbers, they are 1.
    return np.nan_to_num(uncensored, nan=1.0)


def _cox_coefficients(position: Integers, ended: Flags, design: Floats) -> Floats:
    """Take R's Newton steps. In a fold a coefficient often has no limit, and then where R stops matters."""
    rows = position >= position[ended].min()
    sets = RiskSets(np.arange(position.max() + 1.0), position[rows], ended[rows])
    likelihood = Likelihood(sets, np.ones(rows.sum()), "efron")
    terms, zeros = design[rows].T, np.zeros(design.shape[1])
    best = trial = likelihood.at(zeros, terms, zeros)
    halvings = 0
    for _ in range(_ITERATIONS):
        if not halvings:
            step, free = zeros.copy(), _estimable(best.information)
            step[free] = solve(best.information[np.ix_(free, free)], best.gradient[free])
        trial = likelihood.at(best.coefficients + step, terms, zeros)
        finite = np.isfinite(trial.value + trial.information.sum())
        if finite and abs(trial.value - best.value) <= _CONVERGED * abs(trial.value):
            return trial.coefficients * _estimable(trial.information)
        if finite and trial.value >= best.value:
            best, halvings = trial, 0
        else:
            halvings += 1
            step /= halvings + 1
    return best.coefficients * _estimable(best.information)


def _estimable(information: Floats) -> Flags:
    return cholesky(information, _SINGULAR * (max(information.diagonal().max(), 0) or 1)).diagonal() > 0


def _product_limit(position: Integers, ended: Flags, risk: Floats) -> Floats:
    """Give Kalbfleisch and Prentice's curve, whose step α solves Σ r / (1 − α^r) = Σ r of those at risk."""
    at_risk, at, r = _from_end(position, risk), position[ended], risk[ended]
    steps = np.ones(len(at_risk))
    steps[at] = (1 - r / at_risk[at]) ** (1 / r)
    tied = np.bincount(at, minlength=len(steps)) > 1
    if tied.any():
        guess = np.full(len(steps), 0.5)
        for halvings in range(_BISECTIONS):
            too_small = np.bincount(at, r / (1 - guess[at] ** r), len(steps)) < at_risk
            guess += np.where(too_small, 0.25, -0.25) / 2**halvings
        steps[tied] = guess[tied]
    return steps.cumprod()


def cox_design(columns: Floats, variables: Sequence[Variable], cox_vec: Sequence[float] | None) -> Floats:
    """Lay out the columns `cox_vec` (rows × terms) with R's default contrasts."""
    everything = range(1, len(variables) + 1)
    chosen = list(everything if cox_vec is None else cox_vec)
    if all(-number in everything for number in chosen):
        chosen = [number for number in everything if -number not in chosen]
    if not chosen or not all(number in everything for number in chosen):
        raise ValueError(
            f"cox.vec must choose among the columns 1 to {len(variables)}, but is {listing(cox_vec or ())}."
        )
    positions = [int(number) - 1 for number in chosen]
    return np.column_stack([_terms(columns[position], variables[position]) for position in positions])


def _terms(column: Floats, variable: Variable) -> Floats:
    """Code an ordered factor by polynomials and another by dummies. With x not centred, that matters."""
    n_levels = len(variable.levels)
    if n_levels < 2:
        return column
    contrasts = np.eye(n_levels)
    if variable.kind == "ordered":
        grid = np.linspace(-1, 1, n_levels)
        contrasts = np.linalg.qr(np.polynomial.legendre.legvander(grid, n_levels - 1))[0]
    return contrasts[column.astype(np.intp) - 1, 1:]
