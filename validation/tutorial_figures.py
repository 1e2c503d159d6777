"""Redraw the tutorial's figures by running its own code: ``python -m validation.tutorial_figures``."""

import contextlib
import io
import re
import shutil
import tempfile
from pathlib import Path

import matplotlib

DOCS = Path(__file__).resolve().parent.parent / "docs"


def main() -> None:
    """Run the tutorial in a scratch folder, and keep the pictures that it saves."""
    matplotlib.use("agg")
    code = "\n".join(re.findall(r"```python\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.DOTALL))
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        with contextlib.redirect_stdout(io.StringIO()):
            exec(code, {})
        for picture in sorted(Path().glob("*.png")):
            print(shutil.copy(picture, DOCS / "figures"))


if __name__ == "__main__":
    main()
