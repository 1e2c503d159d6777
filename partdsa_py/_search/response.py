"""The one form in which every loss reaches the search."""

from dataclasses import dataclass
from typing import Literal

from partdsa_py._arrays import Flags, Floats

Cost = Literal["squared", "log", "absolute"]


@dataclass(frozen=True)
class Response:
    """Response columns `y` and weights `w`, both rows × columns, and column weights `a`.

    The risk is ``Σ_k a[k] · Σ_i w[i,k] · cost(y[i,k], m[group(i),k]) / Σ_i w[i,k]``, where the cost is

    - ``"squared"``: ``(y − m)²``, with m the group's mean;
    - ``"log"``: ``y·log(y/m) − (y − m)``, with m the group's mean. Class indicators make this the entropy,
      and events ÷ exposure, weighted by exposure, half the deviance;
    - ``"absolute"``: ``|y − m|`` for y of 0 or 1, with m the group's majority.
    """

    y: Floats | Flags
    """Indicators may be flags, which take an eighth of the memory."""
    w: Floats
    a: Floats
    cost: Cost = "squared"
    worst_column: bool = False
    """Compare partitions on their largest column risk, weighted by ``a / max(a)``, not on the sum."""
    offset: Floats | None = None
    """Added to each row's cost in each column, whatever its group."""
    prior_weight: float = 1.0
    """For held-out ``"log"`` costs, which must stay finite: this weight of the overall mean joins each group."""
