"""The HTML report in place of R's viewer."""

import os
from pathlib import Path
from typing import Any

from r_compat._mirror.model import single_model


def showDSA(x: Any, file: str | os.PathLike[str] | None = None, *, browse: bool = True) -> Path:
    """Write the HTML report, which steps through the sizes, and open it. It stands in for R's Java viewer.

    Parameters
    ----------
    x
        From `partDSA` or `from_r`. For another first size, or to say whether the times are logs, use
        ``x.to_results(size, log_times=True).to_html(file)``.
    file : str or path, optional
        Where to write; by default a new temporary file.
    browse : bool
        Whether to open the report in the default browser.

    Returns
    -------
    pathlib.Path
        The file.
    """
    import tempfile
    import webbrowser

    results = single_model("showDSA", x).to_results()
    path = (
        Path(tempfile.mkdtemp(prefix="partdsa-"), "report.html") if file is None else Path(file).expanduser()
    )
    results.to_html(path)
    if browse and not webbrowser.open(path.resolve().as_uri()):
        print(f"No browser could be opened. The report is in {path}.")
    return path
