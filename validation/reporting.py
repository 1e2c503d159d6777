"""Writing results as Markdown."""

import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from partdsa_py._tasks import available_cores
from partdsa_py._writing import write_atomically

RESULTS = Path(__file__).parents[1] / "docs" / "results"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lay out rows of text."""
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def with_error(values: ArrayLike, digits: int = 3) -> str:
    """Give the mean of the values that are not NaN, and its Monte Carlo standard error."""
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    if len(known) < 2:
        return "–"
    return f"{known.mean():.{digits}f} ± {known.std(ddof=1) / np.sqrt(len(known)):.{digits}f}"


def machine(*packages: str) -> str:
    """Name the processor, and the versions of Python and some packages."""
    cpu_info = Path("/proc/cpuinfo")
    lines = cpu_info.read_text().splitlines() if cpu_info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    versions = "".join(f", {name} {version(name)}" for name in packages)
    return (
        f"{available_cores()} cores of {processor} ({platform.machine()}, {platform.system()}), "
        f"Python {platform.python_version()}{versions}"
    )


def publish(path: Path, *paragraphs: str) -> None:
    """Write a page, and print it."""
    text = "\n\n".join(paragraphs) + "\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, text)
    print(text)
