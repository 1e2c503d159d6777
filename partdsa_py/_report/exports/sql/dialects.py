"""What differs between databases: quoting, reading a column of any type, and stopping with a message."""

from collections.abc import Iterable
from decimal import Decimal
from typing import ClassVar

from partdsa_py._report.exports.digits import is_read_safely
from partdsa_py._rules.wording import number_text

_DIGITS = "0123456789"
_NUMBER_PATTERN = "^[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]{1,3})?$"
_BLANKS = (9, 10, 13, 32, 160)


class Dialect:
    """The SQL that SQLite, DuckDB and PostgreSQL share. A named dialect overrides what it can do better.

    The templates take a column, or where they say so its text.
    """

    quote = '"'
    double = "CAST({} AS DOUBLE PRECISION)"
    infinity = "1e308"
    has_infinity = False
    """Without a true infinity, a huge number stands for it, and arithmetic on that stops the query."""
    nan_texts: tuple[str, ...] = ("NaN", "nan", "-nan")
    truth_texts: ClassVar = {0: ["false"], 1: ["true"]}
    text = "CAST({} AS VARCHAR(999))"
    trimmed = "TRIM({})"
    exact = "{}"
    """Text, made to compare letter for letter whatever its collation."""
    compared = "{}"
    """The column as a number to compare with a cut."""
    _IS_SQLITE = "CAST(0.5 AS INTEGER) = 0"  # the others round
    _FROM_TEXT = "NULLIF(CAST(CAST({0} AS TEXT) AS DOUBLE PRECISION), 'NaN')"
    _IS_DATE = "SUBSTR(CAST({0} AS TEXT), 5, 1) || SUBSTR(CAST({0} AS TEXT), 8, 1) = '--'"
    # Through its text, a single-precision 1.2 becomes 1.2. SQLite's text would lose digits.
    number = f"CASE WHEN {_IS_SQLITE} THEN CAST({{0}} AS DOUBLE PRECISION) ELSE {_FROM_TEXT} END"
    """The column as a number for arithmetic."""

    def identifier(self, name: str) -> str:
        """Quote a name."""
        return self.quote + name.replace(self.quote, self.quote * 2) + self.quote

    def string(self, text: str) -> str:
        """Quote text, so that it reads the same whether or not a backslash escapes."""
        if "\\" not in text:
            return _quoted(text)
        doubled = _quoted(text.replace("\\", "\\\\"))
        return rf"REPLACE({doubled}, '\\', SUBSTR('\\', 1, 1))"

    def numeral(self, value: float) -> str:
        """Write a number. With an exponent it is a double; without, DuckDB fits it to the column's type."""
        text = number_text(value)
        if not is_read_safely(value):
            return f"{Decimal(value):.18e}"
        return text if "e" in text or float(f"{value:.6g}") == value else f"{text}e0"

    def flag(self, column: str) -> str:
        """Read as a number to compare a column that may be true or false."""
        return self.compared.format(column)

    def is_number(self, column: str) -> str:
        """Test that a value of any type is written as a number."""
        text = self.trimmed.format(self.text.format(column))
        exponent = f"RTRIM(LTRIM(LTRIM(LOWER({text}), '+-{_DIGITS}'), '.{_DIGITS}'), '{_DIGITS}')"
        return (
            f"{exponent} IN ('', 'e', 'e+', 'e-') AND RTRIM({text}, 'eE+-') = {text} "
            f"AND SUBSTR(LTRIM({text}, '+-.'), 1, 1) BETWEEN '0' AND '9' "
            f"AND SUBSTR(LTRIM(LTRIM({text}, '+-'), '{_DIGITS}'), 1, 1) NOT IN ('+', '-')"
        )

    def is_one_of(self, column: str, numbers: list[float]) -> str:
        """Test that a value which `is_number` equals one of some numbers."""
        as_sqlite_prints = [float(f"{number:.15g}") for number in numbers]
        return self._is_in(self.double.format(self.text.format(column)), numbers + as_sqlite_prints)

    def _is_in(self, value: str, numbers: list[float]) -> str:
        return f"{value} IN ({', '.join(map(self.numeral, dict.fromkeys(numbers)))})"

    def difference(self, end: str, start: str) -> str:
        """Subtract two columns, which hold numbers or else dates."""
        return (
            f"CASE WHEN {self._IS_SQLITE} OR {self._IS_DATE.format(end)} "
            f"THEN {self.double.format(f'{end} - {start}')} "
            f"ELSE {self._FROM_TEXT.format(end)} - {self._FROM_TEXT.format(start)} END"
        )

    def misread_in_comparison(self, column: str) -> str | None:
        """Test for a value that `compared` would get wrong without an error."""
        # NaN, and in SQLite text, rank above all numbers. The second test finds MariaDB's columns of text.
        return (
            f"COALESCE({column}, 0) NOT BETWEEN -1e308 AND 1e308 "
            f"OR COALESCE(NULLIF({column}, {column}), 9) > '10'"
        )

    def misread_in_arithmetic(self, column: str, may_be_date: bool) -> str | None:
        """Test for a value that `number`, or with `may_be_date` `difference`, would get wrong."""
        return f"{self._IS_SQLITE} AND NOT ({self.is_number(column)})"

    def misread_as_level(self, text: str, levels: Iterable[str]) -> str | None:
        """Test for a column's text that `exact` would get wrong, or that ends in a tab or a line end."""
        # REPLACE heeds case, accents and spaces where = may not.
        spellings = map(self.string, dict.fromkeys(levels))
        tests = [f"{text} = {level} AND LENGTH(REPLACE({text}, {level}, '')) > 0" for level in spellings]
        is_untrimmed = f"SUBSTR({text}, 1, 1) < ' ' OR SUBSTR({text}, LENGTH({text})) < ' '"
        return "\n    OR ".join([*tests, f"{text} <> '' AND ({is_untrimmed})"])

    def misread_as_text(self, column: str, name: str) -> str | None:
        """Test for a quoted name that is taken for text, as by MariaDB, and by SQLite if it is no column."""
        return f"{self.text.format(column)} = {self.string(name)}"

    def stops(self, doubts: dict[str, str]) -> list[str]:
        """Write the first branches of the CASE, which raise an error in a row where one of the tests holds."""
        tests = "\n    OR ".join(doubts)
        return [
            "  /* An overflow here means a value that needs to_sql(dialect=...), such as NaN or text for a number. */",
            '  WHEN /*! "abs"(0) + */ /* MySQL and MariaDB need to_sql(dialect="mysql"). */',
            f"    ABS(-9223372036854775807 - CASE WHEN {tests} THEN 1 ELSE 0 END) = 1",
            "  THEN NULL",
        ]


