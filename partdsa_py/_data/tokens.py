"""The words of a formula, in R's spelling or Python's, and their translation for Python's parser."""

import ast
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<quoted>`[^`]+`)
      | (?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
      | (?P<range>[0-9]{1,3}:[0-9]{1,3}(?![\w.]))
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?L?(?![\w.]))
      | (?P<name>(?:[A-Za-z][\w.]*:::?)?    # R's package, as in survival::Surv
                 [^\s!-\-/:-@\[-^`{-~]+)    # anything but white space and ASCII signs; . and _ belong
      | (?P<sign>%in%|\*\*|&&|\|\||[<>=!]=|\S)""",
    re.VERBOSE,
)
# R gives & | ! the precedence of Python's and, or, not, so `a > 1 & b > 2` needs no brackets.
_SIGNS = {"^": "**", "%in%": "@", "&": "and", "&&": "and", "|": "or", "||": "or", "!": "not"}
_SIGNS |= {"{": "I(", "}": ")"}
_WORDS = {word: word for word in ("and", "or", "not", "in", "True", "False")}
_WORDS |= {"TRUE": "True", "FALSE": "False"}
_METHODS = ("isin", "isna", "isnull", "notna", "notnull", "fillna", "between")
_METHOD = re.compile(rf"(?!(?:pd|pandas|np|numpy)\.\w+$)(.*)(\.(?:{'|'.join(_METHODS)}))")
_PACKAGE = re.compile(r"^((np|numpy|math|pd|pandas)\.|.*::)")
_NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
# Far above any expression that a person writes, and far below Python's recursion limit.
_MAX_SIGNS = 200


class Token(NamedTuple):
    """A word or sign, and where it starts in the formula."""

    kind: str
    text: str
    start: int

    @property
    def name(self) -> str:
        """The column or function that the token names."""
        return self.text[1:-1] if self.kind == "quoted" else self.text


def tokenise(text: str) -> list[Token]:
    """Split a formula into tokens."""
    return [Token(match.lastgroup or "", match[0], match.start()) for match in _TOKEN.finditer(text)]


def names_in(formula: str) -> list[str]:
    """List a formula's names, but for those of functions and keywords, without checking it."""
    names = []
    for token, following in _with_following(tokenise(formula)):
        if method := _method_call(token, following):
            names.append(method[1])
        elif token.kind in ("name", "quoted") and token.text not in _WORDS and following not in ("(", "="):
            names.append(token.name)
    return list(filter(None, names))


def _with_following(tokens: Sequence[Token]) -> Iterator[tuple[Token, str]]:
    return zip(tokens, [token.text for token in tokens[1:]] + [""], strict=False)


def _method_call(token: Token, following: str) -> re.Match[str] | None:
    """Split x.isin( into its column, which is empty after a bracket or a backtick, and its method."""
    return _METHOD.fullmatch(token.text) if token.kind == "name" and following == "(" else None


def outermost(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """Go through the tokens that no brackets enclose, with their positions."""
    depth = 0
    for position, token in enumerate(tokens):
        if depth == 0:
            yield position, token
        depth += _NESTING.get(token.text, 0)


def source_of(text: str, tokens: Sequence[Token]) -> str:
    """Give the stretch of the formula that the tokens cover."""
    return text[tokens[0].start : tokens[-1].start + len(tokens[-1].text)] if tokens else ""


class Syntax:
    """Python's syntax tree for some tokens. Nothing in it is ever compiled or run.

    Every name goes to the parser under an alias, because `ph.ecog` and `class` are not Python names,
    and because Python would respell the µ of `dose_µg`.
    """

    def __init__(self, text: str, tokens: Sequence[Token]) -> None:
        self._text = text
        self._tokens = tokens
        self.source = source_of(text, tokens)
        self._names: dict[str, str] = {}
        self._starts: list[int] = []
        if (
            sum(token.kind == "sign" or token.text in _WORDS for token in tokens if token.text != ",")
            > _MAX_SIGNS
        ):
            raise ValueError(f"{self.source[:40]!r}… is too long. Compute it as a column of the data.")
        python = ""
        try:
            for token, following in _with_following(tokens):
                self._starts.append(len(python))
                python += self._translate(token, following) + " "
            self.tree = ast.parse(python, mode="eval").body
        except (SyntaxError, ValueError):
            compares = any(token.text == "=" for token in tokens)
            raise ValueError(
                f"Cannot read {self.source!r} in the formula. Check its brackets and quotes, and put a name "
                f"that has spaces or signs in backticks, as in `tumour size`.{' To compare, write ==.' * compares}"
            ) from None

    def _translate(self, token: Token, following: str) -> str:
        if token.kind == "range":
            first, last = sorted(map(int, token.text.split(":")))
            return str(list(range(first, last + 1)))
        if token.kind == "text":
            return ascii(re.sub(r"""\\([\\"'])""", r"\1", token.text[1:-1]))
        if token.kind == "number":
            digits = token.text.removesuffix("L")
            return str(int(digits)) if digits.isdigit() else digits
        if token.kind == "sign":
            if token.text in "#@\\":
                raise SyntaxError
            return _SIGNS.get(token.text, token.text)
        if token.text in _WORDS:
            return _WORDS[token.text]
        if method := _method_call(token, following):
            return (method[1] and self._alias(method[1])) + method[2]
        return self._alias(token.name)

    def _alias(self, name: str) -> str:
        alias = f"_{len(self._names)}"
        self._names[alias] = name
        return alias

    def name(self, alias: str | None) -> str:
        """Give the name behind an alias."""
        return self._names.get(alias or "", alias or "")

    def function_of(self, node: ast.expr) -> str | None:
        """Name the function that a node calls, if it calls one."""
        if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name)):
            return None
        return _PACKAGE.sub("", self.name(node.func.id))

    def source_of(self, node: ast.expr) -> str:
        """Give a node as the user wrote it."""
        span = range(node.col_offset, node.end_col_offset or 0)
        inside = [token for token, start in zip(self._tokens, self._starts, strict=True) if start in span]
        return source_of(self._text, inside)
