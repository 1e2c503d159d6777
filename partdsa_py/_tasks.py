"""Running searches on threads, so that Ctrl-C stops them all."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue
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

    # Ctrl-C can land within the Python locks of concurrent.futures and break them. A SimpleQueue has none.
    finished: SimpleQueue[tuple[int, T] | BaseException] = SimpleQueue()
    waiting, abandoned = deque(enumerate(tasks)), threading.Event()
    workers = [
        threading.Thread(target=_work, args=(waiting, finished, abandoned))
        for _ in range(min(n_threads, len(tasks)))
    ]
    by_position: dict[int, T] = {}
    try:
        for worker in workers:
            _start(worker)
        while len(by_position) < len(tasks):
            try:
                outcome = finished.get(timeout=_WAKE_SECONDS)  # with none, Windows would not deliver Ctrl-C
            except Empty:
                outcome = None
            if isinstance(outcome, BaseException):
                raise outcome
            if outcome is not None:
                by_position[outcome[0]] = outcome[1]
            if progress is not None:
                progress.advance(int(outcome is not None))
    finally:
        abandoned.set()
        for worker in workers:
            if worker.is_alive():
                worker.join()
    return [by_position[position] for position in range(len(tasks))]


def _start(worker: threading.Thread) -> None:
    try:
        worker.start()
    except RuntimeError as error:  # starting waits on such a lock too
        if isinstance(error.__context__, KeyboardInterrupt):
            raise error.__context__ from None
        raise


def _work(
    waiting: deque[tuple[int, Callable[[], T]]],
    finished: SimpleQueue[tuple[int, T] | BaseException],
    abandoned: threading.Event,
) -> None:
    _worker.abandoned = abandoned
    while not abandoned.is_set():
        try:
            position, task = waiting.popleft()
        except IndexError:
            return
        try:
            finished.put((position, task()))
        except BaseException as error:
            finished.put(error)
            return
