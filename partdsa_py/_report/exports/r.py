"""The groups as a function in base R."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from importlib.resources import files

from partdsa_py._data.variable import Variable
from partdsa_py._report.exports.digits import is_read_safely, plain_recipe
from partdsa_py._report.exports.logic import clause_tests, condition_test
from partdsa_py._report.findings import Findings
from partdsa_py._report.recipes import Recipe, recipe_of, steps_of
from partdsa_py._report.tables import group_names
from partdsa_py._rules import simplify
from partdsa_py._rules.card import Card
from partdsa_py._rules.wording import number_text
from partdsa_py._search.partition import variables_in

_OPERATIONS = {
    **{sign: f"({{}} {sign} {{}})" for sign in ("+", "-", "*", "/", "==", "!=", "<", "<=", ">", ">=")},
    **{name: f"{name}({{}})" for name in ("log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "floor")},
    "power": "power({}, {})",
    "negative": "(-{})",
    "and": "({} & {})",
    "or": "({} | {})",
    "not": "(!{})",
    "ceil": "ceiling({})",
    "minimum": "pmin({}, {})",
    "maximum": "pmax({}, {})",
    "fmin": "pmin({}, {}, na.rm = TRUE)",
    "fmax": "pmax({}, {}, na.rm = TRUE)",
    "round": "rounded({}, {})",
    "missing": "NA",
}
_RESERVED = re.compile(r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA(_\w+_)?")


def to_r(findings: Findings) -> str:
    """Give the source of ``predict_group(data)``, which returns an integer per row of a data frame."""
    heading = f"# {findings.method} risk groups: predict_group(data) gives the group of each row"
    if (card := findings.card) is None:
        rules = partial(_rule_lines, findings)
        return f"{heading}.\n{_function('predict_group', findings, variables_in(findings.partition), rules)}"
    points = _function(
        "predict_points", findings, card.positions, partial(_card_lines, card, findings.variables)
    )
    ranges = zip(group_names(findings), card.range_texts(), strict=True)
    lines = [
        "predict_group <- function(data) {",
        *(f"  # {_text(f'{name}: {totals}')[1:-1]}" for name, totals in ranges),
        f"  1L + findInterval(predict_points(data), c({', '.join(map(str, card.thresholds))}))",
        "}\n",
    ]
    return f"{heading}, and predict_points(data) its total.\n{points}\n" + "\n".join(lines)


def _function(name: str, findings: Findings, positions: list[int], write: Callable[["_R"], list[str]]) -> str:
    """Wrap some lines in a function, with the variables and the helpers that they need."""
    helpers = _helpers()
    used = [findings.variables[position] for position in positions]
    language = _R(_local_names(used, taken={"data", "group", "points", *helpers}))
    rules = write(language)
    lines = [*language.definitions(), *[""] * bool(used), *rules]
    body = "\n".join(f"  {line}".rstrip() for line in lines)
    for helper, source in reversed(helpers.items()):
        if re.search(rf"\b{helper}\(", body):
            body = f"{source}\n\n{body}"
    return f"{name} <- function(data) {{\n{body}\n}}\n"


def _rule_lines(findings: Findings, language: "_R") -> list[str]:
    variables, lines = findings.variables, ["group <- integer(nrow(data))"]
    groups = zip(group_names(findings), simplify(findings.partition, variables, routing=True), strict=True)
    for group, (name, clauses) in enumerate(groups, start=1):
        test = " |\n        ".join(clause_tests(clauses, variables, language))
        comment = f"# {_text(name)[1:-1]}"
        lines += [comment, f"group[{test}] <- {group}L" if all(clauses) else f"group[] <- {group}L"]
    return [*lines, "group"]


def _card_lines(card: Card, variables: Sequence[Variable], language: "_R") -> list[str]:
    lines = ["points <- integer(nrow(data))"]
    for condition, points in card.items:
        test = condition_test(condition, variables[condition.variable], language)
        lines.append(f"points <- points + {points}L * (({test}) %in% TRUE)")
    return [*lines, "points"]


class _R:
    """The parts of a rule in R, where each variable is first computed under a local name."""

    both, either = " & ", " | "

    def __init__(self, names: dict[Variable, str]) -> None:
        self.names = names
        self.cuts: dict[Variable, list[float]] = {variable: [] for variable in names}

    def compare(self, variable: Variable, sign: str, cut: float) -> str:
        self.cuts[variable].append(cut)
        return f"{self.names[variable]} {sign} {_number(cut)}"

    def among(self, variable: Variable, levels: list[str], negated: bool) -> str:
        test = f"{self.names[variable]} %in% {_texts(levels)}"
        return f"!({test} | {self.is_missing(variable, False)})" if negated else test

    def is_missing(self, variable: Variable, negated: bool) -> str:
        return f"{'!' * negated}is.na({self.names[variable]})"

    def definitions(self) -> list[str]:
        """Compute the variables. The rules must have been written, for their cuts matter."""
        lines = []
        for variable, name in self.names.items():
            recipe = plain_recipe(variable)
            constants = [step[1] for step in steps_of(recipe) if step[0] == "number"]
            reader = _Reader([*self.cuts[variable], *constants])
            is_number = variable.kind == "numeric"
            lines.append(
                f"{name} <- {reader.number(recipe) if is_number else reader.level(recipe, variable.levels)}"
            )
        return lines


class _Reader:
    """Writes the recipes within one variable, which is compared with `cuts`."""

    def __init__(self, cuts: Sequence[float]) -> None:
        self.misread = [cut for cut in dict.fromkeys(cuts) if _number(cut) != number_text(cut)]

    def number(self, recipe: Recipe) -> str:
        match recipe:
            case "column", name:
                numbers = f"as_number(column({_text(name)}))"
                if not self.misread:
                    return numbers
                exact, decimals = (", ".join(map(write, self.misread)) for write in (_number, number_text))
                return f"as_written({numbers}, c({decimals}), c({exact}))"
            case "number", value:
                return f"({_number(value)})" if value < 0 else _number(value)
            case "text", text:
                return f"as_number({_text(text)})"
            case "in", operand, levels:
                return f"is_among({self.level(operand, levels)}, {_texts(levels)})"
            case "isna", operand:
                return f"is.na({self.level(operand, ())})"
            case "where", condition, yes, no:
                return f"pick({self.number(condition)}, {self.number(yes)}, {self.number(no)})"
            case "-", ("column", end), ("column", start):
                return f"difference(column({_text(end)}), column({_text(start)}))"
        return _OPERATIONS[recipe[0]].format(*map(self.number, recipe[1:]))

    def level(self, recipe: Recipe, levels: Sequence[str]) -> str:
        match recipe:
            case "where", condition, yes, no:
                return f"pick({self.number(condition)}, {self.level(yes, levels)}, {self.level(no, levels)})"
            case "column", name:
                value = f"column({_text(name)})"
            case "text", text:
                value = _text(text)
            case _:
                value = f"in_full({self.number(recipe)})"
        return f"as_level({value}, {_texts(levels)})"


def _helpers() -> dict[str, str]:
    """Read the R functions that the rules may need. Each uses only those before it."""
    blocks = files(__package__).joinpath("helpers.R").read_text("ascii").strip().split("\n\n")
    return {re.findall(r"(?m)^(\w+) <-", block)[0]: re.sub("(?m)^", "  ", block) for block in blocks}


def _local_names(variables: Sequence[Variable], taken: set[str]) -> dict[Variable, str]:
    names = {}
    for variable in variables:
        prefix = "" if plain_recipe(variable) == recipe_of(variable) else "inside_"
        name = re.sub(r"[^A-Za-z0-9_.]+", "_", prefix + variable.name).strip("_")
        name = name if name[:1].isalpha() and not _RESERVED.fullmatch(name) else f"x_{name}"
        while name in taken:
            name += "_"
        names[variable] = name
        taken.add(name)
    return names


def _number(value: float) -> str:
    """Write hexadecimal where R could misread the decimal: it builds digits and powers of ten in floats."""
    _, digits, exponent = Decimal(number_text(value)).as_tuple()
    if len(digits) <= 15 and abs(int(exponent)) <= 22 and is_read_safely(value):
        return number_text(value)
    return float(value).hex()


def _texts(texts: Sequence[str]) -> str:
    if not texts:
        return "character()"
    return _text(texts[0]) if len(texts) == 1 else f"c({', '.join(map(_text, texts))})"


def _text(text: str) -> str:
    """Write a string in ASCII, which reads the same in every locale."""
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + re.sub("[^ -~]", lambda match: f"\\U{{{ord(match[0]):x}}}", escaped) + '"'
