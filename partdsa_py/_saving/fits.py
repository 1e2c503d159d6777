"""A fit, with the groups of every size, as JSON values."""

from math import inf
from typing import Any

from partdsa_py._checks import is_whole
from partdsa_py._data.outcomes import Outcome
from partdsa_py._data.schema import Schema
from partdsa_py._estimates.groups import Estimates
from partdsa_py._estimates.saved import entry, read_amounts, read_numbers, require, to_json
from partdsa_py._fitting.fit import FIXED, Description, Fit, Grouping
from partdsa_py._fitting.sizes import Sizes
from partdsa_py._saving.partitions import card_from_dict, card_to_dict, partition_from_list, partition_to_list

_RISKS = ("train_risk", "cv_risk", "cv_se")
_NOT_REACHED = "not reached"


def fit_to_dict(fit: Fit, shown_size: int) -> dict[str, Any]:
    """Describe a fit and the size that its results show."""
    groupings = [fit.grouping(len(partition)) for partition in fit.sizes.partitions]
    return {
        "method": fit.method,
        "schema": fit.schema.to_dict(),
        "description": description_to_dict(fit.description),
        "chosen_size": fit.chosen_size,
        "shown_size": shown_size,
        "honest": fit.is_honest,
        **{name: to_json(getattr(fit.sizes, name)) for name in _RISKS},
        "groupings": list(map(grouping_to_dict, groupings)),
        "explained": None if fit.sizes.explained is None else to_json(fit.sizes.explained),
        "cards": None if fit.sizes.cards is None else list(map(card_to_dict, fit.sizes.cards)),
    }


def fit_from_dict(saved: dict[str, Any]) -> tuple[Fit, int]:
    """Check and read what `fit_to_dict` gave."""
    schema = Schema.from_dict(saved["schema"])
    groupings = [grouping_from_dict(grouping, schema) for grouping in saved["groupings"]]
    by_size = {len(grouping.partition): grouping for grouping in groupings}
    is_fixed = saved["method"] == FIXED
    has_first = len(by_size) == 1 if is_fixed else list(by_size)[:1] == [1]
    require(has_first and list(by_size) == sorted(by_size), "groupings", "in order of size")
    for name in ("chosen_size", "shown_size"):
        require(is_whole(saved[name]) and saved[name] in by_size, name, "the size of a saved partition")
    require(isinstance(saved["method"], str), "method", "text")
    require(isinstance(saved["honest"], bool), "honest", "true or false")
    risks = [
        read_numbers(saved, name, (len(by_size),), gaps=is_fixed or name != "train_risk") for name in _RISKS
    ]
    sizes = Sizes([grouping.partition for grouping in by_size.values()], risks[0], risks[1], risks[2])
    if saved["explained"] is not None:
        sizes = sizes._replace(explained=read_numbers(saved, "explained", (len(by_size),)))
    if saved["cards"] is not None:
        cards = [card_from_dict(card, schema.variables) for card in saved["cards"]]
        require([len(card.thresholds) + 1 for card in cards] == list(by_size), "cards", "one for each size")
        sizes = sizes._replace(cards=cards)
    description = description_from_dict(saved["description"])
    fit = Fit(
        saved["method"],
        schema,
        sizes,
        saved["chosen_size"],
        lambda p: by_size[len(p)],
        lambda: description,
        saved["honest"],
    )
    return fit, saved["shown_size"]


def grouping_to_dict(grouping: Grouping) -> dict[str, Any]:
    """Describe a partition and its estimates."""
    return {"partition": partition_to_list(grouping.partition), "estimates": grouping.estimates.to_dict()}


def grouping_from_dict(saved: dict[str, Any], schema: Schema) -> Grouping:
    """Check and read what `grouping_to_dict` gave."""
    partition = partition_from_list(saved["partition"], schema.variables)
    estimates = estimates_from_dict(saved["estimates"], schema.kind)
    require(len(estimates.predictions()) == len(partition), "estimates", "one for each group")
    return Grouping(partition, estimates)


def estimates_from_dict(saved: Any, kind: type[Outcome]) -> Estimates:
    """Check and read the estimates of one partition."""
    require(entry(saved, "kind") == kind.name, "estimates", "of the outcome's kind")
    return kind.estimates.from_dict(saved)


def description_to_dict(description: Description) -> dict[str, Any]:
    """Describe the facts, notes and ranges of a fit."""
    return {
        "facts": list(map(list, description.facts)),
        "notes": list(description.notes),
        "cautions": list(description.cautions),
        "extents": [[position, *extent] for position, extent in description.extents.items()],
        "n_rows": description.n_rows,
        "follow_up": _NOT_REACHED if description.follow_up == inf else description.follow_up,
        "methods": list(description.methods),
    }


def description_from_dict(saved: dict[str, Any]) -> Description:
    """Check and read what `description_to_dict` gave."""
    facts, notes = tuple((name, text) for name, text in saved["facts"]), tuple(saved["notes"])
    require(all(isinstance(text, str) for texts in (*facts, notes) for text in texts), "facts", "text")
    extents = {int(position): (float(low), float(high)) for position, low, high in saved["extents"]}
    cautions = tuple(saved["cautions"])
    require(all(text in notes for text in cautions), "cautions", "among the notes")
    n_rows, follow_up, methods = saved["n_rows"], saved["follow_up"], saved["methods"]
    require(n_rows is None or (is_whole(n_rows) and n_rows > 0), "n_rows", "a number of rows")
    if follow_up is not None:
        follow_up = inf if follow_up == _NOT_REACHED else float(read_amounts(saved, "follow_up", ()))
    require(isinstance(methods, list) and all(isinstance(text, str) for text in methods), "methods", "text")
    return Description(facts, notes, extents, n_rows, follow_up, tuple(methods), cautions)
