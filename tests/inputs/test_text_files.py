import csv
import gzip
import unicodedata

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tests.support.files import read_table
from tests.support.trial import trial

TABLE = trial(20).assign(marker=lambda data: data["marker"].mask(data.index == 3))


def written(**options):
    return TABLE.to_csv(**{"index": False, "lineterminator": "\n"} | options)


PLAIN = written()
HEADER, BODY = PLAIN.split("\n", 1)
FORMS = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": written(sep="\t").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "separate accents": unicodedata.normalize("NFD", PLAIN),
    "gzip": gzip.compress(PLAIN.encode(), mtime=0),
    "semicolons": written(sep=";"),
    "decimal commas": written(sep=";", decimal=","),
    "tabs and decimal commas": written(sep="\t", decimal=","),
    "bars": written(sep="|"),
    "Excel's hint": "sep=;\n" + written(sep=";"),
    "CR": written(lineterminator="\r"),
    "CRLF": written(lineterminator="\r\n"),
    "blank rows": f"\n{HEADER}\n\n  \n,,,,\n{BODY},,,,\n\n",
    "spaces": PLAIN.replace(",", " , "),
    "spaces and quotes": written(quoting=csv.QUOTE_ALL).replace(",", " , "),
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "trailing separators below the header": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "R's write.csv": written(index=True, quoting=csv.QUOTE_NONNUMERIC, na_rep="NA"),
    "R's write.table": written(index=True, index_label=False, sep=" ", na_rep="NA"),
    "row names saved twice by pandas": written(index=True, index_label="Unnamed: 0"),
    **{f"missing as {mark}": written(na_rep=mark) for mark in ("NA", ".", "N/A", "#N/A", "NULL", "nan")},
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


def assert_is_the_table(table):
    pd.testing.assert_frame_equal(table.reset_index(drop=True), TABLE, check_exact=True)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_the_same_table(read, form):
    assert_is_the_table(read(FORMS[form]))


@pytest.mark.parametrize(
    "above",
    ["Trial 7\n\n", "Trial 7,,,,\n,,,,\n", "Trial 7, second look\nRows:,20\n", "Patient,,Tumour,Outcome,\n"],
)
def test_text_above_the_header_is_passed_over_with_a_warning(read, above):
    with pytest.warns(UserWarning, match="names were taken from line"):
        assert_is_the_table(read(above + PLAIN))


def test_windows_1252_is_read_with_a_warning_that_shows_a_word(read):
    with pytest.warns(UserWarning, match="Windows-1252. If 'größe' is wrong, pass --encoding"):
        assert_is_the_table(read(PLAIN.encode("cp1252")))


@pytest.mark.parametrize(
    ("word", "encoding"), [("лёгкое", "cp1251"), ("肺", "gbk"), ("płuco", "cp1250"), ("大腸", "cp932")]
)
def test_another_code_page_has_to_be_named(read, word, encoding):
    content = f"site,age\ncolon,1\n{word},2\n".encode(encoding)
    with pytest.raises(ValueError, match=r"table\.csv: Line 3 is not UTF-8.*--encoding"):
        read(content)
    assert read(content, encoding=encoding)["site"].tolist() == ["colon", word]


