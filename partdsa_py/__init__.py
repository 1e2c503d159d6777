"""Risk groups that a clinician can read, from censored survival data."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from partdsa_py import _outcomes  # noqa: F401 - importing the kinds of outcome makes them known
from partdsa_py._data.examples import load_gbsg2, load_mgus2
from partdsa_py._data.surv import Surv
from partdsa_py._loading import load
from partdsa_py._model import PartDSA
from partdsa_py._results import Results

if TYPE_CHECKING:
    from partdsa_py._compare import compare
    from partdsa_py._ensembles.boost import PartDSABoost
    from partdsa_py._ensembles.boost_results import BoostResults
    from partdsa_py._ensembles.forest import PartDSAForest
    from partdsa_py._ensembles.forest_results import ForestResults
    from partdsa_py._fixed import FixedGroups
    from partdsa_py._guided.models import GuidedDSA, PointScore
    from partdsa_py._report.summary import Summary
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
    "FixedGroups",
    "ForestResults",
    "GuidedDSA",
    "Importance",
    "PartDSA",
    "PartDSABoost",
    "PartDSAForest",
    "PointScore",
    "Results",
    "Stability",
    "Summary",
    "Surv",
    "compare",
    "load",
    "load_gbsg2",
    "load_mgus2",
]
__version__ = "1.1.0"

# What a plain fit does not need is imported on first use.
_LATER = {
    "BoostResults": "_ensembles.boost_results",
    "CART": "_trees.model",
    "CrossValidation": "_trust.cross_validation",
    "Evaluation": "_trust.evaluation",
    "FixedGroups": "_fixed",
    "ForestResults": "_ensembles.forest_results",
    "GuidedDSA": "_guided.models",
    "Importance": "_trust.importance",
    "PartDSABoost": "_ensembles.boost",
    "PartDSAForest": "_ensembles.forest",
    "PointScore": "_guided.models",
    "Stability": "_trust.stability",
    "Summary": "_report.summary",
    "compare": "_compare",
}


def __getattr__(name: str) -> object:
    if name not in _LATER:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"{__name__}.{_LATER[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_LATER})
