"""A progress bar that costs nothing until work turns out to be long."""

import sys
import time
from typing import Any, Self

_SECONDS_BEFORE_SHOWING = 1.0


def _someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """Counts finished steps. `show` is True, False, or None for long work in a terminal or notebook."""

    def __init__(self, total: int, description: str, show: bool | None) -> None:
        self._total = total
        self._description = description
        self._show = show
        self._done = 0
        self._started = time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        self.advance(0)
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, steps: int = 1) -> None:
        """Count `steps` more as done."""
        self._done += steps
        if self._bar is not None:
            self._bar.update(steps)
        elif self._show or (self._show is None and self._is_long() and _someone_is_watching()):
            from tqdm import tqdm

            self._bar = tqdm(
                total=self._total,
                initial=self._done,
                desc=self._description,
                leave=bool(self._show),
                miniters=0,
            )

    def _is_long(self) -> bool:
        return time.monotonic() - self._started > _SECONDS_BEFORE_SHOWING and self._done < self._total
