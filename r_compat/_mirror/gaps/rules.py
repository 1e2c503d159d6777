"""Where R's search differs between the kinds of outcome, by the name that the compiled search has for each."""

from typing import Literal, NamedTuple

from partdsa_py._for_r import Rules


class SearchRules(NamedTuple):
    """What the search with gaps does for one kind."""

    outside: Literal["free", "one mean", "zero"]
    """How a substitution scores the rows outside its pieces: they cost nothing, or are predicted so."""
    fills_by_class: bool = False
    cuts_by_impurity: bool = False
    """Whether cuts come from R's routine for impurity, rather than the one for sums of squares."""
    allows_empty_groups: bool = True


RULES: dict[Rules, SearchRules] = {
    "r_numeric": SearchRules("one mean"),
    "r_classes": SearchRules("free", fills_by_class=True, cuts_by_impurity=True),
    "r_survival": SearchRules("zero", allows_empty_groups=False),
}
