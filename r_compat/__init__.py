"""R's partDSA package in Python: its names and its numbers, so that a published analysis can be repeated."""

from partdsa_py import Surv
from r_compat import _old_pickles
from r_compat._bridge import cross_check, rpart_baseline
from r_compat._mirror.calls import partDSA, predict, trim
from r_compat._mirror.control import DSA_control
from r_compat._mirror.distributions import rbinom, rexp, rnorm, runif
from r_compat._mirror.dump import dumpDSA
from r_compat._mirror.from_r import from_r
from r_compat._mirror.progress import loglevel
from r_compat._mirror.sampling import sample
from r_compat._mirror.show import showDSA
from r_compat._mirror.stream import set_seed

__all__ = [
    "DSA_control",
    "Surv",
    "cross_check",
    "dumpDSA",
    "from_r",
    "loglevel",
    "partDSA",
    "predict",
    "rbinom",
    "rexp",
    "rnorm",
    "rpart_baseline",
    "runif",
    "sample",
    "set_seed",
    "showDSA",
    "trim",
]

_old_pickles.restore_module_names()
