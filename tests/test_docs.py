"""The manual and the docstrings: their examples run, and their links lead somewhere."""

import doctest
import importlib
import re
from pathlib import Path
from urllib.parse import unquote

import matplotlib
import pytest
from matplotlib import pyplot

from tests.support.embedded_r import need_r

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXTRAS = {"sksurv": "sksurv", "sklearn": r"\bsklearn\b", "lifelines": "lifelines", "distributed": r"\bdask\b"}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
LINK = re.compile(r"""\]\(([^)\s]+)\)|\b(?:src|href)="([^"]+)\"""")


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def skip_without_what_it_needs(code):
    for module, sign in EXTRAS.items():
        if re.search(sign, code):
            pytest.importorskip(module)
    if re.search(r"\b(cross_check|rpart_baseline)\(", code):
        need_r()


def has_code(page):
    return any(language == "python" for language, _ in FENCED.findall(page.read_text("utf-8")))


@pytest.mark.parametrize("page", [*filter(has_code, PAGES)], ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page):
    text = page.read_text("utf-8")
    blocks = [block for block in FENCED.finditer(text) if block[1] == "python"]
    skip_without_what_it_needs("".join(block[2] for block in blocks))
    namespace = {"__name__": "__main__"}
    for block in blocks:
        lines_before = "\n" * text.count("\n", 0, block.start(2))  # so that a traceback points into the page
        exec(compile(lines_before + block[2], page, "exec"), namespace)


def modules_with_examples():
    for package in ("partdsa_py", "r_compat"):
        for path in sorted(Path(importlib.import_module(package).__file__).parent.rglob("*.py")):
            if ">>> " in path.read_text("utf-8"):
                parts = path.with_suffix("").parts
                inner = parts[len(parts) - parts[::-1].index(package) :]
                yield ".".join((package, *inner)).removesuffix(".__init__")


@pytest.mark.parametrize("name", [*modules_with_examples()])
def test_the_examples_of_the_docstrings_give_what_they_show(name):
    skip_without_what_it_needs(name)
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS)
    assert attempted
    assert not failed


def anchors_of(page):
    """Name the headings as GitHub does."""
    headings = re.findall(r"^#+ (.+)$", FENCED.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    path, _, anchor = unquote(link).partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_lead_somewhere(page):
    links = [inline or tag for inline, tag in LINK.findall(FENCED.sub("", page.read_text("utf-8")))]
    assert [link for link in links if ":" not in link and not leads_somewhere(link, page)] == []
