"""What the results of a point score add."""

from typing import Any

import pandas as pd

from partdsa_py._results.base import OneSize
from partdsa_py._rules.card import Card
from partdsa_py._rules.misfits import warn_of_misfits


class Points(OneSize):
    """The card, and each row's total."""

    def _card_for(self, member: str) -> Card:
        if (card := self._fit.card(self._size)) is None:
            raise AttributeError(f"{member} needs a PointScore, and these are {self._fit.method} results.")
        return card

    @property
    def points(self) -> pd.DataFrame:
        """For a `PointScore`, a row per condition of its card: ``variable``, ``condition`` and ``points``.

        With one group the card is empty.
        """
        return self._card_for("points").table(self._fit.schema.variables)

    def predict_points(self, data: Any) -> pd.Series:
        """For a `PointScore`, add up each row's points.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        pandas.Series
            Whole totals. A higher total is a higher risk, and each group is a range of totals.
        """
        card, schema = self._card_for("predict_points"), self._fit.schema
        columns, index = schema.encode(data, card.positions)
        warn_of_misfits(card, schema.variables, columns, index)
        return pd.Series(card.totals(schema.variables, columns, len(index)), index, name="points")
