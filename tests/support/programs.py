"""Running the programs that read what the package writes."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

_BROWSER_FLAGS = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
)  # fmt: skip


def do_without(name):
    """Skip the test for lack of a program or package, but fail in CI."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


def find_program(*names):
    """Give the path of the first of these programs."""
    return next(filter(None, map(shutil.which, names)), None) or do_without(names[0])


def run_program(*command, folder, **options):
    run = subprocess.run(
        command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace", timeout=120, **options
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def run_r(script, folder, **options):
    # Compiling each short-lived function would take most of the time.
    (folder / "script.R").write_text("invisible(compiler::enableJIT(0))\n" + script, "ascii")
    return run_program(
        find_program("Rscript"), "--vanilla", "-e", "source('script.R')", folder=folder, **options
    )


def r_data_frame(table):
    """Write a table as R source, bit for bit."""

    def cell(value):
        if pd.isna(value):
            return "NA"
        if isinstance(value, str):
            return f"intToUtf8(c({', '.join(str(ord(char)) for char in value)}))"
        return str(value).upper() if isinstance(value, bool) else float(value).hex()

    def vector(values):
        return "c(" + ",\n".join(map(cell, values)) + ")"

    columns = ", ".join(vector(column.tolist()) for _, column in table.items())
    return f"setNames(data.frame({columns}), {vector(table.columns)})"


def run_browser(page, *flags):
    browser = find_program("chromium", "chromium-browser", "google-chrome")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={page.parent / 'profile'}"
    return run_program(browser, *_BROWSER_FLAGS, *as_root, profile, *flags, page.as_uri(), folder=page.parent)


def ask_browser(questions, folder):
    """Open each (page, JavaScript expression) in a frame, and give the values. See user.js for the verbs.

    A third item is the frame's width in pixels. With 0 nothing is laid out, which saves time.
    """
    user = Path(__file__).with_name("user.js").read_text("utf-8")
    frames = []
    for place, (page, expression, *width) in enumerate(questions):
        script = f"<script>{user}; parent.answer({place}, () => {expression})</script>"
        frame = "hidden" if width == [0] else f'width="{width[0] if width else 375}"'
        frames.append(f'<iframe {frame} srcdoc="{html.escape(page + script)}"></iframe>')
    collector = """<!DOCTYPE html><meta charset="utf-8"><pre id="answers"></pre><script>
        const answers = [];
        function answer(place, ask) {
          try { answers[place] = ask(); } catch (error) { answers[place] = String(error); }
          document.getElementById("answers").textContent = JSON.stringify(answers);
        }</script>"""
    (folder / "frames.html").write_text(collector + "".join(frames), "utf-8")
    dom = run_browser(folder / "frames.html", "--dump-dom")
    return json.loads(html.unescape(re.search(r'<pre id="answers">(.*?)</pre>', dom, re.DOTALL)[1]))


def typed_patients(table):
    """Give JavaScript for the patients as a user would type them."""
    rows = [
        {name: None if pd.isna(value) else str(value) for name, value in row.items()}
        for row in table.to_dict("records")
    ]
    return json.dumps(rows).replace("<", "\\u003c")
