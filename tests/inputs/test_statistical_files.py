"""SPSS, SAS and Stata files, and the short way through large text files."""

import datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from partdsa_py import PartDSA
from partdsa_py._data.files import clean_text
from partdsa_py._data.files.options import ReadOptions
from tests.support.files import read_table
from tests.support.trial import trial


def test_spss_labels_missing_values_and_dates(tmp_path):
    table = pd.DataFrame({"grade": [3, 1, 9], "age": [50, 998, 61], "seen": [datetime.date(2020, 1, 31)] * 3})
    pyreadstat.write_sav(
        table,
        tmp_path / "table.sav",
        column_labels={"age": "Âge (years)"},
        variable_value_labels={"grade": {1: "low", 3: "high", 9: "not graded"}},
        missing_ranges={"grade": [9], "age": [{"lo": 990, "hi": 999}]},
        variable_measure={"grade": "ordinal"},
    )
    found = read_table(tmp_path / "table.sav")
    assert found["grade"].dtype == pd.CategoricalDtype(pd.Index(["low", "high"], dtype=object), ordered=True)
    assert found.isna().to_numpy().sum(axis=0).tolist() == [1, 1, 0]
    assert found["seen"].iloc[0] == pd.Timestamp("2020-01-31")
    assert found.attrs["variable_labels"] == {"age": "Âge (years)"}


def test_a_transport_file_of_version_8(tmp_path):
    table = pd.DataFrame({"a_name_of_more_than_eight": [1.5, 0.0], "ARM": ["A", "B"]})
    pyreadstat.write_xport(
        table, tmp_path / "table.xpt", file_format_version=8, column_labels={"ARM": "Planned arm"}
    )
    found = read_table(tmp_path / "table.xpt")
    assert found.to_dict("list") == table.to_dict("list")
    assert found.attrs["variable_labels"] == {"ARM": "Planned arm"}


def test_stata_labels_that_repeat_are_one_level(tmp_path):
    labels = {"site": {1: "lung", 2: "other", 3: "other"}}
    pyreadstat.write_dta(
        pd.DataFrame({"site": [1, 2, 3]}), tmp_path / "table.dta", variable_value_labels=labels
    )
    assert read_table(tmp_path / "table.dta")["site"].tolist() == ["lung", "other", "other"]


@pytest.mark.parametrize(
    ("labels", "is_certain"),
    [({0: "Alive", 1: "Dead"}, True), ({1: "No", 2: "Yes"}, True), ({1: "Dead", 2: "Alive"}, False)],
)
def test_a_labelled_status_goes_by_its_codes_only_if_the_labels_agree(tmp_path, labels, is_certain):
    data = trial()[["time", "status", "age"]]
    coded = data.assign(status=data["status"] + min(labels))
    pyreadstat.write_sav(coded, tmp_path / "table.sav", variable_value_labels={"status": labels})
    table = read_table(tmp_path / "table.sav")
    if is_certain:
        assert (
            PartDSA.from_formula("Surv(time, status) ~ age", table).fit().groups["events"].sum()
            == data["status"].sum()
        )
    else:
        with pytest.raises(ValueError, match="such as status == 'Dead'"):
            PartDSA.from_formula("Surv(time, status) ~ age", table)


def outcome_of(path):
    try:
        table = read_table(path)
    except ValueError as error:
        return str(error)
    return table.dtypes.tolist(), table.index.tolist(), table.to_csv()


@pytest.mark.parametrize(
    "line",
    [
        *(
            "1.5,7,a",
            "NA,,",
            ",,",
            "",
            "1.5,7",
            "1.5,7,a,b",
            '1.5,7,"a,b"',
            '1.5,7,"a\nb"',
            '1.5,7,"a',
            " 1.5 , 7 , a ",
        ),
        *(
            "null,7,a",
            "<0.1,7,a",
            "inf,7,a",
            "1e400,7,a",
            "1.5,12345678901234567890,a",
            "True,7,é",
            "#1,7,a",
            '1,7, "a"',
            "-nan,7,a",
            "+1,0x7,a",
        ),
    ],
)
def test_the_short_way_gives_the_careful_readers_table(tmp_path, monkeypatch, line):
    rng = np.random.default_rng(0)
    lines = [f"{x!r},{k % 9},{'ab'[k % 2]}" for k, x in enumerate(rng.lognormal(0, 9, 2100).tolist())]
    path = tmp_path / "large.csv"
    path.write_text("\n".join(["x,k,arm", *lines]), encoding="utf-8")
    assert clean_text.read_clean_text(path.read_bytes(), ReadOptions()) is not None
    path.write_text("\n".join(["x,k,arm", *lines[:1501], line, *lines[1501:]]), encoding="utf-8")
    quick = outcome_of(path)
    monkeypatch.setattr(clean_text, "LEAST_LINES", 10**9)
    assert quick == outcome_of(path)


def test_a_code_is_missing_in_one_column_alone(tmp_path):
    (tmp_path / "table.csv").write_text("age,nodes,size\n99,99,Blank\n98,3,12\n50,98,7\n")
    found = read_table(tmp_path / "table.csv", na=["nodes=98,99", "size=Blank"])
    assert found.sum().tolist() == [247, 3, 19]
    table = pd.DataFrame({"time": [9, 5, 7], "stage": [1, 2, 9]})
    pyreadstat.write_dta(
        table, tmp_path / "table.dta", variable_value_labels={"stage": {1: "I", 2: "II", 9: "X"}}
    )
    assert read_table(tmp_path / "table.dta", na=["stage=9"]).count().tolist() == [3, 2]


def test_a_labelled_cause_may_be_named_by_its_code(tmp_path):
    data = trial()[["time", "age"]].assign(state=np.arange(300) % 3)
    labels = {"state": {0: "none", 1: "relapse", 2: "death"}}
    pyreadstat.write_dta(data, tmp_path / "table.dta", variable_value_labels=labels)
    found, expected = (
        PartDSA.from_formula("Surv(time, state, cause=2) ~ age", table).fit().cv_table
        for table in (read_table(tmp_path / "table.dta"), data)
    )
    pd.testing.assert_frame_equal(found, expected)
