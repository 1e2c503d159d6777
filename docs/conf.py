"""The manual as a site. From the root of a clone: ``sphinx-build -W -c docs . build/site``.

The README is the first page, and the links in its section "Manual" are the navigation, in their order. A page
that is not listed there, or a link that leads nowhere, fails the build.
"""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

from partdsa_py import __version__

project = html_title = "partdsa"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/**"]
exclude_patterns = [".*", "build"]
myst_heading_anchors = 4
myst_enable_extensions = ["html_image"]
smartquotes = False

default_role = "py:obj"
autodoc_default_options = {
    "members": True,
    "inherited-members": "BaseEstimator,ClassifierMixin,RegressorMixin,Mapping",
}
autodoc_typehints = "none"  # the docstrings give the types in words
add_module_names = False
toc_object_entries_show_parents = "hide"
numpydoc_show_class_members = False

html_theme = "furo"
html_copy_source = html_show_copyright = False

_SUBPAGES = {"docs/reference": "api/*", "docs/validation": "results/*"}


def _add_navigation(_: Sphinx, name: str, source: list[str]) -> None:
    if name == root_doc:
        manual = source[0].partition("\n## Manual\n")[2].partition("\n## ")[0]
        pages = "\n".join(dict.fromkeys(re.findall(r"\]\((docs/[\w-]+)\.md", manual)))
    else:
        pages = _SUBPAGES.get(name, "")
    if pages:
        source[0] += f"\n```{{toctree}}\n:hidden:\n:glob:\n\n{pages}\n```\n"


def _hide_private_constructor(
    _: Sphinx, what: str, name: str, value: object, *rest: object
) -> tuple[str, str] | None:
    """Users make only the classes whose docstrings list parameters."""
    return ("", "") if what == "class" and "Parameters\n" not in (value.__doc__ or "") else None


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    """Tell Sphinx when to call the functions above."""
    app.connect("source-read", _add_navigation)
    app.connect("autodoc-process-signature", _hide_private_constructor, priority=100)
    app.connect("build-finished", _add_index)
