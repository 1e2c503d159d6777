"""R's named lists."""

from collections.abc import Iterator, Mapping
from typing import Any

from partdsa_py._for_r import nearest

_ELSEWHERE = {
    "predict": "As in R, call predict(fit, newdata).",
    "trim": "As in R, call trim(fit, size).",
    "summary": "Print the fit for R's text. For one that is no ensemble, try fit.to_results().summary().",
}


class Fields(Mapping[str, Any]):
    """Values under R's names. As an attribute or a key, a name may have underscores for its dots."""

    _LAZY: tuple[str, ...] = ()
    """The fields that a subclass works out as properties."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> Any:
        dotted = str(name).replace("_", ".")
        if dotted in self._values:
            return self._values[dotted]
        if dotted in self._LAZY:
            return getattr(self, dotted.replace(".", "_"))
        raise KeyError(f"There is no field {name!r}. {_ELSEWHERE.get(dotted) or nearest(dotted, self)}")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or hasattr(type(self), name):  # the second: a property has failed
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"{name} cannot be changed. Call DSA_control or partDSA again instead.")
        super().__setattr__(name, value)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._values, *self._LAZY]))

    def __len__(self) -> int:
        return len({*self._values, *self._LAZY})

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(name.replace(".", "_") for name in self)})

    # Mapping would compare the values, and arrays have no single truth.
    __eq__ = object.__eq__
    __hash__ = object.__hash__


def take_dotted(function: str, dotted: Mapping[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Add keywords in R's spelling to the arguments `given`, which are None where they were left out."""
    for name, value in dotted.items():
        key = name.replace(".", "_")
        if key not in given:
            raise TypeError(f"{function} has no argument {name!r}. {nearest(key, given)}")
        if given[key] is not None:
            raise TypeError(f"{function} got both {name!r} and {key!r}. Give one of them.")
        given[key] = value
    return given
