"""Reading a database's columns as `predict_group` reads a table's, whatever their type and collation."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from partdsa_py._data.precision import as_typed
from partdsa_py._data.values import meaning
from partdsa_py._report.exports.sql.dialects import Dialect

_COMPARE = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}


class Columns:
    """Writes the uses of columns, and notes in `doubts` the values at which the query must stop."""

    def __init__(self, dialect: Dialect, prefix: str) -> None:
        self.dialect = dialect
        self.prefix = prefix
        self.doubts: dict[str, str] = {}
        """The message for each test."""

    def doubt(self, test: str | None, message: str) -> None:
        """Stop the query in a row where `test` holds."""
        if test is not None:
            self.doubts[test] = message

    def quoted(self, name: str) -> str:
        """Name a column."""
        return self.prefix + self.dialect.identifier(name)

    def number(self, name: str) -> str:
        """Read a column for arithmetic."""
        return self.dialect.number.format(self._for_arithmetic(name, may_be_date=False))

    def difference(self, end: str, start: str) -> str:
        """Subtract two columns of numbers, or two of dates to give days."""
        return self.dialect.difference(
            *(self._for_arithmetic(name, may_be_date=True) for name in (end, start))
        )

    def _for_arithmetic(self, name: str, may_be_date: bool) -> str:
        column = self.quoted(name)
        self.doubt(
            self.dialect.misread_in_arithmetic(column, may_be_date),
            f"{name} must hold numbers, in full precision",
        )
        return column

    def compared(self, name: str, may_be_flag: bool) -> str:
        """Read a column as a number to compare with a cut."""
        column = self.quoted(name)
        self.doubt(self.dialect.misread_in_comparison(column), f"{name} must hold numbers")
        return self.dialect.flag(column) if may_be_flag else self.dialect.compared.format(column)

    def compare(self, name: str, sign: str, cut: float) -> str:
        """Compare a column with a cut. In single precision 1.2 is 1.2000000477, and still counts as 1.2."""
        value = self.compared(name, may_be_flag=0 <= cut <= 1)
        test = f"{value} {sign} {self.dialect.numeral(cut)}"
        for stored, typed in _in_single_precision(cut):
            holds = _COMPARE[sign](typed, cut)
            if holds != _COMPARE[sign](stored, cut):
                exception = "OR {} = {}" if holds else "AND {} <> {}"
                return f"({test} {exception.format(value, self.dialect.numeral(stored))})"
        return test

    def is_missing(self, name: str, levels: Sequence[str] | None = None) -> str:
        """Test for NULL, and for NaN unless the column is known to have words alone as its `levels`."""
        column = self.quoted(name)
        if name not in (levels or ()):
            self.doubt(self.dialect.misread_as_text(column, name), f"{name} is not a column")
        nans = [text for text in self.dialect.nan_texts if text not in (levels or ())]
        if not nans or (levels is not None and _are_words(levels)):
            return f"{column} IS NULL"
        return f"({column} IS NULL OR {self._is_in(self.dialect.text.format(column), nans)})"

    def among(self, name: str, listed: Sequence[str], levels: Sequence[str], negated: bool) -> str:
        """Test for some of the `levels` as `match_levels` does: by label, else by meaning if one has it."""
        column, is_missing = self.quoted(name), self.is_missing(name, levels)
        text, counts = self.dialect.text.format(column), Counter(map(_key, levels))
        twins = [level for level in levels if counts[_key(level)] > 1]
        trimmed, oddly = self.dialect.trimmed.format(text), f"{name} is spelt oddly"
        self.doubt(self.dialect.misread_as_level(trimmed, map(str.strip, levels)), oddly)
        if twins:
            self.doubt(self.dialect.misread_as_level(text, twins), oddly)
        if coded := [level for level in twins if not _are_words([level])]:
            self.doubt(
                f"({self._means(column, coded)}) AND NOT {self._is_in(text, levels)}",
                f"{name} must be stored as text, to tell {' from '.join(coded)}",
            )
        tests = [self._is_in(text, exact)] if (exact := [level for level in listed if level in twins]) else []
        if others := [level for level in listed if level not in twins]:
            tests.append(self._means(column, others))
        test = " OR ".join(tests)
        if _are_words(levels):
            return f"NOT ({test})" if negated else f"({test})" if len(tests) > 1 else test
        return f"CASE WHEN NOT {is_missing} THEN {'NOT ' * negated}({test}) END"

    def _means(self, column: str, levels: Sequence[str]) -> str:
        """Test that a value stands for the same word, number or truth as one of the levels."""
        keys = [*dict.fromkeys(map(_key, levels))]
        text = self.dialect.trimmed.format(self.dialect.text.format(column))
        numbers = [key for key in keys if isinstance(key, float)]
        words = [key for key in keys if isinstance(key, str)]
        truths = [
            word for truth, spelt in self.dialect.truth_texts.items() if truth in keys for word in spelt
        ]
        tests = [self._is_in(*pair) for pair in ((text, words), (f"LOWER({text})", truths)) if pair[1]]
        if numbers:
            numbers += [stored for n in numbers for stored, typed in _in_single_precision(n) if typed == n]
            is_number, is_listed = self.dialect.is_number(column), self.dialect.is_one_of(column, numbers)
            tests.append(f"CASE WHEN {is_number} THEN {is_listed} ELSE FALSE END")
        return " OR ".join(tests)

    def _is_in(self, text: str, choices: Sequence[str]) -> str:
        return f"{self.dialect.exact.format(text)} IN ({', '.join(map(self.dialect.string, choices))})"


def _key(level: str) -> float | str:
    """Give a level's meaning. A code with more digits than a float holds stays text."""
    key = meaning(level)
    if isinstance(key, str) or Decimal(repr(float(key))) != key:
        return level.strip()
    return float(key)


def _are_words(levels: Sequence[str]) -> bool:
    return all(isinstance(meaning(level), str) for level in levels)


def _in_single_precision(value: float) -> list[tuple[float, float]]:
    """Give what single precision stores for a value, and the decimal that this is read as, if it differs."""
    with np.errstate(over="ignore"):
        narrow = np.array([value]).astype(np.float32)
    stored = float(narrow[0])
    if not np.isfinite(stored) or abs(stored - value) <= 1e-12 * abs(value):
        return []
    return [(stored, float(as_typed(narrow)[0]))]
