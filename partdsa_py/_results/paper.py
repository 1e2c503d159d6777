"""The results' methods that a paper needs beside the curves: who the patients are, adjustment, and the methods."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._checks import check_switch
from partdsa_py._data.covariates import code_covariates
from partdsa_py._data.expressions import columns_in, parse_expression
from partdsa_py._data.formula import Term, covariate_terms, outcome_terms, split_formula
from partdsa_py._data.messages import count_rows, listing
from partdsa_py._data.outcome_coding import kept_weights, read_weights
from partdsa_py._data.outcomes import Outcome
from partdsa_py._data.schema import encode_variable
from partdsa_py._data.subset import chosen_rows
from partdsa_py._data.table import Table
from partdsa_py._data.variable import Variable
from partdsa_py._estimates.adjusted import proportional_hazards
from partdsa_py._estimates.terms import terms_of
from partdsa_py._fitting.description import WEIGHTED_INTERVALS, is_weighted
from partdsa_py._report.characteristics import characteristics, lines_of, outcome_lines
from partdsa_py._report.tables import group_names
from partdsa_py._results.base import OneSize
from partdsa_py._warn import warn


class _Patients(NamedTuple):
    """The rows of a table that are `kept`, and their outcome if the table has it."""

    table: Table
    kept: Flags
    weights: Floats
    groups: Integers
    outcome: Outcome | None


class Paper(OneSize):
    """The first table, adjusted hazard ratios and the methods paragraph."""

    def characteristics(
        self, data: Any, covariates: Any = None, *, y: Any = None, weights: Any = None
    ) -> pd.DataFrame:
        """Describe the patients of each group, as the first table of a paper does.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Any patients; a ``subset`` expression of the fit applies. If the outcome's columns are there, rows
            without an outcome are left out as in the fit, and a censored outcome adds the events and the
            median follow-up.
        covariates : str or list of str, optional
            What to describe, as in ``"age + C(stage)"`` or ``["age", "sex"]``; by default the model's covariates.
        y, weights
            As for `evaluate`.

        Returns
        -------
        pandas.DataFrame
            Text, by ``variable`` and ``level``, with a column for all patients and one for each group. A number
            has its median and quartiles (``type=2`` in R). A level, or one of at most five whole values, has its
            count and its percentage of the known values.
        """
        table, kept, case_weights, groups, outcome = self._patients(data, y, weights, needs_outcome=False)
        lines = [
            line
            for variable, column in self._covariates(covariates, table, kept, as_trained=True)
            for line in lines_of(variable, column, case_weights)
        ]
        lines += outcome_lines(outcome, self._words) if outcome is not None else []
        names = group_names(self._findings) if self._size > 1 else []
        return characteristics(
            lines, case_weights, {name: groups == group for group, name in enumerate(names)}
        )

    def adjusted(self, covariates: Any, data: Any, y: Any = None, *, cause_specific: bool = False) -> Any:
        """Fit a Cox model to the groups and some covariates, to see whether the groups add to those.

        Unless the fit is honest or `data` are other patients, the groups' hazard ratios are optimistic. Given its
        own training data, an honest fit uses only the rows that it set aside. Case weights are refused, since
        ``PHReg`` takes none.

        Parameters
        ----------
        covariates : str or list of str
            Such as ``"age + sex"``. A category is compared with its first level. Rows in which one is missing are
            left out, with a warning.
        data, y
            As for `evaluate`, but a ``subset`` expression of the fit applies.
        cause_specific : bool, default False
            With competing risks this must be True: the hazard ratios are cause-specific, unlike those in `groups`.

        Returns
        -------
        statsmodels.duration.hazard_regression.PHRegResults
            With Efron's ties, and a term for each group but the first. ``summary()`` has the hazard ratios.
        """
        estimates = self._grouping.estimates
        table, kept, weights, groups, outcome = self._patients(data, y, None, needs_outcome=True)
        assert outcome is not None
        entry, time, event = estimates.cox_rows(outcome, bool(check_switch("cause_specific", cause_specific)))
        self._refuse_weights(weights)
        used = (
            (weights > 0)
            & self._unsearched(outcome, table.index[kept])
            & (True if entry is None else time > entry)
        )
        coded = self._covariates(covariates, table, kept, as_trained=False)
        for variable, _ in coded:
            if variable.name in self._outcome_columns[:2]:
                raise ValueError(f"{variable.name!r} is the outcome, so it cannot be adjusted for.")
        if gaps := [variable.name for variable, column in coded if np.isnan(column[used]).any()]:
            complete = ~np.isnan([column for _, column in coded]).any(axis=0)
            absent = " or ".join(map(repr, gaps))
            warn(f"Left out {count_rows(int((used & ~complete).sum()))} in which {absent} is missing.")
            used &= complete
        names = group_names(self._findings)
        if empty := [name for group, name in enumerate(names) if not (groups[used] == group).any()]:
            raise ValueError(
                f"These rows have no patient of {listing(empty)}, so the groups cannot be compared."
            )
        if not event[used].any():
            raise ValueError("These rows have no events, so there are no hazard ratios.")
        columns = [(name, 1.0 * (groups[used] == group)) for group, name in enumerate(names) if group]
        columns += [term for variable, column in coded for term in terms_of(variable, column[used]).items()]
        if not columns:
            raise ValueError(
                "There is one group and no covariate that varies, so there are no hazard ratios."
            )
        index = table.index[kept][used]
        terms = pd.DataFrame(
            np.column_stack([values for _, values in columns]), index, [name for name, _ in columns]
        )
        times = pd.Series(time[used], index, name=self._fit.schema.outcome_name)
        rows: Any = outcome.take(used.nonzero()[0])
        sets = rows.risk_sets(np.ones(len(index)))
        return proportional_hazards(None if entry is None else entry[used], times, event[used], terms, sets)

    def methods_paragraph(self, include: Any = ()) -> str:
        """Describe the analysis for the methods section of a paper.

        Parameters
        ----------
        include : list, optional
            What `cross_validate`, `evaluate`, `stability` or `importance` returned, to describe those too.

        Returns
        -------
        str
            One paragraph, with the fit's own settings and the words given to `labelled`.
        """
        from partdsa_py._report.paragraph import methods_paragraph
        from partdsa_py._trust.display import sentences_of

        if not self._fit.description.methods:
            raise ValueError(
                "methods_paragraph needs a record of how the groups were found, which a model from an earlier "
                "release or from R does not hold. Fit the model again."
            )
        validation = sentences_of(include, self._grouping.partition)
        return methods_paragraph(self._findings, self._fit.schema, self._fit.description, validation)

    def _patients(self, data: Any, y: Any, weights: Any, *, needs_outcome: bool) -> _Patients:
        schema = self._fit.schema
        if isinstance(data, pd.DataFrame) and y is None and (weights is None or isinstance(weights, str)):
            data = self._within_subset(data)
        table = schema.table_of(data)
        if schema.weights_in(table, weights) is None and WEIGHTED_INTERVALS in self._fit.description.notes:
            warn(
                "The groups were fitted with case weights, but these data come without them: each row counts once."
            )
        outcome, kept = None, np.ones(len(table.index), dtype=bool)
        columns = self._outcome_columns
        if needs_outcome or y is not None or (columns and all(name in table for name in columns)):
            outcome, case_weights, kept = schema.read_outcome(data, y, weights)
        else:
            case_weights = kept_weights(read_weights(schema.weights_in(table, weights), table), None)
        if not case_weights.any():
            raise ValueError("There are no rows to describe: none has a positive weight.")
        return _Patients(table, kept, case_weights, self._route(data)[0][kept], outcome)

    def _within_subset(self, data: pd.DataFrame) -> pd.DataFrame:
        """Choose the rows as the fit's subset did. A mask cannot be applied to other rows, so it gets a warning."""
        subset, table = self._fit.schema.subset, Table(data)
        if subset is not None and all(name in table for name in columns_in(parse_expression(subset))):
            return data[chosen_rows(subset, table)]
        trained = self._origin and self._origin.dataset
        if trained and trained.n_outside and trained.kept is not None and len(data) == len(trained.kept):
            warn(
                f"The groups were fitted to a subset of {count_rows(len(trained.index))}, but all {len(data):,} count "
                "here. If they should not, select the rows first."
            )
        return data

    @property
    def _outcome_columns(self) -> list[str]:
        formula = self._fit.schema.formula
        terms = () if formula is None else outcome_terms(formula, split_formula(formula)[0])
        return [column for term in terms for column in term.columns()]

    def _covariates(
        self, covariates: Any, table: Table, kept: Flags, *, as_trained: bool
    ) -> list[tuple[Variable, Floats]]:
        """Code the covariates that a user names. `as_trained` gives the model's own their levels from training."""
        schema = self._fit.schema
        known = {variable.name: variable for variable in schema.variables}
        if covariates is None and as_trained:
            terms = [Term(variable.name, variable.expression) for variable in schema.variables]
        elif isinstance(covariates, str):
            formula = "~ " + covariates.strip().removeprefix("~")
            left_out = [*self._outcome_columns, *filter(None, [schema.weights_column])]
            terms = covariate_terms(formula, split_formula(formula)[1], table, left_out)
        elif isinstance(covariates, list | tuple | pd.Index):
            terms = [
                Term(name, known[name].expression if name in known else None) for name in map(str, covariates)
            ]
        else:
            raise TypeError(
                f'covariates must be text such as "age + sex", or a list of names, not {covariates!r}.'
            )
        coded = []
        for term in terms:
            if as_trained and term.name in known and term.category is None:
                coded.append((known[term.name], encode_variable(known[term.name], table)[0][kept]))
            else:
                (column,), (variable,) = code_covariates([term], table, kept, table.index[kept])
                coded.append((self._words.applied_to([variable])[0], column))
        return coded

    def _refuse_weights(self, weights: Floats) -> None:
        column = self._fit.schema.weights_column
        if is_weighted(weights):
            raise ValueError(
                f"statsmodels' PHReg takes no case weights, so adjusted cannot use {column!r}. If they are counts, "
                f"repeat the rows: data.loc[data.index.repeat(data[{column!r}])].assign(**{{{column!r}: 1}})."
            )

    def _unsearched(self, outcome: Outcome, index: pd.Index) -> Flags:
        """Flag the rows that did not help to find an honest fit's groups, as far as that can be told."""
        aside, everyone = self._fit.set_aside, np.ones(len(index), dtype=bool)
        if not self._fit.is_honest:
            return everyone
        if aside is not None and self._origin is not None:
            trained = self._origin.dataset
            if index.equals(trained.index) and outcome.has_same_values(trained.outcome):
                return aside > 0
        warn(
            "The fit is honest, but these rows cannot be matched to those that it set aside, so all of them count. "
            "If some helped to find the groups, the groups' hazard ratios are optimistic."
        )
        return everyone