class _Named(Dialect):
    """One database, which reads every type of column, and whose errors can name their cause."""

    has_infinity = True
    nan_texts: tuple[str, ...] = ()
    seconds_between: str
    """The seconds from the date or time {1} to {0}."""
    stop: str
    """An integer whose computation fails with the message {0}, in rows where the test {1} holds."""

    def is_one_of(self, column: str, numbers: list[float]) -> str:
        return self._is_in(self.flag(column), numbers)

    def is_date(self, column: str) -> str:
        return f"{self.text.format(column)} ~ '^[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}.*'"

    def difference(self, end: str, start: str) -> str:
        days = f"{self.double.format(self.seconds_between.format(end, start))} / 86400"
        numbers = f"{self.number.format(end)} - {self.number.format(start)}"
        return f"CASE WHEN {self.is_date(end)} OR {self.is_date(start)} THEN {days} ELSE {numbers} END"

    def misread_in_comparison(self, column: str) -> str | None:
        return None

    def misread_in_arithmetic(self, column: str, may_be_date: bool) -> str | None:
        stray = self.misread_in_comparison(column)
        return f"{stray} AND NOT ({self.is_date(column)})" if stray and may_be_date else stray

    def misread_as_level(self, text: str, levels: Iterable[str]) -> str | None:
        return None

    def misread_as_text(self, column: str, name: str) -> str | None:
        return None

    def stops(self, doubts: dict[str, str]) -> list[str]:
        return [
            f"  WHEN {test}\n  THEN {self.stop.format(self.string(message), test)}"
            for test, message in doubts.items()
        ]


class _SQLite(_Named):
    quote = "`"  # in double quotes, a name that is no column would be text
    double = compared = number = "CAST({} AS REAL)"
    infinity = "9e999"
    text = "CAST({} AS TEXT)"
    trimmed = f"TRIM({{}}, CHAR{_BLANKS})"
    exact = "{} COLLATE BINARY"
    seconds_between = "ROUND((JULIANDAY({0}) - JULIANDAY({1})) * 86400, 3)"
    stop = "JSON_EXTRACT('[]', {0})"

    def string(self, text: str) -> str:
        return _quoted(text)

    def is_number(self, column: str) -> str:
        return f"{column} = CAST({column} AS NUMERIC)"

    def is_date(self, column: str) -> str:
        return f"{column} GLOB '[0-9][0-9][0-9][0-9]-*' AND DATE({column}) IS NOT NULL"

    def misread_in_comparison(self, column: str) -> str | None:
        return f"NOT ({self.is_number(column)})"


