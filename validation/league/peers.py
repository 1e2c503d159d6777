"""rpart, ctree and a Cox index in four groups, run in R. Their groups are kept on disk."""

import hashlib
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from partdsa_py._arrays import Integers
from validation.league.scoring import Grouped

PEERS = ("rpart", "ctree", "Cox in four groups")

_SCRIPT = Path(__file__).with_name("peers.R")


def peer_groups(cohort: pd.DataFrame, folds: Integers, cache: Path) -> dict[str, list[Grouped]]:
    """Give each peer's groups from each fold's training rows."""
    # Plain names and codes, so that R reads every table as we do.
    coded = {
        f"{name[:4]}{position}": column.cat.codes if name.startswith("fac_") else column
        for position, (name, column) in enumerate(cohort.drop(columns=["time", "event"]).items())
    }
    inputs = {
        "cohort.csv": pd.DataFrame({"time": cohort["time"], "event": cohort["event"], **coded}).to_csv(
            index=False
        ),
        "folds.csv": pd.DataFrame({"fold": folds}).to_csv(index=False),
    }
    key = hashlib.sha256("".join([*inputs.values(), _SCRIPT.read_text()]).encode()).hexdigest()[:16]
    kept = cache / f"{key}.npy"
    if not kept.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.save(kept, _run_script(inputs))
    return {
        peer: [Grouped(row[2:], row[0], row[1]) for row in rows]
        for peer, rows in zip(PEERS, np.split(np.load(kept), len(PEERS)), strict=True)
    }


def _run_script(inputs: dict[str, str]) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in inputs.items():
            Path(folder, name).write_text(text)
        subprocess.run(["Rscript", _SCRIPT, *inputs, "groups.csv"], cwd=folder, check=True)
        return np.genfromtxt(Path(folder, "groups.csv"), delimiter=",", dtype=np.float32)
