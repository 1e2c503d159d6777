"""Words that mean "unknown", and words for being alive or dead, as registries and trials spell them."""

import re
from collections.abc import Sequence
from typing import Any

from partdsa_py._data.cautions import caution
from partdsa_py._data.messages import listing
from partdsa_py._data.remedies import mark_as_missing
from partdsa_py._data.values import label, loosely

# A code may come first, as in "9: Unknown" or "1:DECEASED".
_CODE = r"(?:-?\d+ ?[:=,.)-]? ?)?"
_UNKNOWN = re.compile(
    rf"""[\W_]* (?: {_CODE.replace(" ", "[ ]")} [\[(<]?
        (?: (?:[\w/ ]+ [ _/-])? (?:unknown | missing)
          | (?:unknown | missing) [ ]* (?:[;,/(:-] | (?:if|whether|or|stage|grade|status)\b) .*
          | (?:not|no)[ _-] (?: available | applicable | reported | evaluated | evaluable | known | stated | done
                | recorded | assessed | collected | documented | provided | determined | asked | answer | data
                | information | allowed[ ]to[ ]collect | specified ) (?:[;,/].*)?
          | .* \( (?:missing|unknown) [^)]* | n/a[ ].*
          | unk | unkn | ukn | n/a | n/k | n/d | nan | <na | blank(?:\(s)? | refused | declined | unavailable
          | (?:don['’]?t|do[ ]not)[ ]know | cannot[ ]be[ ](?:assessed|determined) | discrepancy | pending
          | undetermined | unspecified | unstaged | nask | asku | navu | unbekannt | inconnue? | desconocido
        ) )? [\])>]?""",
    re.VERBOSE,
)
_GAP = re.compile(r"'?-{2,}|\?+|\.+|_*")
# Among the levels of a covariate these may be real: the north-east, sodium, the genotype null.
_UNKNOWN_STATUS = frozenset({"-", "u", "uk", "na", "nd", "ne", "ni", "nk", "nr", "null"})
_UNKNOWN_CODES = (9, 99, 999, 9999, 88, 98, 888, 998, -9, -99, -999)
_CENSORING_NAME = re.compile(
    r"(\w+[_. ])?(cnsr\w*|censor(ed|ing)?([_. ]?(flag|ind|indicator|yn))?|alive|survived)", re.I
)
_CENSORING_LABEL = re.compile(r"\b1 ?(=|:|if|for) ?(censored|alive)", re.I)
_ALIVE = re.compile(rf"{_CODE}(alive|living|censor(ed)?|survived|well|(disease|event)[ -]?free|no event)\b.*")
_DEAD = re.compile(rf"{_CODE}(dead|deceased|died|death|event|yes|recurred|relapsed?|progress\w+)\b.*")


def means_unknown(value: Any) -> bool:
    """Tell whether a value is a word for "unknown", such as "[Not Available]" or "9: Unknown"."""
    if not isinstance(value, str):
        return False
    text = loosely(value)
    # Signs alone, such as + and -, are the results of a test.
    return bool((_UNKNOWN if any(map(str.isalpha, text)) else _GAP).fullmatch(text))


def means_alive(value: Any) -> bool:
    """Tell whether a status says that the event has not happened."""
    return isinstance(value, str) and bool(_ALIVE.fullmatch(loosely(value)))


def marks_censoring(name: str, description: str) -> bool:
    """Tell whether a column's name or label says that 1 is no event. GBSG2's `cens` says nothing."""
    return bool(_CENSORING_NAME.fullmatch(name) or _CENSORING_LABEL.search(description))


def says_no_then_yes(statuses: Sequence[Any]) -> bool:
    """Tell whether labels are surely those of a censoring and of the event, in that order."""
    if len(statuses) != 2:
        return False
    first, second = (loosely(label(status)) for status in statuses)
    return (means_alive(first) or first == "no") and bool(_DEAD.fullmatch(second)) and not means_alive(second)


def unknown_codes(numbers: Sequence[float]) -> list[float]:
    """Pick the likes of 9 from the few codes of a status, such as 0, 1 and 9."""
    if set(numbers) == {-1, 0, 1}:
        return [-1]
    others = [number for number in numbers if number not in _UNKNOWN_CODES]
    is_coded = len(others) > 1 and all(number in range(5) for number in others)
    return [number for number in numbers if number in _UNKNOWN_CODES] if is_coded else []


def likely_event(statuses: Sequence[Any]) -> Any:
    """Pick the status to show in an example of how to name the event."""
    dead = [value for value in statuses if _DEAD.fullmatch(loosely(label(value)))]
    others = [value for value in statuses if not (means_unknown(value) or means_alive(value))]
    return dead[0] if dead else (others or statuses)[-1]


def check_unmatched(
    name: str, unmatched: Sequence[Any], wanted: Sequence[str], codes: Sequence[Any] = ()
) -> None:
    """Point out values that a comparison takes for "no", though they are unknown or nearly `wanted`.

    `codes` are numbers that seem to mean "unknown" in this column.
    """
    alike = set(map(loosely, wanted))
    plain = {value: loosely(label(value)) for value in unmatched}
    unknown = [
        value
        for value, text in plain.items()
        if means_unknown(value) or text in _UNKNOWN_STATUS or value in codes
    ]
    near = [value for value, text in plain.items() if text in alike]
    if any(map(means_unknown, wanted)) or any(label(code) in wanted for code in codes):
        unknown = []  # the comparison is there to deal with them
    remedies = ["Respell those that mean the same."] * bool(near)
    if unknown:
        remedies.append(f"If they are unknown, {mark_as_missing(name, unknown)}.")
    if remedies:
        caution(
            f"{name!r} also has {listing(near + unknown)}, which will not count as {listing(wanted)} but as "
            f"known to differ from it. {' '.join(remedies)}"
        )
