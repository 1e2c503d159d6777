"""Running many refits: on threads, or wherever `joblib.parallel_config` sends them."""

import re
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

from partdsa_py._checks import check_jobs, check_switch
from partdsa_py._progress import Progress
from partdsa_py._tasks import available_cores, checkpoint, run_on_threads
from partdsa_py._warn import holding_warnings, warn

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCHES_PER_WORKER = 16  # few, for each carries the data; enough that the workers finish together
_MOST_DEFAULT_THREADS = 8  # the Python between searches holds the GIL, so more would mostly wait for it
_KINDS_SHOWN = 3


def run_on_workers(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    n_jobs: int | None,
    progress: bool | None,
    description: str,
) -> list[Result]:
    """Apply `function` to each item, and list the results in order.

    The workers are threads, which share the data, unless `joblib.parallel_config` names another backend
    or prefers processes. Their number is `n_jobs`, or else that of the configuration, or else one per core.
    Warnings are held back, and each kind is issued once with its count. `n_jobs` and `progress` are checked
    here.
    """
    listed = list(items)
    n_workers, uses_threads = _choose_workers(check_jobs(n_jobs))
    run = _on_threads if uses_threads else _on_joblib
    with Progress(len(listed), description, check_switch("progress", progress)) as bar:
        batches = run(function, _batched(listed, n_workers * _BATCHES_PER_WORKER), n_workers, bar)
    outputs = [output for batch in batches for output in batch]
    for count, message in count_kinds(messages for _, messages in outputs):
        warn(f"{description}: {count:,} of {len(listed):,} runs warned, as in: {message}")
    return [result for result, _ in outputs]


def count_kinds(messages_by_run: Iterable[Sequence[str]]) -> list[tuple[int, str]]:
    """Count the runs with each kind of message, and quote its first. Numbers make no difference in kind."""
    runs: dict[str, dict[int, str]] = defaultdict(dict)
    for run, messages in enumerate(messages_by_run):
        for message in messages:
            runs[_kind_of(message)].setdefault(run, message)
    kinds = sorted(runs.values(), key=len, reverse=True)
    if len(kinds) > _KINDS_SHOWN + 1:
        rest = {
            run: f"{text} (and other kinds)" for kind in kinds[_KINDS_SHOWN:] for run, text in kind.items()
        }
        kinds[_KINDS_SHOWN:] = [rest]
    return [(len(kind), next(iter(kind.values()))) for kind in kinds]


def _kind_of(message: str) -> str:
    return re.sub(r"\d[\d.,e+-]*( rows?)?", "", message)


def _choose_workers(n_jobs: int | None) -> tuple[int, bool]:
    """Give the number of workers, and whether they are threads of this process."""
    if n_jobs == 1:
        return 1, True
    from joblib.parallel import get_active_backend, parallel_config

    with parallel_config() as configured:
        prefer = "processes" if configured["prefer"] == "processes" else "threads"
    backend = get_active_backend(prefer=prefer)[0]
    n_jobs = get_active_backend()[1] if n_jobs is None else n_jobs
    if not getattr(backend, "uses_threads", False):
        return backend.effective_n_jobs(n_jobs or -1), n_jobs == 1
    if n_jobs is None:
        is_on_a_worker = backend.nesting_level > 0
        n_jobs = 1 if is_on_a_worker else min(available_cores(), _MOST_DEFAULT_THREADS)
    return backend.effective_n_jobs(n_jobs), True


def _batched(items: list[Item], most: int) -> list[list[Item]]:
    n_batches = min(len(items), most)
    edges = [len(items) * batch // max(n_batches, 1) for batch in range(n_batches + 1)]
    return [items[start:stop] for start, stop in pairwise(edges)]


def _on_threads(function: Any, batches: list[list[Any]], n_workers: int, bar: Progress) -> list[Any]:
    """Use the package's own threads: unlike joblib's, they stop in the middle of a search at Ctrl-C."""
    lock = threading.Lock()

    def counted(item: Any) -> Any:
        result = function(item)
        with lock:
            bar.advance()
        return result

    return run_on_threads([partial(_run_batch, counted, batch) for batch in batches], n_workers)


def _on_joblib(function: Any, batches: list[list[Any]], n_workers: int, bar: Progress) -> list[Any]:
    from joblib import Parallel, delayed
    from joblib.parallel import get_active_backend

    return_as = "generator" if get_active_backend()[0].supports_return_generator else "list"
    parallel = Parallel(n_workers, return_as=return_as, batch_size=1)
    outputs = []
    for output in parallel(delayed(_run_batch)(function, batch) for batch in batches):
        outputs.append(output)
        bar.advance(len(output))
    return outputs


def _run_batch(function: Callable[[Item], Result], batch: list[Item]) -> list[tuple[Result, list[str]]]:
    outputs = []
    with holding_warnings() as messages:
        for item in batch:
            checkpoint()
            outputs.append((function(item), messages.copy()))
            messages.clear()
    return outputs
