from pathlib import Path

import pandas as pd
import pytest

from partdsa_py._data.files import BINARY_SUFFIXES
from tests.support.files import read_table
from tests.support.trial import trial

FILES = Path(__file__).parents[1] / "data" / "files"
TABLE = trial(20).assign(site=lambda data: data["site"].mask(data.index == 3))


def contents(table):
    return {name: [None if pd.isna(cell) else cell for cell in column] for name, column in table.items()}


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("table.xlsx", lambda path: TABLE.to_excel(path, index=False)),
        ("indented.XLSX", lambda path: TABLE.to_excel(path, startrow=2, startcol=1, engine="openpyxl")),
        ("text.xls", lambda path: TABLE.to_csv(path, sep="\t", index=False)),
        ("table.dta", lambda path: TABLE.to_stata(path, write_index=False, version=118)),
        ("table.parquet", TABLE.to_parquet),
        ("shuffled.parquet", TABLE.set_axis([3, 1] * 10).to_parquet),
    ],
)
def test_every_format_is_the_same_table(tmp_path, name, write):
    write(tmp_path / name)
    assert contents(read_table(tmp_path / name)) == contents(TABLE)


def test_a_sheet_is_chosen_only_if_no_other_holds_a_table(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Read me": ["About this trial"]}).to_excel(book, sheet_name="Notes", index=False)
        TABLE.to_excel(book, sheet_name="Patients", index=False)
    assert len(read_table(path)) == 20
    with pd.ExcelWriter(path, mode="a") as book:
        TABLE[:5].to_excel(book, sheet_name="Pilot", index=False)
    with pytest.raises(ValueError, match=r"'Patients', 'Pilot'\. Choose with --sheet"):
        read_table(path)
    with pytest.raises(ValueError, match="Did you mean 'Pilot'"):
        read_table(path, sheet="pilot")
    assert len(read_table(path, sheet="Pilot")) == 5


def test_numbers_typed_as_text_do_not_change_a_sheets_real_numbers(tmp_path):
    pd.DataFrame({"a": [1.234, 2.5], "b": ["0,5", "1.234"]}).to_excel(tmp_path / "book.xlsx", index=False)
    assert contents(read_table(tmp_path / "book.xlsx")) == {"a": [1.234, 2.5], "b": [0.5, 1234]}


def test_an_excel_error_is_missing_with_a_warning(tmp_path):
    pd.DataFrame({"a": [1, "#DIV/0!"], "b": [1, 2]}).to_excel(tmp_path / "book.xlsx", index=False)
    with pytest.warns(UserWarning, match="count as missing"):
        assert contents(read_table(tmp_path / "book.xlsx"))["a"] == [1, None]


def test_statas_labels_are_unordered_levels_and_codes_can_be_marked_missing(tmp_path):
    table = pd.DataFrame({"site": pd.Categorical(["lung", "unknown"]), "age": [-99, 50]})
    table.to_stata(tmp_path / "table.dta", write_index=False)
    found = read_table(tmp_path / "table.dta", na=["-99", "unknown"])
    assert contents(found) == {"site": ["lung", None], "age": [None, 50]}
    assert not found["site"].cat.ordered


def test_a_sas_transport_file_has_all_its_rows_true_zeros_and_decoded_text():
    assert contents(read_table(FILES / "patients.xpt")) == {
        "TIME": [5.5, 8, None],
        "STATUS": [1, 0, 1],
        "SITE": ["größe der Läsion, in mm", None, None],
    }


@pytest.mark.parametrize(
    ("name", "options"), [("patients.rds", {}), ("workspace.RData", {"object": "patients"})]
)
def test_an_r_data_frame_keeps_its_types_and_factor_order(name, options):
    table = read_table(FILES / name, **options)
    assert table["grade"].cat.ordered
    assert list(table["grade"].cat.categories) == ["low", "mid", "high"]
    assert list(table["site"].cat.categories) == ["größe", "b"]
    assert contents(table) == {
        "id": ["007", "008", None],
        "grade": ["low", None, "high"],
        "site": ["größe", "b", "b"],
        "nodes": [1, None, 3],
        "smoker": [True, None, False],
        "seen": [pd.Timestamp("2020-01-31"), None, pd.Timestamp("2021-01-01")],
        "wait": [pd.Timedelta(days=7), pd.Timedelta(days=14), None],
        "tumour size": [1.5, None, 2],
        "y.time": [5, 8, 12],
        "y.status": [1, 0, 1],
    }


def test_one_of_several_data_frames_has_to_be_named():
    with pytest.raises(ValueError, match=r"'patients', 'named'\. Choose with --object"):
        read_table(FILES / "workspace.RData")
    assert contents(read_table(FILES / "workspace.RData", object="named")) == {"age": [50, 60]}


def test_an_r_file_without_a_data_frame_is_refused():
    with pytest.raises(ValueError, match="no data frame"):
        read_table(FILES.parent / "r-cases" / "gbsg2-ipcw.rds")


@pytest.mark.parametrize("suffix", BINARY_SUFFIXES)
def test_a_damaged_file_is_refused_by_name(tmp_path, suffix):
    path = tmp_path / f"broken{suffix}"
    path.write_bytes(b"PK\x03\x04" + bytes(50))
    with pytest.raises(ValueError, match=rf"broken\{suffix}: (This is not a readable|Reading this)"):
        read_table(path)
