"""R's Surv columns in a formula. A table holds each as plain columns, such as y.time and y.status."""

from itertools import pairwise

from partdsa_py._data.file_notes import FileNotes
from partdsa_py._data.formula import split_formula
from partdsa_py._data.messages import in_formula, listing
from partdsa_py._data.tokens import Token, source_of


def spelt_out(formula: str, notes: FileNotes) -> str:
    """Write ``y ~ …`` and ``Surv(y, cause=…) ~ …`` with the plain columns, and likewise ``- y``."""
    (left, right), columns = split_formula(formula), notes.surv_columns

    def parts(token: Token, sign: str) -> str:
        return sign.join(map(in_formula, columns[token.name].parts))

    for before, token in reversed(list(pairwise(right))):
        if before.text == "-" and token.name in columns:
            formula = _replaced(formula, token, parts(token, " - "))
    found = [token for token in left if token.name in columns]
    if not found:
        return formula
    if found[0].name in notes.refusals:
        raise ValueError(notes.refusals[found[0].name])
    if (causes := columns[found[0].name].causes) and "cause" not in (token.text for token in left):
        raise ValueError(
            f"{source_of(formula, left)!r} has the competing events {listing(causes)}. Name the one of interest, "
            f"as in Surv({found[0].text}, cause={causes[0]!r})."
        )
    written = parts(found[0], ", ")
    return _replaced(formula, found[0], f"Surv({written})" if len(left) == 1 else written)


def _replaced(formula: str, token: Token, text: str) -> str:
    return formula[: token.start] + text + formula[token.start + len(token.text) :]
