"""What every estimator shares. Each joins a model's parameters with the methods of one kind of target."""

from dataclasses import dataclass
from inspect import signature
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data

from partdsa_py._results import Results
from partdsa_py.sklearn._folds import fold_labels


@dataclass_transform(kw_only_default=True, eq_default=False)
def parameters(kind: Any) -> Any:
    """Give a class the ``__init__`` that scikit-learn asks for, from its own fields and those of its bases."""
    return dataclass(kind, kw_only=True, eq=False, repr=False)


class Estimator(BaseEstimator):
    """Hands its parameters to a model and to that model's ``fit``."""

    _model: ClassVar[Any]
    results_: Results

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.target_tags.required = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "results_")

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Find the groups.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array of numbers
            The covariates. A DataFrame keeps its categories and text. Values may be missing.
        y : array-like
            The outcome, paired with the rows of `X` by position.
        sample_weight : array-like, optional
            Case weights.

        Returns
        -------
        self
        """
        return self._fit(X, y, sample_weight, None)

    def _fit(self, X: Any, y: Any, sample_weight: Any, groups: Any) -> Self:
        self.__dict__.pop("results_", None)  # a fit that fails must not leave the last one in its place
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None.")
        covariates = self._covariates(X, training=True)
        options = self.get_params(deep=False)
        keywords = {
            name: options.pop(name) for name in signature(self._model.fit).parameters if name in options
        }
        outcome, weights = self._outcome(y), case_weights(sample_weight)
        model = self._model(outcome, covariates, weights=weights, **options)
        if isinstance(outcome, pd.Categorical) and np.count_nonzero(np.bincount(outcome.codes, weights)) < 2:
            raise ValueError("Only one class has rows of positive weight. A classifier needs two or more.")
        if "cv" in keywords:
            keywords["cv"] = fold_labels(keywords["cv"], covariates, outcome, groups)
        self.results_ = model.fit(**keywords, progress=False)
        return self

    def predict_group(self, X: Any) -> np.ndarray:
        """Assign each row to its group.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        ndarray of int
            Group numbers, from 1, as in `results_`.
        """
        covariates = self._covariates(X)
        return self.results_.predict_group(covariates).to_numpy(copy=True)

    def _outcome(self, y: Any) -> Any:
        raise NotImplementedError

    def _covariates(self, X: Any, training: bool = False) -> pd.DataFrame:
        """Check the columns as scikit-learn does, and then name them by position, as training did."""
        if not training:
            check_is_fitted(self)
        if isinstance(X, pd.DataFrame):
            validate_data(self, X, reset=training, skip_check_array=True)
        else:
            X = pd.DataFrame(self._numbers(X, training), copy=False)
        names = getattr(self, "feature_names_in_", [f"x{position}" for position in range(X.shape[1])])
        frame = X.copy(deep=False)
        frame.columns, frame.index = names, pd.RangeIndex(len(frame))
        return frame

    def _numbers(self, X: Any, training: bool) -> np.ndarray:
        least = 2 if training else 1
        try:
            return validate_data(
                self, X, reset=training, ensure_all_finite="allow-nan", ensure_min_samples=least
            )
        except ValueError as error:
            if "could not convert string" not in str(error):
                raise
            raise ValueError(
                f"An array must hold numbers ({error}). To keep text and categories pass a DataFrame; in a "
                'pipeline, call set_output(transform="pandas").'
            ) from error


def case_weights(sample_weight: Any) -> np.ndarray | None:
    """Drop any index, and raise the errors that scikit-learn expects."""
    if sample_weight is None:
        return None
    weights = column_or_1d(sample_weight, dtype=float)
    if not weights.any():
        raise ValueError("Every sample_weight is zero. Some must be positive.")
    return weights
