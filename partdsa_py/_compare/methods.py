"""From what the user lists in `compare` to fitted results."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from partdsa_py._data.dataset import Dataset
from partdsa_py._fixed import FixedGroups
from partdsa_py._guided.models import GuidedDSA, PointScore
from partdsa_py._losses.options import OPTIONS, LossOptions, check_word, is_given, losses_taking
from partdsa_py._model import Model, PartDSA
from partdsa_py._results import Results
from partdsa_py._trees.model import CART

COX = "cox"
_KINDS: dict[str, Any] = {"guided": GuidedDSA, "points": PointScore, "partdsa": PartDSA, "cart": CART}


class Setting(NamedTuple):
    """What all the methods share."""

    dataset: Dataset
    options: LossOptions
    losses: list[str]
    """For partDSA."""
    losses_given: bool
    given: dict[str, Any]
    """The keywords of ``fit`` that the user changed. Each goes to the methods that take it."""
    running: dict[str, Any]
    """The seed and the workers, which no method needs to take."""


def fit_methods(methods: Any, setting: Setting) -> dict[str, Results | None]:
    """Fit each method to all rows, by its name in the table. None stands for the Cox model."""
    entries: dict[str, Any] = {}
    for title, method in _listed(methods):
        expanded = _expanded(method, setting)
        for name, entry in expanded.items():
            name = name if title is None else title if len(expanded) == 1 else f"{title}: {name}"
            if name in entries:
                raise ValueError(
                    f"methods has {name!r} twice. Name them in a dict, as in {{'old': …, 'new': …}}."
                )
            entries[name] = entry
    _refuse_unused([entry for entry in entries.values() if isinstance(entry, Model)], setting)
    return {
        name: _fitted(entry, setting) if isinstance(entry, Model) else entry
        for name, entry in entries.items()
    }


def _listed(methods: Any) -> list[tuple[str | None, Any]]:
    if isinstance(methods, Mapping):
        listed: list[tuple[str | None, Any]] = [(str(title), method) for title, method in methods.items()]
    else:
        listed = [(None, method) for method in (methods if isinstance(methods, list | tuple) else [methods])]
    if not listed:
        raise ValueError("methods is empty. List some, as in ['guided', 'cox'].")
    return listed


def _expanded(method: Any, setting: Setting) -> dict[str, Model | Results | None]:
    """Give the models that one entry stands for."""
    if isinstance(method, Model | Results):
        return {_name_of(method, setting.dataset): method}
    if method is FixedGroups or (isinstance(method, str) and method.lower() == "fixed"):
        raise ValueError(
            'FixedGroups needs its own formula. List FixedGroups.from_formula("Surv(time, status) ~ stage", data).'
        )
    names = {kind: name for name, kind in _KINDS.items()}
    word = names.get(method, method) if isinstance(method, type) else method
    word = check_word(
        "Each of methods",
        word.lower() if isinstance(word, str) else word,
        (*_KINDS, COX),
        "a model that gives groups",
    )
    if word == COX:
        return {"Cox": None}
    if word == "partdsa":
        return {f"partDSA {loss}": _model(PartDSA, setting, loss) for loss in setting.losses}
    if word == "cart":
        return {
            name: _model(CART, setting, loss) for loss, name in setting.dataset.outcome.tree_losses.items()
        }
    return {_KINDS[word].__name__: _model(_KINDS[word], setting, None)}


def _name_of(method: Model | Results, dataset: Dataset) -> str:
    """Name a model that the user made, refusing one of other rows."""
    model = method if isinstance(method, Model) else method._fit.model
    if model is None:
        raise ValueError(
            "compare refits each method, so it cannot take a loaded model. Fit that model again."
        )
    name, own = type(model).__name__, model._dataset
    if not isinstance(model, (FixedGroups, *_KINDS.values())):
        raise TypeError(f"compare takes models that give groups, and a {name} has none.")
    is_same_outcome = own.schema.kind is dataset.schema.kind and own.outcome.has_same_values(dataset.outcome)
    if not (is_same_outcome and np.array_equal(own.case_weights, dataset.case_weights)):
        raise ValueError(
            f"The {name} in methods has other rows, outcomes or case weights than compare was given. Make it from "
            "the same data, with the same left side of the formula, weights and subset."
        )
    return f"{name} {own.schema.variables[0].name}" if isinstance(model, FixedGroups) else name


def _model(kind: type[Model], setting: Setting, loss: str | None) -> Model:
    """Make a model of data that are read already, with only the options that its loss takes."""
    dataset, options = setting.dataset, setting.options
    taken = ("horizon",) if loss is None else dataset.outcome.losses[loss].options
    if "censoring" not in taken:
        dataset = replace(dataset, censoring_design=None)
    unused = {name: getattr(LossOptions, name) for name in OPTIONS if name not in (*taken, "censoring")}
    model = kind.__new__(kind)
    model._set_up(dataset, replace(options, loss=loss, **unused))
    return model


def _keywords_of(model: Any) -> Mapping[str, Any]:
    return model.fit.__kwdefaults__ or {}


def _refuse_unused(models: list[Model], setting: Setting) -> None:
    """Refuse an option that no method would use."""
    for option in OPTIONS:
        is_used = any(is_given(option, model._loss_options, model._dataset) for model in models)
        if is_given(option, setting.options, setting.dataset) and not is_used:
            takers = losses_taking(option, setting.dataset.schema.kind)
            remedy = f", or add {takers[0]!r}" if takers else ""
            raise ValueError(f"{option}= applies to none of these losses. Leave it out{remedy}.")
    if setting.losses_given and setting.losses and not any(isinstance(model, PartDSA) for model in models):
        raise ValueError(
            "losses= is for 'partdsa', which methods does not list. Add it, or leave losses out."
        )
    for keyword in setting.given:
        if not any(keyword in _keywords_of(model) for model in models):
            raise ValueError(f"{keyword}= applies to none of these methods. Leave it out.")


def _fitted(model: Any, setting: Setting) -> Results:
    keywords = setting.given | setting.running
    return model.fit(**{name: value for name, value in keywords.items() if name in _keywords_of(model)})
