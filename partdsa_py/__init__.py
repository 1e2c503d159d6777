"""Risk groups that a clinician can read, from censored survival data."""

from partdsa_py._compare import compare
from partdsa_py._data.examples import load_gbsg2
from partdsa_py._data.surv import Surv
from partdsa_py._ensembles.boost import PartDSABoost
from partdsa_py._ensembles.boost_results import BoostResults
from partdsa_py._ensembles.forest import PartDSAForest
from partdsa_py._ensembles.forest_results import ForestResults
from partdsa_py._loading import load
from partdsa_py._model import PartDSA
from partdsa_py._results import Results
from partdsa_py._trees.model import CART
from partdsa_py._trust.cross_validation import CrossValidation
from partdsa_py._trust.evaluation import Evaluation
from partdsa_py._trust.importance import Importance
from partdsa_py._trust.stability import Stability

__all__ = [
    "CART",
    "BoostResults",
    "CrossValidation",
    "Evaluation",
    "ForestResults",
    "Importance",
    "PartDSA",
    "PartDSABoost",
    "PartDSAForest",
    "Results",
    "Stability",
    "Surv",
    "compare",
    "load",
    "load_gbsg2",
]
__version__ = "1.0.0"
