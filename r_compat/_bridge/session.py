"""Starting R, and calling the functions in bridge.R."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import metadata, resources
from typing import Any

from partdsa_py._for_r import warn
from r_compat._bridge.values import from_r, to_r

_INSTALL_R = "Install R from https://www.r-project.org (on Debian or Ubuntu: apt install r-base r-base-dev)"
# No rpy2 suits every R: 3.6.7 needs R 4.5, and R 4.6 hides functions that earlier ones call.
_RPY2_FOR_OLDER_R, _RPY2_FOR_NEWER_R = "rpy2>=3.5.17,<3.6", "rpy2>=3.6.7"
_NEWER_R = (4, 5)


class RError(RuntimeError):
    """R stopped with an error."""


def call(function: str, *, strict: bool = False, **arguments: Any) -> Any:
    """Call a function of bridge.R. Its warnings become ours, or with `strict` an RError."""
    robjects, functions = _start()
    # Only rpy2's default rules apply in here, whatever converters the caller has switched on.
    with robjects.conversion.localconverter(robjects.default_converter):
        answer = from_r(
            functions["attempt"].rcall((("f", functions[function]), ("arguments", to_r(arguments))))
        )
    if "error" in answer:
        raise RError(f"R stopped: {answer['error'][0].strip()}")
    for message in answer["warnings"]:
        if strict:
            raise RError(f"R warned: {message.strip()}")
        warn(f"R warned: {message.strip()}")
    return answer["value"]


def require_packages(*names: str) -> None:
    """Raise an ImportError that says what to install, unless R has these packages."""
    for name in names:
        if not call("has_package", name=name)[0]:
            raise ImportError(f'R\'s package {name} is not installed. In R, run install.packages("{name}").')


@cache
def _start() -> tuple[Any, Any]:
    robjects = _import_rpy2()
    with robjects.conversion.localconverter(robjects.default_converter):
        # Not a child of the global environment, where the user's own objects could hide R's functions.
        functions = robjects.r("new.env(parent = parent.env(globalenv()))")
        source = resources.files(__package__).joinpath("bridge.R").read_text(encoding="utf-8")
        robjects.baseenv["eval"](robjects.baseenv["str2expression"](source), functions)
    return robjects, functions


def _import_rpy2() -> Any:
    has_r = shutil.which("R") or os.environ.get("R_HOME") or os.name == "nt"  # Windows has it in the registry
    if not has_r:
        raise ImportError(
            f"This needs R, which is neither on the PATH nor in R_HOME. {_INSTALL_R}. {_rpy2_advice(None)}"
        )
    try:
        with _library_path_kept():
            import rpy2.robjects
    except Exception as error:  # a mismatch can surface as almost any error, from cffi or the loader
        if isinstance(error, ModuleNotFoundError) and (error.name or "").startswith("rpy2"):
            raise ImportError(
                f"This needs R and rpy2, and rpy2 is not installed. {_rpy2_advice(_r_version())}"
            ) from None
        raise ImportError(_why_rpy2_failed(error)) from error
    return rpy2.robjects


@contextmanager
def _library_path_kept() -> Iterator[None]:
    """Undo rpy2's change of LD_LIBRARY_PATH, which can make new Python workers load another libpython."""
    before = os.environ.get("LD_LIBRARY_PATH")
    try:
        yield
    finally:
        os.environ.pop("LD_LIBRARY_PATH", None)
        if before is not None:
            os.environ["LD_LIBRARY_PATH"] = before


def _why_rpy2_failed(error: Exception) -> str:
    r_version = _r_version()
    if r_version is None:
        return f"rpy2 could not start R ({error}). {_INSTALL_R}, or set R_HOME to what `R RHOME` prints."
    advice = _rpy2_advice(r_version, "--force-reinstall --no-cache-dir ")  # it is built against one R
    return f"rpy2 {metadata.version('rpy2')} could not start R {r_version} ({error}). {advice}"


def _rpy2_advice(r_version: str | None, options: str = "") -> str:
    older, newer = (f'pip install {options}"{rpy2}"' for rpy2 in (_RPY2_FOR_OLDER_R, _RPY2_FOR_NEWER_R))
    if r_version is None:
        return f"With R 4.5 or later, run {newer}; with an earlier R, run {older}."
    is_newer = tuple(map(int, r_version.split(".")[:2])) >= _NEWER_R
    return f"For R {r_version}, run {newer if is_newer else older}."


def _r_version() -> str | None:
    home = os.environ.get("R_HOME")
    program = shutil.which("R", path=os.path.join(home, "bin") if home else None)
    if program is None:
        return None
    printed = subprocess.run([program, "--version"], capture_output=True, text=True, check=False).stdout
    found = re.search(r"R version (\d+\.\d+\.\d+)", printed)
    return found[1] if found else None
