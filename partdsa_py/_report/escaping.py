"""Keeping users' text as text in spreadsheets and LaTeX."""

import re
import unicodedata

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)

_LATEX_SIGNS = {
    **{char: "\\" + char for char in "#$%&_"},
    "{": r"$\{$", "}": r"$\}$", "<": "$<$", ">": "$>$", "|": "$|$", "\\": r"$\backslash$",
    "~": r"$\sim$", "^": r"\^{}", "`": r"\`{}", '"': r"\texttt{\char34}",
    # After a row's closing \\, LaTeX would take these for its options.
    "[": "{[}", "*": "{*}",
    "≤": r"$\leq$", "≥": r"$\geq$", "±": r"$\pm$", "×": r"$\times$", "−": "$-$", "∞": r"$\infty$",
    "°": r"$^\circ$", "²": "$^2$", "³": "$^3$", "µ": r"$\mu$", "·": r"$\cdot$",
    "–": "--", "—": "---", "…": r"\dots{}", "‘": "`", "’": "'", "“": "``", "”": "''",
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}",
    "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}",
    **{
        char: "$\\" + unicodedata.name(char).split()[-1].lower().replace("lamda", "lambda") + "$"
        for char in "αβγδεζηθικλμνξπρστυφχψω"
    },
    "Δ": r"$\Delta$",
}  # fmt: skip
_LATEX_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def guard_formula(cell: str) -> str:
    """Put an apostrophe before a CSV cell that a spreadsheet would run as a formula."""
    runs = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    is_harmless = cell.strip() in ("+", "-") or _NUMBER.fullmatch(cell.strip())
    return "'" + cell if runs and not is_harmless else cell


def escape_latex(text: str) -> str:
    """Write `text` in ASCII that pdflatex sets without any package."""
    separated = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))
    return "{}".join("".join(map(_latex_character, part)) for part in separated)


def _latex_character(char: str) -> str:
    if char in _LATEX_SIGNS:
        return _LATEX_SIGNS[char]
    if char.isspace():
        return " "
    if char.isascii() and char.isprintable():
        return char
    parts = unicodedata.normalize("NFD", char)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and accent in _LATEX_ACCENTS:
        return f"\\{_LATEX_ACCENTS[accent]}{{{letter}}}"
    return f"{{[}}U+{ord(char):04X}]"
