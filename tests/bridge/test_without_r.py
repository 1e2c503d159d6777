"""What a user sees when R or rpy2 is absent, or the two do not match."""

import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest

from partdsa_py import load_gbsg2
from r_compat import cross_check, rpart_baseline
from r_compat._bridge import session

OLDER, NEWER = '"rpy2>=3.5.17,<3.6"', '"rpy2>=3.6.7"'
both_functions = pytest.mark.parametrize("function", [cross_check, rpart_baseline])


@pytest.fixture(autouse=True)
def _r_not_started(monkeypatch):
    monkeypatch.setattr(session, "_start", session._start.__wrapped__)
    monkeypatch.setenv("R_HOME", "somewhere")
    for name in [name for name in sys.modules if name.partition(".")[0] == "rpy2"]:
        monkeypatch.delitem(sys.modules, name)


def message_of(function):
    with pytest.raises(ImportError) as raised:
        function("Surv(time, cens) ~ .", load_gbsg2())
    return str(raised.value)


def test_importing_r_compat_does_not_import_rpy2():
    subprocess.run(
        [sys.executable, "-c", "import sys; sys.modules['rpy2'] = None; import r_compat"], check=True
    )


@both_functions
@pytest.mark.parametrize(
    ("r_version", "expected"),
    [("4.2.2", [OLDER]), ("4.4.3", [OLDER]), ("4.5.0", [NEWER]), ("4.10.1", [NEWER]), (None, [OLDER, NEWER])],
)
def test_without_rpy2(function, r_version, expected, monkeypatch):
    monkeypatch.setitem(sys.modules, "rpy2", None)
    monkeypatch.setattr(session, "_r_version", lambda: r_version)
    message = message_of(function)
    assert "rpy2 is not installed" in message
    assert [rpy2 for rpy2 in (OLDER, NEWER) if f"pip install {rpy2}" in message] == expected


def test_the_advice_is_what_the_extras_install():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    assert [f'"{project["optional-dependencies"][extra][0]}"' for extra in ("r", "r-new")] == [OLDER, NEWER]


@both_functions
@pytest.mark.skipif(sys.platform == "win32", reason="R is found through the registry")
def test_without_r(function, monkeypatch):
    monkeypatch.delenv("R_HOME")
    monkeypatch.setenv("PATH", "")
    assert "apt install r-base" in message_of(function)


@pytest.mark.parametrize(
    ("r_version", "expected"),
    [("4.2.2", ["rpy2 3.6.9 could not start R 4.2.2", OLDER]), ("4.6.0", [NEWER]), (None, ["set R_HOME"])],
)
def test_with_an_rpy2_that_cannot_start_r(r_version, expected, monkeypatch, tmp_path):
    (tmp_path / "rpy2.py").write_text("raise OSError('undefined symbol: R_getVar')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(metadata, "version", lambda _: "3.6.9")
    monkeypatch.setattr(session, "_r_version", lambda: r_version)
    message = message_of(cross_check)
    assert all(part in message for part in [*expected, "R_getVar"])
