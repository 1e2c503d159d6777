"""R's `sample`. It has several algorithms, and to draw R's values each must be used where R uses it."""

from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._for_r import Floats, Integers
from r_compat._mirror.distributions import as_count
from r_compat._mirror.stream import index_below, shuffle, uniform, uniforms

_MOST_TO_SHUFFLE = 10**7  # from more items R draws with replacement, and draws again after a repeat
_MOST_TO_SCAN = 200  # with more likely items than this, R turns to the alias method
_LIKELY = 0.1  # an item is likely if it has more than this share of the mean probability


def sample(x: Any, size: Any = None, replace: bool = False, prob: Any = None) -> Any:
    """Draw what R's ``sample`` would draw after the same `set_seed`.

    Parameters
    ----------
    x : int or array-like
        The items. As in R, a single number n of at least 1 stands for 1, 2, …, n, even inside a list. Subtract
        1 from those before using them as positions in Python.
    size : int, optional
        How many to draw; by default as many as there are items. A fraction is rounded down.
    replace : bool
        Whether an item can be drawn again.
    prob : array-like, optional
        A weight for each item. They need not add up to 1.

    Returns
    -------
    numpy.ndarray
        Or a Series, an Index or a Categorical, if `x` is one.
    """
    items = _items(x)
    n = len(items)
    size = n if size is None else as_count("size", size)
    if np.ndim(replace) or replace not in (True, False):
        raise ValueError(f"replace must be True or False, not {replace!r}.")
    if size > n and not (replace and n):
        raise ValueError(f"{size} items cannot be drawn from {n}{' without replace=True' * bool(n)}.")
    if prob is None:
        drawn = _equally_likely(n, size, replace)
    else:
        drawn = _weighted(_probabilities(prob, n, 1 if replace else size), size, replace)
    return items.start + items.step * drawn if isinstance(items, range) else items.take(drawn)


def _items(x: Any) -> Any:
    keeps_type = isinstance(x, range | pd.Series | pd.Index | pd.Categorical)
    items = x if keeps_type else np.atleast_1d(x)
    if not keeps_type and (items.ndim > 1 or (np.ndim(x) == 0 and items.dtype == object)):
        raise TypeError("x must be a number or a list. To draw rows of a table, use sample(len(table)) - 1.")
    if len(items) != 1 or isinstance(getattr(items, "dtype", None), pd.CategoricalDtype):
        return items
    only = np.asarray(items)
    if only.dtype.kind not in "iuf" or not 1 <= only[0] < np.inf:
        return items
    if only[0] % 1:
        raise ValueError(f"A single number as x stands for 1, 2, …, x, so it must be whole, not {only[0]}.")
    return range(1, int(only[0]) + 1)


def _equally_likely(n: int, size: int, replace: bool) -> Integers:
    if replace:
        return np.array([index_below(n) for _ in range(size)], dtype=np.intp)
    if n <= _MOST_TO_SHUFFLE or size > n / 2:
        return shuffle(n, size)
    distinct: dict[int, None] = {}
    while len(distinct) < size:
        distinct[index_below(n)] = None
    return np.array(list(distinct), dtype=np.intp)


def _probabilities(prob: Any, n: int, n_needed: int) -> Floats:
    weights = np.atleast_1d(prob)
    if weights.dtype.kind not in "biuf" or weights.shape != (n,):
        raise ValueError(f"prob must hold one number for each of the {n} items.")
    if not np.isfinite(weights).all() or (weights < 0).any():
        raise ValueError("prob must not be negative, infinite or missing.")
    if np.count_nonzero(weights) < max(n_needed, 1):
        raise ValueError(f"prob must be positive for at least {max(n_needed, 1)} of the items.")
    return weights.astype(float) / weights.cumsum(dtype=float)[-1]  # summed in order, as in R


def _weighted(p: Floats, size: int, replace: bool) -> Integers:
    if replace and np.count_nonzero(len(p) * p > _LIKELY) > _MOST_TO_SCAN:
        return _by_aliases(p, size)
    order = _descending(p.tolist())
    if replace:
        return order[p[order].cumsum()[:-1].searchsorted(uniforms(size))]
    drawn, remaining = np.empty(size, dtype=np.intp), 1.0
    for number in range(size):
        at = p[order].cumsum()[:-1].searchsorted(remaining * uniform())
        drawn[number], order = order[at], np.delete(order, at)
        remaining -= p[drawn[number]]
    return drawn


def _descending(p: list[float]) -> Integers:
    """Order the items by heapsort. Any other sort would leave equal probabilities in another order than R's."""
    heap = list(range(len(p)))

    def sink(parent: int, end: int) -> None:
        while (child := 2 * parent + 1) < end:
            child += child + 1 < end and p[heap[child + 1]] < p[heap[child]]
            if p[heap[parent]] <= p[heap[child]]:
                return
            heap[parent], heap[child], parent = heap[child], heap[parent], child

    for parent in reversed(range(len(p) // 2)):
        sink(parent, len(p))
    for end in reversed(range(1, len(p))):
        heap[0], heap[end] = heap[end], heap[0]
        sink(0, end)
    return np.array(heap, dtype=np.intp)


def _by_aliases(p: Floats, size: int) -> Integers:
    """Use Walker's method: each item has a slot of equal width, and gives what it cannot fill to an alias."""
    n = len(p)
    fill, alias = p * n, np.arange(n)
    short, over = np.flatnonzero(fill < 1).tolist(), np.flatnonzero(fill >= 1).tolist()
    for item in short:  # the list grows as donors fall short
        if not over:
            break
        alias[item] = over[-1]
        fill[over[-1]] += fill[item] - 1
        if fill[over[-1]] < 1:
            short.append(over.pop())
    slots = (index_below(n) for _ in range(size))
    return np.array([slot if uniform() < fill[slot] else alias[slot] for slot in slots], dtype=np.intp)
