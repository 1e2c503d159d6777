"""The best partition of each size, and R's fields that follow from them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from math import inf
from typing import Any, Self

import numpy as np
import pandas as pd

from partdsa_py._for_r import (
    Box,
    Flags,
    Floats,
    Integers,
    Partition,
    Response,
    Schema,
    assign_groups,
    listing,
    variables_in,
)
from r_compat._mirror.fields import Fields
from r_compat._mirror.inputs import as_level_numbers, encode, impute
from r_compat._mirror.kinds import Kind, kind_of
from r_compat._mirror.rows import Sample

_BY_SIZE = (
    "coefficients",
    "IkPn.risks",
    "tablist",
    "datalist",
    "mean.cv.risk.DSA",
    "sd.cv.risk",
    "test.set.risk.DSA",
)


class Fitted(Fields):
    """What a model holds and predicts. `DSA` adds its printing and its way to the results."""

    _LAZY: tuple[str, ...] = (
        *("IkPn", "coefficients", "var.levels", "var.names", "var.importance"),
        *("y.levels", "tablist", "datalist", "x", "y"),
    )
    _filled: Floats | None = None  # the training columns with their stand-ins; older pickles have none

    def __init__(
        self,
        fields: Mapping[str, Any],
        schema: Schema,
        partitions: Sequence[Partition],
        predictions: Sequence[Any],
        training: Sample | None,
        response: Response | None = None,
        test: Sample | None = None,
        n_folds: Integers | None = None,
        filled: Floats | None = None,
    ) -> None:
        super().__init__(fields)
        self._schema = schema
        self._partitions = partitions
        self._predictions = predictions  # by size and group: a mean, or a class's position
        self._training, self._response, self._test = training, response, test
        self._filled = filled
        self._n_folds = n_folds  # by size: how many folds reached it, which R does not record
        # A value that is given, as all those read from R are, hides the property that would work it out.
        vars(self).update({name.replace(".", "_"): fields[name] for name in self._LAZY if name in fields})

    @property
    def _kind(self) -> Kind[Any]:
        return kind_of(self._schema.coding)

    @cached_property
    def IkPn(self) -> list[list[list[dict[str, tuple[float, float]]]]]:
        """By size, group and box: the interval (low, high] of each variable in use, or of its levels."""
        return [[list(map(self._bounds, group)) for group in partition] for partition in self._partitions]

    def _bounds(self, box: Box) -> dict[str, tuple[float, float]]:
        bounded = [condition for condition in box if condition.low > -inf or condition.high < inf]
        return {self.var_names[condition.variable]: (condition.low, condition.high) for condition in bounded}

    @cached_property
    def coefficients(self) -> list[Any]:
        """By size: the last group's mean and each group's difference from it, or their level numbers."""
        assert self._response is not None
        by_size = zip(self._predictions, self._training_groups, strict=True)
        return [self._kind.coefficients(predicted, groups, self._response) for predicted, groups in by_size]

    @cached_property
    def var_levels(self) -> dict[str, list[str] | None]:
        """Each factor's levels, and None for a number."""
        return {variable.name: list(variable.levels) or None for variable in self._schema.variables}

    @cached_property
    def var_names(self) -> list[str]:
        """The covariates' names."""
        return [variable.name for variable in self._schema.variables]

    @cached_property
    def var_importance(self) -> pd.DataFrame:
        """Variables × sizes: how many groups mention the variable."""
        counts = np.zeros((len(self.var_names), len(self.IkPn)), dtype=np.int64)
        positions = {name: position for position, name in enumerate(self.var_names)}
        for size, partition in enumerate(self.IkPn):
            for group in partition:
                counts[[positions[name] for name in set().union(*group)], size] += 1
        return pd.DataFrame(counts, self.var_names, [f"COG={size + 1}" for size in range(len(self.IkPn))])

    @cached_property
    def y_levels(self) -> list[Any] | None:
        """The classes, for a class outcome."""
        return list(self._schema.coding.classes) or None

    @cached_property
    def tablist(self) -> list[Integers]:
        """By size: each group's number of rows. As in R, a row with a missing covariate is not counted."""
        return [np.array([rows.sum() for rows in groups]) for groups in self._complete_rows()]

    @cached_property
    def datalist(self) -> list[list[Any]] | None:
        """By size: the outcomes of the rows in `tablist`. As in R, a censored outcome has none."""
        if not self._kind.has_datalist:
            return None
        outcome = self._outcome()
        return [[outcome[rows] for rows in groups] for groups in self._complete_rows()]

    def _complete_rows(self) -> Iterator[Flags]:
        """Flag, for each size, the rows of each group that have every covariate."""
        assert self._training is not None
        complete = ~np.isnan(self._training.columns).any(axis=0)
        for size, groups in enumerate(self._training_groups, 1):
            yield complete & (groups == np.arange(size)[:, None])

    @cached_property
    def x(self) -> pd.DataFrame | None:
        """With ``save_input``, the covariates, with factors as level numbers."""
        return self._training and pd.DataFrame(
            self._training.columns.T, self._training.labels, self.var_names, copy=True
        )

    @cached_property
    def y(self) -> Any:
        """With ``save_input``, the outcome."""
        return self._outcome()

    def _outcome(self) -> Any:
        return self._training and self._kind.as_given(self._training.outcome)

    @cached_property
    def _training_groups(self) -> list[Integers]:
        """A row with gaps goes where its last stand-ins send it, in every size."""
        assert self._training is not None
        columns = self._training.columns if self._filled is None else self._filled
        return [self._route(size, columns) for size in range(1, len(self._partitions) + 1)]

    def _route(self, size: int, columns: Floats) -> Integers:
        variables = as_level_numbers(self._schema.variables)
        return assign_groups(self._partitions[size - 1], variables, columns, columns.shape[1])

    def _imputed(self, columns: Floats) -> Floats:
        if self._training is not None:
            return impute(columns, self._training.columns, self._schema.variables)
        incomplete = [
            name for name, column in zip(self.var_names, columns, strict=True) if np.isnan(column).any()
        ]
        if incomplete:
            raise ValueError(
                f"There are missing values in {listing(incomplete)}. To impute them, the model must be "
                "fitted in R with save.input=TRUE."
            )
        return columns

    def _predict_columns(self, columns: Floats, size: int | None = None) -> Any:
        """Predict coded rows as means or as classes' positions; by default with the largest partition."""
        size = size or len(self._partitions)
        return self._predictions[size - 1][self._route(size, self._imputed(columns))]

    def _table(self, columns: Floats, index: pd.Index) -> pd.DataFrame:
        sizes, columns = range(1, len(self._partitions) + 1), self._imputed(columns)
        by_size = {size: self._kind.labelled(self._predict_columns(columns, size)) for size in sizes}
        return pd.DataFrame(by_size, index).rename_axis(columns="size")

    def _variables_used(self) -> set[int]:
        return set().union(*map(variables_in, self._partitions))

    def _predict(self, newdata: Any) -> pd.DataFrame:
        return self._table(*encode_for([self], newdata))

    def _trimmed(self, size: int) -> Self:
        fields = dict(self._values)
        fields["cut.off.growth"] = min(size, self.cut_off_growth)
        fields |= {name: fields[name][:size] for name in _BY_SIZE if fields.get(name) is not None}
        if "pred.test.set.DSA" in fields:
            fields["pred.test.set.DSA"] = fields["pred.test.set.DSA"].iloc[:, :size]
        partitions, predictions = self._partitions[:size], self._predictions[:size]
        return type(self)(
            fields,
            self._schema,
            partitions,
            predictions,
            self._training,
            self._response,
            self._test,
            self._n_folds,
            self._filled,
        )


def encode_for(models: Sequence[Fitted], newdata: Any) -> tuple[Floats, pd.Index]:
    """Code the variables that any of these models of the same data uses."""
    used = set().union(*(model._variables_used() for model in models))
    return encode(models[0]._schema, newdata, sorted(used))
