"""People have published these numbers, so every release must give them again. Tables may gain columns.

``python -m tests.pins.test_pins NAME…`` records calls anew, and without names those that have no record yet.
A record may change only to correct a wrong result, in a commit that says why.
"""

import json
import sys

import pytest

from tests.pins import calls, calls_since_1_1
from tests.pins.calls import FOLDER, results_of

CALLS = calls.CALLS | calls_since_1_1.CALLS


@pytest.mark.parametrize("name", CALLS)
def test_a_released_call_gives_its_released_numbers(name):
    pinned, found = json.loads((FOLDER / f"{name}.json").read_text("utf-8")), results_of(CALLS[name])
    assert found.keys() == pinned.keys()
    for part, columns in pinned.items():
        for column, values in columns.items():
            assert found[part][column] == [*map(up_to_rounding, values)], f"{part}, column {column!r}"


def up_to_rounding(value):
    """Allow for the logarithms of another processor, and no more."""
    return pytest.approx(value, rel=1e-9, abs=1e-13, nan_ok=True) if isinstance(value, float) else value


def record(name):
    lines = [
        f"{json.dumps(part)}: {json.dumps(columns)}" for part, columns in results_of(CALLS[name]).items()
    ]
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    for name in sys.argv[1:] or [name for name in CALLS if not (FOLDER / f"{name}.json").exists()]:
        record(name)
