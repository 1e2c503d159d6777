"""Running R itself, through rpy2. Nothing here needs R until it is called."""

from r_compat._bridge.baseline import rpart_baseline
from r_compat._bridge.checking import cross_check

__all__ = ["cross_check", "rpart_baseline"]
