"""The settings of a fit, under R's names."""

from collections.abc import Mapping
from math import ceil, inf
from numbers import Real
from typing import Any

import numpy as np

from partdsa_py._for_r import MAX_BRIER_TIMES, MAX_GROUPS, Floats, Rules, Settings, listing, nearest
from r_compat._mirror.fields import Fields

BOOSTING_SIZES = range(2, 6)

_LOSSES = ("default", "L2", "L1", "entropy", "gini", "IPCW", "Brier")


class Control(Fields):
    """What `DSA_control` returns."""

    def __repr__(self) -> str:
        changed = [f"{name.replace('.', '_')}={self[name]!r}" for name in self._changed()]
        return f"DSA_control({', '.join(changed)})"

    def _changed(self) -> list[str]:
        defaults = DEFAULTS | {"minbuck": _default_minbuck(self.minsplit)}
        return [name for name, value in self.items() if value != defaults[name]]

    def _settings(self, rules: Rules) -> Settings:
        return Settings(self.cut_off_growth, ceil(self.minbuck), ceil(self.minsplit), self.MPD, rules=rules)


def DSA_control(
    vfold: int = 10,
    minsplit: float = 20,
    minbuck: float | None = None,
    cut_off_growth: int = 10,
    MPD: float = 0.1,
    missing: str = "impute.at.split",
    loss_function: str = "default",
    wt_method: str = "KM",
    brier_vec: Any = None,
    cox_vec: Any = None,
    IBS_wt: Any = None,
    save_input: bool = False,
    leafy: int = 0,
    leafy_random_num_variables_per_split: int = 4,
    leafy_num_trees: int = 50,
    leafy_subsample: float = 0,
    boost: int = 0,
    boost_rounds: int = 100,
    partial: str | None = None,
    **dotted: Any,
) -> Control:
    """Collect the settings of `partDSA`, as R's ``DSA.control`` does and with its defaults.

    Parameters
    ----------
    vfold : int
        The number of folds; 1 skips cross-validation.
    minsplit : int
        The rows that a box needs to be cut.
    minbuck : int, optional
        The rows with weight that each side of a cut needs; ``round(minsplit / 3)`` by default.
    cut_off_growth : int
        The largest number of groups.
    MPD : float
        The share by which a move must lower the risk.
    missing : {"impute.at.split", "no"}
        "no" refuses missing covariates.
    loss_function : {"default", "L2", "entropy", "gini", "IPCW", "Brier"}
        By default L2, entropy or IPCW, by the outcome. "L1" means L2, as in R, with a warning.
    wt_method : {"KM", "Cox"}
        The censoring model.
    brier_vec : float or list of float, optional
        The Brier times, on the scale of the times given; by default the median follow-up.
    cox_vec : int or list of int, optional
        The columns of the Cox model, counted from 1; negative ones are left out. By default all.
    IBS_wt : float or list of float, optional
        A weight per Brier time; by default ones.
    save_input : bool
        Whether the fit has the fields ``x`` and ``y``.
    leafy : {0, 1}
        Whether to bag.
    leafy_random_num_variables_per_split : int
        How many variables are drawn for each cut.
    leafy_num_trees : int
        The number of members.
    leafy_subsample : float
        The share of the rows that a member draws without replacement; 0 for the bootstrap.
    boost : {0, 1}
        Whether to boost. R then wants `cut_off_growth` to be at most 5, but always tries the sizes 2 to 5.
    boost_rounds : int
        The most rounds.
    partial : {None, "deciles"}
        Whether bagging's step derivatives go by deciles rather than by distinct values.
    **dotted
        Any of these in R's spelling, as in ``**{"cut.off.growth": 5}``.

    Returns
    -------
    Control
        The settings, as attributes and as keys in either spelling.
    """
    values = {name.replace("_", "."): value for name, value in locals().items() if name != "dotted"}
    for name, value in dotted.items():
        key = name.replace("_", ".")
        if key not in values:
            raise TypeError(f"DSA_control has no argument {name!r}. {nearest(key, values)}")
        if not np.array_equal(values[key], DEFAULTS[key]):
            raise TypeError(f"DSA_control got {key!r} in two spellings. Give one of them.")
        values[key] = value
    return Control(_checked(values))