@pytest.mark.parametrize(
    ("content", "message", "remedy", "expected"),
    [
        ("a;b\n1.234;1\n2.500;2\n", "'1.234' in 'a'.*--decimal", {"decimal": ","}, [1234, 2500]),
        ("a;b\n1,234;1\n2,500;2\n", "--decimal", {"decimal": ","}, [1.234, 2.5]),
        ('a,b\n"1,234",1\n7,2\n', "--decimal", {"decimal": "."}, [1234, 7]),
        ('a,b\n"1,5",1\n7,2\n', "--decimal", {"decimal": ","}, [1.5, 7]),
        ("a;b\n1,5;0.5\n", "'1,5' in 'a' and '0.5' in 'b'", {"decimal": ","}, [1.5]),
        ("a,b\nmm,kg\n1,2\n3,4\n", "Line 2 .* units.*--skip 2", {"skip": [2]}, [1, 3]),
        ("a,b,c\n1,2,3\n4,5,6\nTwo patients\n", "Line 4 .*--skip 4", {"skip": [4]}, [1, 4]),
        ("a,b\n1,2\n3,4,5\n6,7\n", "Line 3 .* has 2 cells to its 3", {"skip": [3]}, [1, 6]),
        ('a,b\n1,"x\n2,y\n3,"z"\n', "Line 2 has a quote", {"skip": [2]}, [2, 3]),
    ],
)
def test_a_doubt_names_its_cause_and_the_flag_settles_it(read, content, message, remedy, expected):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **remedy)["a"].tolist() == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a;b\n1.234;0,5\n1.234.567,5;1\n", [1234, 1234567.5]),
        ('a,b\n"1,234",0.5\n7,1\n', [1234, 7]),
        ("a,b\n1.234,1\n−2e1,2\n", [1.234, -20]),
        ("a,b\n0.30000000000000004,1\n", [0.1 + 0.2]),
        ("a;b\n0,5;1\n<0,1;2\n2,5;3\n", ["0.5", "<0,1", "2.5"]),
        ("a,b\nTRUE,1\nfalse,2\n", [True, False]),
        ("a,b\nF,1\nF,2\n", ["F", "F"]),
        ("a,b\nnull,1\nNone,2\n", ["null", "None"]),
        ('a,b\n"two\nlines",1\n', ["two\nlines"]),
        ("a\n1\n2\n", [1, 2]),
        (",a\nann,1\nbo,2\n", [1, 2]),
        ("a,b\n", []),
    ],
)
def test_values_are_read_as_meant(read, content, expected):
    assert read(content)["a"].tolist() == expected


def test_a_header_is_not_mistaken_for_a_title(read):
    assert list(read("a,2020,2021\nx,1,2\ny,3,4\n").columns) == ["a", "2020", "2021"]
    assert list(read("a,b,c\nx,,\ny,z,w\n").index) == [2, 3]
    with pytest.warns(UserWarning, match="Column 2 has values but no name"):
        assert list(read("a,,c\n1,2,3\n").columns) == ["a", "column_2", "c"]


def test_an_empty_value_in_a_single_column_is_a_row(read):
    assert_array_equal(read('a\n1\n""\n2\n')["a"], [1, np.nan, 2])


def test_missing_values_can_be_added_and_taken_away(read):
    table = read("region,age\nNA,-99.0\nEU,NA\n?,50\n", na=["-99", "?"], not_na=["NA"])
    assert table["region"].fillna("missing").tolist() == ["NA", "EU", "missing"]
    assert_array_equal(table["age"], [np.nan, np.nan, 50])


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d%b%Y", "%d %b %Y"])
def test_dates_with_one_reading_are_dates(read, form):
    dates = pd.to_datetime(["2024-02-01", "2024-02-13"])
    assert read("a,b\n" + "".join(f"{date:{form}},1\n" for date in dates))["a"].tolist() == list(dates)


def test_dates_with_two_readings_stay_text(read):
    assert read("a,b\n01/02/2024,1\n")["a"].tolist() == ["01/02/2024"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "empty"),
        (b"\n , \n", {}, "empty"),
        (bytes(range(256)), {}, "not text"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:40], {}, "damaged"),
        (PLAIN, {"encoding": "klingon"}, "--encoding klingon is unknown"),
        (PLAIN, {"encoding": "ascii"}, "is not ascii text"),
        (PLAIN, {"sep": "::"}, "--sep must be one character"),
    ],
)
def test_what_cannot_be_read_is_refused(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_a_row_of_totals_is_no_patient_but_a_total_gastrectomy_is(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("id,age\nA1,50\nA2,.a\nA3,#NULL!\nTotal,50\n")
    with pytest.warns(UserWarning, match="Line 5 starts with 'Total'"):
        assert read_table(path)["age"].isna().tolist() == [False, True, True]
    path.write_text("surgery,age\n" + "distal,50\n" * 4 + "total,60\n")
    assert len(read_table(path)) == 5
