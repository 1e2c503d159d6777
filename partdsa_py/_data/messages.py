"""Phrases that error messages share."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd


def listing(values: Iterable[Any], most: int = 6) -> str:
    """Show the first few values, with text in quotes."""
    first = [value.item() if isinstance(value, np.generic) else value for value in islice(values, most + 1)]
    shown = [repr(value) if isinstance(value, str) else str(value) for value in first[:most]]
    return ", ".join(shown) + (", …" if len(first) > most else "")


def count_rows(n: int) -> str:
    """Say "1 row" or "12 rows"."""
    return "1 row" if n == 1 else f"{n:,} rows"


def name_rows(labels: pd.Index) -> str:
    """Count the rows with these index labels, and name the first few."""
    return f"{count_rows(len(labels))} ({labels.name or 'index'} {listing(labels)})"


def in_formula(name: str) -> str:
    """Write a column's name as a formula needs it."""
    return name if name.replace(".", "_").isidentifier() else f"`{name}`"


def nearest(name: str, names: Iterable[str]) -> str:
    """Suggest the name that was probably meant, or list those on offer."""
    from difflib import get_close_matches

    by_folded = {known.casefold(): known for known in names}
    wanted = name.casefold()
    with_unit = [key for key in by_folded if re.match(rf"{re.escape(wanted)}($|[\W_])", key)]  # Age (years)
    close = sorted(with_unit, key=len) or get_close_matches(wanted, by_folded, n=1)
    if close:
        return f"Did you mean {by_folded[close[0]]!r}?"
    return f"There are: {listing(by_folded.values(), 12)}." if by_folded else "There are none."
