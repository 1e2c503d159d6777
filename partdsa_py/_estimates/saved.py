"""Arrays as strict JSON values, and checked on the way back."""

from typing import Any

import numpy as np

from partdsa_py._arrays import Floats


def to_json(values: Floats) -> Any:
    """Give nested lists, with None for NaN."""
    cells = values.astype(object)
    cells[np.isnan(values)] = None
    return cells.tolist()


def require(holds: Any, name: str, expected: str) -> None:
    """Refuse a damaged entry."""
    if not holds:
        raise ValueError(f"The saved entry '{name}' must be {expected}.")


def entry(saved: Any, name: str) -> Any:
    """Look up an entry that has to be there."""
    require(isinstance(saved, dict) and name in saved, name, "present")
    return saved[name]


def read_numbers(saved: Any, name: str, shape: tuple[int | None, ...], gaps: bool = False) -> Floats:
    """Read finite numbers, where None in `shape` is any length. With `gaps`, None is read as NaN."""
    cells = np.array(entry(saved, name), dtype=object)
    fits = cells.ndim == len(shape) and all(n in (None, m) for n, m in zip(shape, cells.shape, strict=True))
    require(fits, name, "of a length that matches the other entries" if shape else "one number")
    allowed = {int, float, type(None)} if gaps else {int, float}
    require(set(map(type, cells.flat)) <= allowed, name, "numeric")
    largest = float(np.finfo(float).max)
    require(all(cell is None or abs(cell) <= largest for cell in cells.flat), name, "finite")
    return cells.astype(float)


def read_amounts(saved: Any, name: str, shape: tuple[int | None, ...]) -> Floats:
    """Read times or weights, which cannot be negative."""
    values = read_numbers(saved, name, shape)
    with np.errstate(over="ignore"):
        require((values >= 0).all() and np.isfinite(values.sum()), name, "finite and not negative")
    return values
