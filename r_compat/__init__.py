"""R's partDSA package in Python: its names and its numbers, so that a published analysis can be repeated."""

from partdsa_py._data.surv import Surv
from r_compat._bridge import cross_check, rpart_baseline
from r_compat._control import DSA_control
from r_compat._dump import dumpDSA
from r_compat._from_r import from_r
from r_compat._logging import loglevel
from r_compat._partdsa import partDSA, predict, trim
from r_compat._random import set_seed
from r_compat._results import showDSA

__all__ = [
    "DSA_control",
    "Surv",
    "cross_check",
    "dumpDSA",
    "from_r",
    "loglevel",
    "partDSA",
    "predict",
    "rpart_baseline",
    "set_seed",
    "showDSA",
    "trim",
]
