"""Stata, SPSS and SAS files, through pyreadstat."""

import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from partdsa_py._data.file_notes import FileNotes, with_notes
from partdsa_py._data.files.decoding import decode
from partdsa_py._data.files.options import ReadOptions
from partdsa_py._data.files.typed_formats import reading
from partdsa_py._data.precision import as_typed, from_truncated

_DAY = 86400
# For the formats that show a number as a date: its origin, and the seconds in its unit.
_SAS_DATES = {
    r"DATE(TIME|AMPM)|(E|B|IS)8601D[NTXZ]|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|MDYAMPM": ("1960-01-01", 1),
    r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(E|B|IS)8601DA|MONYY|YYMON|JULIAN|NLDATE"
    r"|(WORD|WEEK)DAT[EX]|EURDFD[DE]|DAY|MONTH|YEAR|QTRR?|MONNAME|DOWNAME|WEEKDAY|JULDAY": (
        "1960-01-01",
        _DAY,
    ),
}
_SPSS_DATES = {r"[AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR": ("1582-10-14", 1)}
_SPSS_DURATIONS = re.compile(r"[DM]?TIME[\d.]*")


def read_stata(content: bytes, options: ReadOptions) -> pd.DataFrame:
    """Read Stata data."""
    import pyreadstat

    with reading("Stata"):
        # pandas knows more of Stata's date formats, and pyreadstat tells which labels belong to which column.
        table = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
        about = pyreadstat.read_dta(io.BytesIO(content), metadataonly=True, encoding=options.encoding)[1]
    for name in table.select_dtypes(np.float32):
        table[name] = as_typed(table[name].to_numpy())
    return _described(table, about)


def read_spss(content: bytes, options: ReadOptions) -> pd.DataFrame:
    """Read SPSS data. The values that it declares missing are missing."""
    import pyreadstat

    with reading("SPSS"):
        table, about = _read(pyreadstat.read_sav, content, options.encoding)
        _convert_dates(table, about, _SPSS_DATES)
    for name, shown in about.original_variable_types.items():
        if _SPSS_DURATIONS.fullmatch(shown or ""):
            table[name] = pd.to_timedelta(table[name], unit="s")
    return _described(table, about)


def read_sas(content: bytes, options: ReadOptions) -> pd.DataFrame:
    """Read a SAS data set or transport file."""
    import pyreadstat

    is_transport = content.startswith(b"HEADER RECORD")
    with reading("SAS"):
        if len(re.findall(rb"HEADER RECORD\*{7}MEMB(?:ER|V8) ", content)) > 1:
            raise ValueError("a transport file must hold one data set")
        # Latin-1 keeps the bytes. SAS files often declare no encoding, or a wrong one.
        table, about = _read(
            pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat, content, "latin1"
        )
        if not is_transport:
            _convert_dates(table, about, _SAS_DATES)
    for name, n_bytes in about.variable_storage_width.items():
        if not is_transport and table[name].dtype == np.float64 and 2 < n_bytes < 8:
            table[name] = from_truncated(table[name].to_numpy(), n_bytes)
    _decode_texts(table, about.column_names_to_labels, options.encoding)
    return _described(table, about)


def _read(reader: Callable[..., Any], content: bytes, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    # Its own conversion takes dates one by one, and turns a duration into a time of day.
    return reader(io.BytesIO(content), encoding=encoding, disable_datetime_conversion=True)


def _convert_dates(table: pd.DataFrame, about: Any, formats: dict[str, tuple[str, int]]) -> None:
    for name, shown in about.original_variable_types.items():
        for pattern, (origin, unit) in formats.items():
            if re.fullmatch(rf"({pattern})[\d.]*", shown or "", re.IGNORECASE):
                seconds = np.rint(table[name].to_numpy(dtype=np.float64) * unit)
                table[name] = np.datetime64(origin, "s") + seconds.astype("timedelta64[s]")


def _decode_texts(table: pd.DataFrame, labels: dict[str, str | None], encoding: str | None) -> None:
    """Decode all text together, since it takes all of it to tell the encoding."""
    names = [name for name in table if infer_dtype(table[name]) == "string"]
    found = {*filter(None, labels.values())}.union(*(table[name].dropna() for name in names))
    if stored := sorted(text for text in found if not text.isascii()):
        content = "\n".join(text.replace("\n", " ") for text in stored).encode("latin1")
        decoded = dict(zip(stored, decode(content, encoding).split("\n"), strict=True))
        labels.update({name: decoded.get(text or "", text) for name, text in labels.items()})
        for name in names:
            table[name] = table[name].map(lambda text: decoded.get(text, text))


def _described(table: pd.DataFrame, about: Any) -> pd.DataFrame:
    notes = FileNotes(ordinal={name for name, kind in about.variable_measure.items() if kind == "ordinal"})
    for name in table:
        is_text = infer_dtype(table[name]) == "string"
        if is_text:  # these programs have no missing text but the empty one
            table[name] = table[name].str.strip().replace("", None)
        labels = about.variable_value_labels.get(name, {})
        # Stata's labels for .a to .z come under those letters.
        if labels := {code: text for code, text in labels.items() if isinstance(code, str) == is_text}:
            notes.value_labels[name] = labels
    return with_notes(table, notes, about.column_names_to_labels)
