"""Redraw the manual's figures by running its own code: ``python -m validation.manual_figures``."""

import contextlib
import io
import re
import shutil
import tempfile
from pathlib import Path

import matplotlib

DOCS = Path(__file__).resolve().parent.parent / "docs"


def redraw(page: Path) -> None:
    """Run a page in a scratch folder, and keep the pictures that it both saves and shows."""
    text = page.read_text("utf-8")
    if not (shown := set(re.findall(r"figures/([\w-]+\.png)", text))):
        return
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        with contextlib.redirect_stdout(io.StringIO()):
            exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {"__name__": "__main__"})
        for picture in sorted(Path().glob("*.png")):
            if picture.name in shown:
                print(shutil.copy(picture, DOCS / "figures"))


def main() -> None:
    """Redraw every page's figures."""
    matplotlib.use("agg")
    for page in sorted(DOCS.glob("*.md")):
        redraw(page)


if __name__ == "__main__":
    main()
