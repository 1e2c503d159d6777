"""The description of one covariate."""

from typing import Literal, NamedTuple

Kind = Literal["numeric", "ordered", "unordered"]

UNSEEN_LEVEL = -1.0
"""The code of a level that training never saw. A missing value is coded NaN."""


class Variable(NamedTuple):
    """A covariate as training saw it. A category is coded by its position in `levels`."""

    name: str
    kind: Kind = "numeric"
    levels: tuple[str, ...] = ()
    has_missing: bool = False
    expression: str | None = None
    """How a formula computes it from columns; None if it is the column `name` as it stands."""
    is_whole: bool = False
    """Whether it is a number that was whole in every row."""
    values: tuple[float, ...] = ()
    """The distinct values of a number that had only a few, ascending."""
    label: str = ""
    unit: str = ""
    level_labels: tuple[str, ...] = ()
    """One for each of `levels`, or else of `values`. `Words.applied_to` sets these three."""

    @property
    def title(self) -> str:
        """What to call it in a table or a figure."""
        return self.label or self.name

    @property
    def title_with_unit(self) -> str:
        """Such as "Age (years)"."""
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def level_titles(self) -> tuple[str, ...]:
        """What to call each of `levels`, or else of `values`."""
        return self.level_labels or self.levels or tuple(repr(v).removesuffix(".0") for v in self.values)
