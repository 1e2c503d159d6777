"""The results of boosting: the risk of each round, and the predictions."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._checks import check_seed
from partdsa_py._data.schema import Schema
from partdsa_py._display.text import Table, common_style, in_style
from partdsa_py._ensembles.boosting import Boosting, HeldOutRuns
from partdsa_py._ensembles.members import Member, members_from_list, members_to_list
from partdsa_py._ensembles.results import EnsembleResults, require_rows
from partdsa_py._estimates.saved import read_amounts, read_numbers, require, to_json
from partdsa_py._fitting.fit import Description
from partdsa_py._report.tables import RISK_TITLES
from partdsa_py._saving.envelope import sealed, unsealed
from partdsa_py._saving.fits import description_from_dict, description_to_dict
from partdsa_py._trust.held_out import outer_folds
from partdsa_py._workers import run_on_workers

if TYPE_CHECKING:
    from partdsa_py._report.summary import Summary
    from partdsa_py._trust.importance import Importance

_SCALE_NOTES = {
    "log": "Predictions are geometric means of the survival time up to the horizon, in the outcome's unit.",
    "time": "Predictions are means of the survival time up to the horizon.",
}


def takes_scale(schema: Schema) -> bool:
    """Tell whether what is boosted is a time, or its log."""
    return any("scale" in schema.kind.losses[loss].options for loss in schema.kind.boosting_losses)


class BoostResults(EnsembleResults):
    """A boosted model. ``PartDSABoost.fit`` and `load` make these."""

    def __init__(
        self,
        members: list[Member],
        risks: Floats,
        description: Description,
        scale: str | None,
        boosting: Boosting,
    ) -> None:
        self._schema = boosting.dataset.schema
        self._members = members
        self._risks = risks
        self._description = description
        self._scale = scale
        self._horizon = boosting.loss.horizon
        self._boosting: Boosting | None = boosting

    def __repr__(self) -> str:
        return f"<partDSA boosting with {self.n_rounds:,} rounds; summary() tells more>"

    @property
    def n_rounds(self) -> int:
        """The number of rounds kept. With 0, the prediction is the mean."""
        return len(self._members) - 1

    @property
    def cv_table(self) -> pd.DataFrame:
        """By number of rounds, from 0: ``train_risk``, ``cv_risk`` and ``cv_se``."""
        return pd.DataFrame(
            self._risks.copy(), pd.RangeIndex(len(self._risks), name="rounds"), [*RISK_TITLES]
        )

    def summary(self) -> "Summary":
        """Summarise the data, the settings, the cross-validation and the variables in use.

        Returns
        -------
        Summary
            Prints as text, and has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        table = self.cv_table.dropna(axis=1)
        chosen, most = self.n_rounds, len(table) - 1
        style = common_style(self._risks[:, 0])
        rows = [
            (f"{rounds:,}", *in_style(table.loc[rounds], style), "chosen" * (rounds == chosen))
            for rounds in sorted({0, chosen // 2, chosen, min(2 * chosen, most), most})
        ]
        header = ("Rounds", *(RISK_TITLES[name] for name in table), "")
        title = "Cross-validation" if "cv_risk" in table else "Rounds"
        notes = [] if self._scale is None else [_SCALE_NOTES[self._scale]]
        if chosen == 0:
            notes.append("No round predicted the held-out rows better than the mean, so none was kept.")
        elif chosen == most and "cv_risk" in table:
            notes.append("The last round was the best, so more may be better. Raise max_rounds or shrinkage.")
        risks = Table(title, header, rows, "r" * (len(header) - 1) + "l")
        return self._summarise(
            "partDSA boosting",
            self._description._replace(notes=(*self._description.notes, *notes)),
            risks,
            "Rounds",
        )

    def importance(
        self,
        *,
        cv: Any = 5,
        n_repeats: int = 5,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> "Importance":
        """Boost `n_rounds` again without each fold, and shuffle each covariate of the held-out rows.

        Parameters
        ----------
        cv : int or array-like, default 5
            The number of folds, or a fold label for each row.
        n_repeats : int, default 5
            How often each covariate is shuffled.
        seed : int, default 0
            Draws the folds and the shuffles.
        n_jobs, progress
            As for ``fit``.

        Returns
        -------
        Importance
            Its ``table`` and ``plot`` show the held-out R², on the scale of the loss, that is lost.
        """
        boosting = require_rows(self._boosting)
        folds = outer_folds(cv, boosting.dataset, np.random.default_rng(check_seed(seed)))
        held_out = [folds == fold for fold in range(folds.max() + 1)]
        runs = run_on_workers(partial(boosting.run, self.n_rounds), held_out, n_jobs, progress, "Boosting")
        text = (
            f"The held-out R², on the scale of the loss, that is lost when a covariate is shuffled, over "
            f"{len(runs):,} folds of {self.n_rounds:,} rounds."
        )
        return HeldOutRuns(boosting, runs, held_out).importance(
            "Held-out R² lost by shuffling", text, n_repeats, seed, n_jobs, progress
        )

    def predict(self, data: Any) -> pd.Series:
        """Predict each row by the sum of its groups' steps.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        pandas.Series
            With the index of `data`. For numbers, the mean. For a censored outcome, a time from 0 to the
            horizon, in the outcome's unit: the geometric mean of the survival time restricted to the
            horizon, or its mean under ``scale="time"``.
        """
        total, index = self._add_up(self._members, data)
        predicted = np.exp(total[:, 0]) if self._scale == "log" else total[:, 0]
        if self._scale is not None:
            predicted = predicted.clip(0, self._horizon)
        return pd.Series(predicted, index, name="prediction")

    def __getstate__(self) -> dict[str, Any]:
        model = {
            "schema": self._schema.to_dict(),
            "description": description_to_dict(self._description),
            "risks": to_json(self._risks),
            "scale": self._scale,
            "horizon": self._horizon,
            "members": members_to_list(self._members),
        }
        return sealed("boost", model)

    def __setstate__(self, state: dict[str, Any]) -> None:
        unsealed(state, "boost", self._read)

    def _read(self, saved: dict[str, Any]) -> None:
        self._boosting = None
        self._schema = Schema.from_dict(saved["schema"])
        self._description = description_from_dict(saved["description"])
        self._members = members_from_list(saved["members"], self._schema.variables, 1)
        self._risks = read_numbers(saved, "risks", (None, len(RISK_TITLES)), gaps=True)
        require(len(self._risks) >= len(self._members), "risks", "given for every round")
        self._scale = saved["scale"]
        scales = [*_SCALE_NOTES] if takes_scale(self._schema) else [None]
        require(self._scale in scales, "scale", "'log' or 'time', for a censored outcome only")
        self._horizon = None if saved["horizon"] is None else float(read_amounts(saved, "horizon", ()))
