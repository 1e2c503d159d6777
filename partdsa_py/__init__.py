"""Risk groups that a clinician can read, from censored survival data."""

from partdsa_py._data.examples import load_gbsg2
from partdsa_py._data.surv import Surv
from partdsa_py._loading import load
from partdsa_py._model import PartDSA
from partdsa_py._results import Results

__all__ = ["PartDSA", "Results", "Surv", "load", "load_gbsg2"]
__version__ = "1.0.0"
