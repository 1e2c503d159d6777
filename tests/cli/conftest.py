from types import SimpleNamespace

import pytest

from partdsa_py._cli import main
from tests.support.trial import trial


@pytest.fixture
def partdsa(tmp_path, monkeypatch, capsys):
    """Run the command in a folder that holds trial.csv, and check its exit status."""
    monkeypatch.chdir(tmp_path)
    trial().to_csv("trial.csv", index=False)

    def run(*arguments, status=0):
        returned = main(arguments)
        out, err = capsys.readouterr()
        assert returned == status, err
        if status:
            assert out == ""
            assert err.startswith("partdsa: error: ")
            assert err.count("\n") == 1
        return SimpleNamespace(out=out, err=err)

    return run
