"""Bringing a model saved in an earlier format up to date, so that the readers know only the present one."""

import re
from typing import Any


def migrated(model: Any, kind: str, version: int) -> Any:
    """Apply each step from `version` on. `kind` is the envelope's: "groups", "forest" or "boost"."""
    for step in _STEPS[version - 1 :]:
        model = step(model, kind)
    return model


def _from_1_to_2(model: dict[str, Any], kind: str) -> dict[str, Any]:
    """Version 2 has further kinds of outcome, and entries that a model of version 1 gets empty."""
    if kind == "groups":
        model = model | {"explained": None, "cards": None}
    if "description" in model:
        description = model["description"]
        # Version 1 has the number of rows only as it was printed, such as "1,200; 3 more left out …".
        rows = re.match(r"[\d,]+", dict(description["facts"]).get("Rows", ""))
        added: dict[str, Any] = {
            "n_rows": rows and int(rows[0].replace(",", "")),
            "follow_up": None,
            "methods": [],
            "cautions": [],
        }
        model = model | {"description": description | added}
    variables = [variable | {"is_whole": False, "values": []} for variable in model["schema"]["variables"]]
    return model | {"schema": model["schema"] | {"variables": variables, "words": {}}}


_STEPS = (_from_1_to_2,)