DEFAULTS = {
    name.replace("_", "."): default
    for name, default in zip(DSA_control.__code__.co_varnames, DSA_control.__defaults__ or (), strict=False)
}


def as_control(control: Any) -> Control:
    """Accept what `DSA_control` gave, its arguments as a mapping, or None for the defaults."""
    if isinstance(control, Control):
        return control
    if control is not None and not isinstance(control, Mapping):
        raise TypeError(f"control must come from DSA_control(), not be a {type(control).__name__}.")
    return DSA_control(**(control or {}))


def _default_minbuck(minsplit: float) -> int:
    return round(minsplit / 3)


def _checked(values: dict[str, Any]) -> dict[str, Any]:
    _number(values, "minsplit", 1, 2**31)
    if values["minbuck"] is None:
        values["minbuck"] = _default_minbuck(values["minsplit"])
    _number(values, "minbuck", 1, 2**31)
    _number(values, "MPD", 0)
    _number(values, "leafy.subsample", 0, 1)
    _number(values, "cut.off.growth", 1, MAX_GROUPS, whole=True)
    for name in ("vfold", "leafy.random.num.variables.per.split", "leafy.num.trees", "boost.rounds"):
        _number(values, name, 1, 2**31, whole=True)
    for name in ("leafy", "boost", "save.input"):
        _choice(values, name, (0, 1))
    _choice(values, "missing", ("impute.at.split", "no"))
    _choice(values, "loss.function", _LOSSES)
    _choice(values, "wt.method", ("KM", "Cox"))
    _choice(values, "partial", (None, "deciles"))
    for name in ("brier.vec", "IBS.wt", "cox.vec"):
        values[name] = None if values[name] is None else _vector(name, values[name]).tolist()
    _check_together(values)
    return values


def _check_together(values: dict[str, Any]) -> None:
    n_times, weights = len(values["brier.vec"] or [0]), values["IBS.wt"]
    if n_times > MAX_BRIER_TIMES:
        raise ValueError(f"brier.vec has {n_times} times, and the limit is {MAX_BRIER_TIMES}.")
    if weights is not None and (len(weights) != n_times or min(weights) < 0 or max(weights) == 0):
        raise ValueError(
            f"IBS.wt needs one weight for each of the {n_times} times in brier.vec, none negative and not "
            f"all 0, but is {listing(weights)}."
        )
    if values["leafy"] and values["boost"]:
        raise ValueError("Choose leafy=1 or boost=1, not both.")
    if values["boost"] and values["cut.off.growth"] > BOOSTING_SIZES[-1]:
        raise ValueError(f"With boost=1, cut.off.growth must be at most {BOOSTING_SIZES[-1]}, as in R.")


def _number(values: dict[str, Any], name: str, least: int, most: float = inf, whole: bool = False) -> None:
    value = values[name]
    kind = "a whole number" if whole else "a number"
    expected = f"{kind} from {least}" + (f" to {most}" if most < 2**31 else " up")
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"{name} must be {expected}, not {value!r}.")
    number = float(value)
    if not least <= number <= most or number == inf or (whole and not number.is_integer()):
        raise ValueError(f"{name} must be {expected}, not {value!r}.")
    values[name] = int(number) if number.is_integer() else number


def _choice(values: dict[str, Any], name: str, choices: tuple[Any, ...]) -> None:
    if np.ndim(values[name]) or values[name] not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {values[name]!r}.")


def _vector(name: str, value: Any) -> Floats:
    numbers = np.atleast_1d(value)
    if (
        numbers.dtype.kind not in "fiu"
        or numbers.ndim != 1
        or not (numbers.size and np.isfinite(numbers).all())
    ):
        raise ValueError(f"{name} must be a number or a list of numbers, not {value!r}.")
    return numbers
