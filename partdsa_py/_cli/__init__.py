"""The ``partdsa`` command."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from partdsa_py import __version__
from partdsa_py._cli import demo, evaluate, fit, predict
from partdsa_py._cli.arguments import with_dashes_kept
from partdsa_py._data.remedies import on_command_line

_BAD_INPUT = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141
_KEYWORD = re.compile(rf"""(?<![\w'"-])({"|".join(fit.KEYWORDS)})=(?:(["'])(\w+)\2)?""")


class _Parser(argparse.ArgumentParser):
    """A parser whose complaints are one line, like every other error."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(**settings, allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter)

    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"partdsa: error: {message}. See '{self.prog} --help'.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # rules have signs such as ≤, which many code pages lack
    try:
        arguments = _parser().parse_args(with_dashes_kept(sys.argv[1:] if argv is None else argv))
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        _run(arguments)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Without this, Python complains when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        _tell("error", f"{error.filename}: {error.strerror}." if error.filename else str(error))
        return _BAD_INPUT
    except (ValueError, TypeError) as error:
        _tell("error", str(error))
        return _BAD_INPUT
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="partdsa",
        description="Risk groups that a clinician can read, from censored survival data.",
        epilog="Start with 'partdsa demo'. Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"partdsa {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="{demo,fit,predict,evaluate}")
    for command in (demo, fit, predict, evaluate):
        command.add_to(commands)
    return parser


def _run(arguments: argparse.Namespace) -> None:
    """Run a command, showing each different warning once, as a plain line."""
    shown = set()

    def show(message: Warning | str, *_where: Any, **_named: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            _tell("warning", str(message))

    with warnings.catch_warnings(action="always", category=UserWarning), on_command_line():
        warnings.showwarning = show
        arguments.run(arguments)
    sys.stdout.flush()


def _tell(kind: str, message: str) -> None:
    """Print a message of the library, with its keywords as flags: scale="time" becomes --scale time."""

    def as_flag(keyword: re.Match[str]) -> str:
        gap = "" if message.startswith(" ", keyword.end()) and not keyword[3] else " "
        return f"--{keyword[1].replace('_', '-')}{gap}{keyword[3] or ''}"

    print(f"partdsa: {kind}: {_KEYWORD.sub(as_flag, message)}", file=sys.stderr)
