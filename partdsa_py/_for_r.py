"""The one door for `r_compat`: what it needs beyond the public interface.

`r_compat` imports no other private module, and nothing in this package imports this one. So a private name
that is not listed here can change without a look at `r_compat`.
"""

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._checks import check_seed, check_switch, check_whole
from partdsa_py._data.censoring_design import CensoringDesign
from partdsa_py._data.covariates import code_covariates, code_levels, is_numeric
from partdsa_py._data.dataset import Dataset, from_formula, read_formula, weights_column_of
from partdsa_py._data.formula import Category, Term
from partdsa_py._data.messages import count_rows, listing, name_rows, nearest
from partdsa_py._data.outcome_coding import (
    RawOutcome,
    code_outcome,
    learn_coding,
    outcome_from_argument,
    read_weights,
)
from partdsa_py._data.outcomes import Outcome, OutcomeCoding
from partdsa_py._data.schema import Schema, encode_variable
from partdsa_py._data.table import Table
from partdsa_py._data.values import label
from partdsa_py._data.variable import UNSEEN_LEVEL, Variable
from partdsa_py._draws import draw_resample
from partdsa_py._ensembles.boosting import boost
from partdsa_py._estimates.cholesky import cholesky, solve
from partdsa_py._estimates.cox import Likelihood
from partdsa_py._estimates.curves import Curve
from partdsa_py._estimates.risk_sets import RiskSets
from partdsa_py._fitting.description import NAIVE_INTERVALS, data_facts, described
from partdsa_py._fitting.fit import Fit, group_rows
from partdsa_py._fitting.folds import make_folds, read_folds
from partdsa_py._fitting.methods import Training
from partdsa_py._fitting.sizes import SELECTION_RULES, Sizes, check_select, choose_size
from partdsa_py._limits import MAX_BRIER_TIMES, MAX_GROUPS
from partdsa_py._losses.build import build_loss
from partdsa_py._losses.loss import Loss
from partdsa_py._losses.options import LossOptions, check_word
from partdsa_py._outcomes import (
    ClassOutcome,
    CompetingOutcome,
    DelayedOutcome,
    NumericOutcome,
    SurvivalOutcome,
)
from partdsa_py._outcomes.censored.exposure import rescaled_times
from partdsa_py._progress import Progress
from partdsa_py._search.partition import Box, Condition, Group, Partition, variables_in
from partdsa_py._search.response import Response
from partdsa_py._search.routing import assign_groups
from partdsa_py._search.search import Path, Problem, Rules, Settings, SortedColumns, Tree
from partdsa_py._tasks import checkpoint, run_on_threads
from partdsa_py._trees.method import Pruning, PruningSequence
from partdsa_py._trees.model import checked_pruning
from partdsa_py._warn import warn
from partdsa_py._workers import run_on_workers
from partdsa_py._writing import write_atomically

__all__ = [
    "MAX_BRIER_TIMES",
    "MAX_GROUPS",
    "NAIVE_INTERVALS",
    "SELECTION_RULES",
    "UNSEEN_LEVEL",
    "Box",
    "Category",
    "CensoringDesign",
    "ClassOutcome",
    "CompetingOutcome",
    "Condition",
    "Curve",
    "Dataset",
    "DelayedOutcome",
    "Fit",
    "Flags",
    "Floats",
    "Group",
    "Integers",
    "Likelihood",
    "Loss",
    "LossOptions",
    "NumericOutcome",
    "Outcome",
    "OutcomeCoding",
    "Partition",
    "Path",
    "Problem",
    "Progress",
    "Pruning",
    "PruningSequence",
    "RawOutcome",
    "Response",
    "RiskSets",
    "Rules",
    "Schema",
    "Settings",
    "Sizes",
    "SortedColumns",
    "SurvivalOutcome",
    "Table",
    "Term",
    "Training",
    "Tree",
    "Variable",
    "assign_groups",
    "boost",
    "build_loss",
    "check_seed",
    "check_select",
    "check_switch",
    "check_whole",
    "check_word",
    "checked_pruning",
    "checkpoint",
    "cholesky",
    "choose_size",
    "code_covariates",
    "code_levels",
    "code_outcome",
    "count_rows",
    "data_facts",
    "described",
    "draw_resample",
    "encode_variable",
    "from_formula",
    "group_rows",
    "is_numeric",
    "label",
    "learn_coding",
    "listing",
    "make_folds",
    "name_rows",
    "nearest",
    "outcome_from_argument",
    "read_folds",
    "read_formula",
    "read_weights",
    "rescaled_times",
    "run_on_threads",
    "run_on_workers",
    "solve",
    "variables_in",
    "warn",
    "weights_column_of",
    "write_atomically",
]
