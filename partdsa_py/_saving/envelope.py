"""What every saved model is wrapped in: the format's name and version, the model's kind and a checksum."""

import hashlib
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from partdsa_py._checks import is_whole
from partdsa_py._saving.migrations import migrated
from partdsa_py._writing import write_atomically

T = TypeVar("T")

FORMAT = "partdsa"
VERSION = 2


def _checksum(model: Any) -> str:
    return hashlib.sha256(json.dumps(model, sort_keys=True, allow_nan=False).encode()).hexdigest()


def sealed(kind: str, model: dict[str, Any]) -> dict[str, Any]:
    """Wrap a model's JSON values."""
    return {"format": FORMAT, "version": VERSION, "kind": kind, "sha256": _checksum(model), "model": model}


def kind_of(envelope: Any) -> Any:
    """Check that this release can read a saved model, and tell its kind."""
    if not isinstance(envelope, dict) or envelope.get("format") != FORMAT:
        raise ValueError("This is not a model saved by partdsa.")
    version: Any = envelope.get("version")
    if not is_whole(version) or version < 1:
        raise ValueError(f"The saved model is damaged: {version!r} is not a format version.")
    if version > VERSION:
        raise ValueError(
            f"The model was saved by a newer partdsa, in format version {version}; this one reads up to "
            f"version {VERSION}. Upgrade partdsa."
        )
    return envelope.get("kind")


def unsealed(envelope: Any, kind: str, read: Callable[[Any], T]) -> T:
    """Check a saved model and rebuild it with `read`. Whatever is wrong with it raises ValueError."""
    if kind_of(envelope) != kind:
        raise ValueError(f"The saved model is damaged: its kind is {envelope.get('kind')!r}.")
    try:
        if envelope["sha256"] != _checksum(envelope["model"]):
            raise ValueError("Its checksum does not match, so it was changed after it was saved.")
        return read(migrated(envelope["model"], kind, envelope["version"]))
    except KeyError as error:
        raise ValueError(f"The saved model is damaged: it has no entry {error}.") from error
    except (ValueError, TypeError, AttributeError, IndexError, OverflowError) as error:
        # The package's own messages are sentences; Python's are fragments.
        reason = error if str(error).endswith(".") else f"An entry has the wrong form ({error})."
        raise ValueError(f"The saved model is damaged. {reason}") from error


def write_envelope(path: str | os.PathLike[str], envelope: dict[str, Any]) -> None:
    """Write strict JSON."""
    write_atomically(path, json.dumps(envelope, allow_nan=False, separators=(",", ":")) + "\n")


def read_envelope(path: str | os.PathLike[str]) -> Any:
    """Read a file as JSON."""
    try:
        return json.loads(Path(path).expanduser().read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"This is not a saved model, or a damaged one: it is not JSON ({error}).") from error
