"""What a command writes: JSON, and files that are checked before the work and announced after it."""

import json
import math
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str]) -> None:
    """Refuse a file that cannot be written, that is an input, or that two outputs share."""
    taken = {Path(name): "an input of this command" for name in inputs}
    for name in (name for name in outputs if name is not None):
        path = Path(name).expanduser().resolve()
        if path.exists() and not path.is_file():
            raise ValueError(f"Cannot write {name!r}: it is a folder or a device. Name a file.")
        if not path.parent.is_dir():
            raise ValueError(f"Cannot write {name}: the folder {path.parent} does not exist.")
        if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise ValueError(f"Cannot write {name}: there is no permission to. Choose another place.")
        for other, role in taken.items():
            if path == other.resolve() or (path.exists() and other.exists() and path.samefile(other)):
                raise ValueError(f"Will not overwrite {name}: it is {role}. Choose another name.")
        taken[path] = "another output of this command"


def write_output(name: str | None, what: str, write: Callable[[str], None]) -> None:
    """Write a file if the user named one, and say so."""
    if name is not None:
        replacing = ", replacing the earlier file" if Path(name).expanduser().exists() else ""
        write(name)
        sys.stdout.flush()
        print(f"Wrote {what} to {name}{replacing}.", file=sys.stderr)


def as_json(content: dict[str, Any]) -> str:
    """Write strict JSON."""
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """List a table's rows, with null for NaN and infinity, which JSON lacks."""
    return [
        {
            str(key): None if isinstance(cell, float) and not math.isfinite(cell) else cell
            for key, cell in row.items()
        }
        for row in table.reset_index().to_dict("records")
    ]