class _PostgreSQL(_Named):
    double = "({})::float8"
    infinity = "'Infinity'::float8"
    nan_texts: tuple[str, ...] = ("NaN",)
    text = "{}::text"
    trimmed = r"BTRIM({}, E' \t\n\r')"
    exact = '{} COLLATE "C"'
    compared = "NULLIF({}::float8, 'NaN')"
    number = """NULLIF(REPLACE(REPLACE({}::text COLLATE "C", 'true', '1'), 'false', '0')::float8, 'NaN')"""
    # A time without a zone is put in UTC, where no day is an hour short.
    _INSTANT = "REGEXP_REPLACE({}::text, '^(.{{10}}[^+Z-]*)$', CHR(92) || '1 UTC')::timestamptz"
    seconds_between = f"EXTRACT(EPOCH FROM {_INSTANT} - {_INSTANT})"
    # A constant would be computed, and fail, before any row is read.
    stop = "({0} || ' ' || ({1})::text)::integer"

    def flag(self, column: str) -> str:
        return self.number.format(column)

    def is_number(self, column: str) -> str:
        return f"{self.exact.format(self.trimmed.format(self.text.format(column)))} ~ '{_NUMBER_PATTERN}'"


class _DuckDB(_PostgreSQL):
    nan_texts = ("nan", "-nan")
    trimmed = f"TRIM({{}}, {' || '.join(f'CHR({code})' for code in _BLANKS)})"
    number = "NULLIF(CASE WHEN TYPEOF({0}) = 'BOOLEAN' THEN {0}::float8 ELSE {0}::text::float8 END, 'NaN')"
    _INSTANT = (
        "CASE WHEN TYPEOF({0}) = 'TIMESTAMP WITH TIME ZONE' THEN EPOCH({0}::text::timestamptz) "
        "ELSE EPOCH({0}::text::timestamp) END"
    )
    seconds_between = f"{_INSTANT} - {_INSTANT.replace('{0}', '{1}')}"
    stop = "ERROR({0})"

    def string(self, text: str) -> str:
        return _quoted(text)

    def flag(self, column: str) -> str:
        return self.compared.format(column)


class _MySQL(_Named):
    quote = "`"
    double = compared = "CAST({} AS DOUBLE)"
    has_infinity = False
    truth_texts: ClassVar = {0: ["false", "\0"], 1: ["true", "\1"]}  # the last are those of BIT(1)
    text = "CONVERT({} USING utf8mb4)"
    trimmed = "REGEXP_REPLACE({}, '^[[:space:]]+|[[:space:]]+$', '')"
    exact = "CAST({} AS BINARY)"
    number = "CAST(CONCAT({}) AS DOUBLE)"
    seconds_between = "TIMESTAMPDIFF(MICROSECOND, {1}, {0}) / 1e6"
    stop = "EXP(1000 + LENGTH({0})) > 0"

    def string(self, text: str) -> str:
        """Write bytes where the connection's character set or the meaning of a backslash would matter."""
        is_plain = text.isascii() and text.isprintable() and "\\" not in text
        return _quoted(text) if is_plain else f"X'{text.encode().hex()}'"

    def is_number(self, column: str) -> str:
        return f"{self.trimmed.format(self.text.format(column))} REGEXP '{_NUMBER_PATTERN}'"

    def is_date(self, column: str) -> str:
        return f"{self.text.format(column)} REGEXP '^[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}'"

    def misread_in_comparison(self, column: str) -> str | None:
        return f"NOT ({self.is_number(column)})"

    def misread_in_arithmetic(self, column: str, may_be_date: bool) -> str | None:
        # A FLOAT is printed with six digits, and may hold more.
        number, stored = self.number.format(column), self.compared.format(column)
        is_cut_short = f"{stored} NOT IN ({number}, CAST({number} AS FLOAT))"
        stray = super().misread_in_arithmetic(column, may_be_date)
        return f"{stray} OR CASE WHEN {self.is_number(column)} THEN {is_cut_short} END"


DIALECTS = {"sqlite": _SQLite(), "postgresql": _PostgreSQL(), "mysql": _MySQL(), "duckdb": _DuckDB()}


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
