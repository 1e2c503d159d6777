"""Running searches on threads, so that Ctrl-C stops them all."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from partdsa_py._progress import Progress

T = TypeVar("T")

_WAKE_SECONDS = 0.1
_WORK_FOR_THREADS = 100_000  # a few milliseconds; starting threads takes a few tenths of one
_worker = threading.local()


class _AbandonedError(Exception):
    """Unwinds a worker whose result is no longer wanted."""


def checkpoint() -> None:
    """Raise if this thread's work has been abandoned. A running search calls this often."""
    abandoned = getattr(_worker, "abandoned", None)
    if abandoned is not None and abandoned.is_set():
        raise _AbandonedError


def available_cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def count_threads(n_jobs: int | None, work: float) -> int:
    """Decide on threads for `work` values to scan. Unless told, use them only where they pay."""
    if n_jobs is None:
        return available_cores() if work > _WORK_FOR_THREADS else 1
    return n_jobs if n_jobs > 0 else max(1, available_cores() + 1 + n_jobs)


def run_on_threads(
    tasks: Sequence[Callable[[], T]], n_threads: int, progress: Progress | None = None
) -> list[T]:
    """Call each task and return the results in order. On one thread the caller does the work itself."""
    if n_threads == 1 or len(tasks) < 2:
        results = []
        for task in tasks:
            results.append(task())
            if progress is not None:
                progress.advance()
        return results

    from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

    abandoned = threading.Event()
    with ThreadPoolExecutor(n_threads, initializer=lambda: setattr(_worker, "abandoned", abandoned)) as pool:
        try:
            futures = [pool.submit(task) for task in tasks]
            pending = set(futures)
            while pending:
                # With no timeout, Windows would not deliver Ctrl-C.
                done, pending = wait(pending, _WAKE_SECONDS, FIRST_COMPLETED)
                for future in done:
                    future.result()
                if progress is not None:
                    progress.advance(len(done))
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]
