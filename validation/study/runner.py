"""Running replicates through joblib, in blocks that are kept on disk so that a run can resume."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from tqdm import tqdm

import partdsa_py
import r_compat
from partdsa_py._workers import run_on_workers

_BLOCK = 250
_ROOT = Path(__file__).parents[2]
_SOURCES = [
    "validation/design.py",
    *(f"validation/study/{n}.py" for n in ("measures", "methods", "replicates")),
]


@contextmanager
def workers(n_jobs: int, scheduler: str | None) -> Iterator[None]:
    """Send the work to processes here, or to the Dask cluster at `scheduler`."""
    if scheduler is None:
        # At 250 rows much of the time goes to Python, which threads cannot share out.
        with joblib.parallel_config(backend="loky", n_jobs=n_jobs):
            yield
        return
    from distributed import Client

    with Client(scheduler), joblib.parallel_config(backend="dask", n_jobs=-1):
        yield


def code_fingerprint() -> str:
    """Hash the code that the numbers depend on, so that changed code never resumes from old blocks."""
    packages = [Path(package.__path__[0]) for package in (partdsa_py, r_compat)]
    files = [path for p in packages for path in sorted(p.rglob("*")) if path.suffix in (".py", ".so", ".pyd")]
    digest = hashlib.sha256()
    for path in [*files, *(_ROOT / name for name in _SOURCES)]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def run_jobs(jobs: dict[str, Callable[[int], Any]], n_replicates: int, cache: Path) -> dict[str, np.ndarray]:
    """Call each job on every replicate's number. A job's name must say all that sets it apart."""
    cache = cache / code_fingerprint()
    cache.mkdir(parents=True, exist_ok=True)
    results = {}
    with tqdm(total=len(jobs) * n_replicates, desc="Replicates", disable=None) as bar:
        for name, job in jobs.items():
            blocks = []
            for start in range(0, n_replicates, _BLOCK):
                numbers = range(start, min(n_replicates, start + _BLOCK))
                blocks.append(_run_block(job, numbers, name, cache))
                bar.update(len(numbers))
            results[name] = np.concatenate(blocks)
    return results


def _run_block(job: Callable[[int], Any], numbers: range, name: str, cache: Path) -> np.ndarray:
    path = cache / f"{name} {numbers.start}-{numbers.stop}.npy"
    if not path.exists():
        draft = path.with_suffix(".draft.npy")
        np.save(draft, run_on_workers(job, numbers, None, False, name))
        draft.replace(path)
    return np.load(path)
