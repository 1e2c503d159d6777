"""Levels of a category that are probably not meant as levels."""

from collections import Counter
from collections.abc import Sequence

from partdsa_py._data.cautions import caution
from partdsa_py._data.checks.words import means_unknown
from partdsa_py._data.messages import in_formula, listing
from partdsa_py._data.remedies import mark_as_missing
from partdsa_py._data.values import NUMBER, loosely


def check_spellings(name: str, labels: Sequence[str]) -> None:
    """Point out levels that look like one level spelt in two ways, or like a stray among numbers."""
    plain = [loosely(text) for text in labels]
    counts = Counter(plain)
    if len(counts) < len(labels):
        twins = [text for key, text in sorted(zip(plain, labels, strict=True)) if counts[key] > 1]
        caution(
            f"{name!r} has {listing(twins)}, which count as different levels. Respell them. {_to_keep(name)}"
        )
    strays = [text for text in labels if not NUMBER.fullmatch(text.strip())]
    if 0 < 2 * len(strays) < len(labels):
        caution(
            f"{name!r} has {listing(strays)} among its numbers, so it counts as a category without an order. "
            f"Mend those values or {mark_as_missing(name, strays)}. {_to_keep(name)}"
        )
    else:
        check_unknown_levels(name, labels, ordered=False)


def check_unknown_levels(name: str, labels: Sequence[str], *, ordered: bool) -> None:
    """Point out words for "unknown" among the levels that occur."""
    if unknown := [text for text in labels if means_unknown(text)]:
        caution(
            f"{name!r} has {listing(unknown)}, which will count as a level"
            f"{' with a place in the order' if ordered else ' like any other'}. If the value is unknown there, "
            f"{mark_as_missing(name, unknown)}. {_to_keep(name)}"
        )


def _to_keep(name: str) -> str:
    return f"To keep the levels as they are, write C({in_formula(name)})."
