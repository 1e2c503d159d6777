"""``--method``: the models that ``partdsa fit`` offers, and the flags that only some of them take."""

import argparse
from typing import Any

import partdsa_py
from partdsa_py._cli.arguments import numbers

_MODELS = {
    "guided": "GuidedDSA",
    "points": "PointScore",
    "partdsa": "PartDSA",
    "cart": "CART",
    "fixed": "FixedGroups",
}
_BY_COVARIATE = ("cuts", "monotone")
FIT_KEYWORDS = (
    *(partdsa_py.PartDSA.fit.__kwdefaults__ or ()),
    "cp",
    "max_conditions",
    "max_points",
    *_BY_COVARIATE,
)


def add_method_flags(parser: argparse.ArgumentParser) -> None:
    """Declare the choice of model, and the keywords that PartDSA lacks."""
    add = parser.add_argument_group("the method", argument_default=argparse.SUPPRESS).add_argument
    add(
        "--method",
        choices=_MODELS,
        default=None,
        metavar="NAME",
        help="guided (steady rules), points (a score), partdsa (default), cart (a tree), or fixed (a group per level)",
    )
    each: dict[str, Any] = {"action": "append"}
    add(
        "--cuts",
        metavar="NAME=PLACES",
        type=_places,
        help="guided, points: such as age=60,65; may be repeated",
        **each,
    )
    add(
        "--monotone",
        metavar="NAME=WAY",
        type=_way,
        help="points: such as bili=1 or albumin=-1; may be repeated",
        **each,
    )
    add("--max-conditions", metavar="N", type=int, help="points: the most lines on the card (default: 8)")
    add("--max-points", metavar="N", type=int, help="points: the most for one condition (default: 4)")
    add("--cp", metavar="SHARE", type=float, help="cart: the least gain of a cut (default: 0)")


def _places(text: str) -> tuple[str, list[float]]:
    name, _, places = text.rpartition("=")
    if not name:
        raise argparse.ArgumentTypeError(
            f"expected a covariate and its cuts, such as age=60,65, not {text!r}"
        )
    return name.strip(), numbers(places)


def _way(text: str) -> tuple[str, int]:
    name, _, way = text.rpartition("=")
    if not name or way.strip() not in ("1", "+1", "-1"):
        raise argparse.ArgumentTypeError(f"expected a covariate and 1 or -1, such as bili=1, not {text!r}")
    return name.strip(), int(way)


def model_for(method: str) -> Any:
    """Give the class of a method."""
    return getattr(partdsa_py, _MODELS[method])


def settings_for(method: str, given: dict[str, Any]) -> dict[str, Any]:
    """Pick the keywords for ``fit``, refusing a flag that the method would ignore."""
    settings = {keyword: given[keyword] for keyword in FIT_KEYWORDS if keyword in given}
    for keyword, value in settings.items():
        flag = f"--{keyword.replace('_', '-')}"
        if not _takes(method, keyword):
            suited = " or ".join(other for other in _MODELS if _takes(other, keyword))
            raise ValueError(f"{flag} does not apply to --method {method}. It is for --method {suited}.")
        if keyword in _BY_COVARIATE:
            settings[keyword] = dict(value)
            if len(settings[keyword]) < len(value):
                raise ValueError(f"{flag} names a covariate twice. Give each once.")
    return settings


def _takes(method: str, keyword: str) -> bool:
    return keyword in (model_for(method).fit.__kwdefaults__ or ())
