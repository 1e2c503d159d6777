"""Opening a saved model of any kind."""

import os
from typing import Any

from partdsa_py._ensembles.boost_results import BoostResults
from partdsa_py._ensembles.forest_results import ForestResults
from partdsa_py._results import Results
from partdsa_py._saving.envelope import kind_of, read_envelope

_CLASSES: dict[str, Any] = {"groups": Results, "forest": ForestResults, "boost": BoostResults}


def load(path: str | os.PathLike[str]) -> Any:
    """Open a model that ``save`` wrote, in this release or an earlier one. No code in the file is run.

    Parameters
    ----------
    path : str or path
        The JSON file.

    Returns
    -------
    Results, ForestResults or BoostResults
        They predict, summarise and plot as before. What needs the
        training rows, such as ``stability``, needs a new fit.

    Raises
    ------
    ValueError
        If the file is damaged, or was saved by a newer release.
    """
    try:
        envelope = read_envelope(path)
        results = object.__new__(_CLASSES.get(str(kind_of(envelope)), Results))
        results.__setstate__(envelope)
    except ValueError as error:
        raise ValueError(f"Cannot load {path}. {error}") from error
    return results
