"""The public interface is a promise. After a deliberate addition, run ``python -m tests.test_interface``."""

import argparse
import importlib
import inspect
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import pytest

import partdsa_py
import r_compat
from partdsa_py._cli import _parser
from partdsa_py._report.summary import Summary
from r_compat._bridge.baseline import RpartBaseline
from r_compat._bridge.report import CrossCheck
from r_compat._mirror.model import PartDSAFit

LISTINGS = Path(__file__).parent / "data" / "interface"
MODULES = ("partdsa_py", "partdsa_py.sklearn", "r_compat")
RETURNED = {"partdsa_py": [Summary], "r_compat": [PartDSAFit, RpartBaseline, CrossCheck]}
"""Classes that are not exported, but whose objects users are given."""
MADE_BY_USERS = ("CART", "FixedGroups", "PartDSA", "Surv")
"""How the names begin of the classes whose constructors are public."""
HEAVY = (
    "charset_normalizer", "dask", "formulaic", "jinja2", "joblib", "lifelines", "matplotlib", "openpyxl",
    "rdata", "rpy2", "scipy", "sklearn", "statsmodels", "tqdm",
)  # fmt: skip


def public_names(module_name):
    """Yield each export and, after a class, the members that this project gave it."""
    if module_name == "partdsa_py.sklearn":
        pytest.importorskip("sklearn")
    module = importlib.import_module(module_name)
    exports = {name: getattr(module, name) for name in module.__all__}
    exports |= {kind.__name__: kind for kind in RETURNED.get(module_name, ())}
    for name, export in sorted(exports.items()):
        yield name, export
        for member in dir(export) if inspect.isclass(export) else ():
            if not member.startswith("_") and is_ours(export, member):
                yield f"{name}.{member}", getattr(export, member)


def is_ours(kind, member):
    if hasattr(kind, "get_params") and member in kind._get_param_names():
        return False  # the default of a parameter, which the signature lists
    value = inspect.getattr_static(kind, member)
    owner = next(base for base in kind.__mro__ if member in vars(base))
    return owner.__module__.startswith(MODULES) and not type(value).__module__.startswith("sklearn")


def is_called(name, value):
    if inspect.isclass(value):
        return name.startswith(MADE_BY_USERS) and value is not PartDSAFit
    return callable(value) and not isinstance(value, property | cached_property)


def parameters(function):
    return [p for p in inspect.signature(function).parameters.values() if p.name != "self"]


def module_listing(module_name):
    for name, value in public_names(module_name):
        bare = [p.replace(annotation=p.empty) for p in parameters(value)] if is_called(name, value) else None
        yield name if bare is None else f"{name}{inspect.Signature(bare)}"


def command_listing(parser=None):
    parser = parser or _parser()
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from command_listing(command)
        elif not isinstance(action, argparse._HelpAction):
            choices = f" {{{','.join(action.choices)}}}" if action.choices else ""
            default = "" if action.default in (None, argparse.SUPPRESS) else f" = {action.default!r}"
            yield f"{parser.prog} {'/'.join(action.option_strings) or action.dest.upper()}{choices}{default}"


def table_listing():
    """List the columns of the tables, R's fields, and the attributes that objects get when they are made."""
    trial = partdsa_py.load_gbsg2()[::3]
    formulas = {
        "censored": "Surv(time, cens) ~ pnodes",
        "numeric": "age ~ pnodes",
        "class": "horTh ~ pnodes",
    }
    for kind, formula in formulas.items():
        results = partdsa_py.PartDSA.from_formula(formula, trial).fit(cv=2, select=2)
        stability = results.stability(n_resamples=2)
        tables = {
            "Results.cv_table": results.cv_table,
            "Results.groups": results.groups,
            "Evaluation.table": results.evaluate(trial).table.T,
            "CrossValidation.table": results.cross_validate(cv=2, n_permutations=0).table,
            "Importance.table": results.importance(cv=2, n_repeats=1).table,
            **{f"Stability.{name}": getattr(stability, name) for name in ("table", "patients", "groups")},
        }
        for name, table in tables.items():
            if kind == "censored" or name in ("Results.groups", "Evaluation.table"):
                yield f"{name}, {kind}: {', '.join(table.columns)}"
    ensembles = {
        "plain": {},
        "leafy": {"leafy": 1, "leafy_num_trees": 5},
        "boost": {"boost": 1, "boost_rounds": 1},
    }
    for name, control in ensembles.items():
        fit = r_compat.partDSA("age ~ .", trial, control={"cut_off_growth": 2, **control})
        yield f"r_compat.partDSA, {name}: {', '.join(sorted(fit))}"
    outcome = partdsa_py.Surv([1, 2], [1, 0])
    yield f"Surv: {', '.join(name for name in dir(outcome) if not name.startswith('_'))}"


def listing(part):
    special = {"command-line": command_listing, "tables": table_listing}
    return [*(special[part]() if part in special else module_listing(part))]


PARTS = (*MODULES, "command-line", "tables")


@pytest.mark.parametrize("part", PARTS)
def test_the_interface_is_the_stored_one(part):
    assert listing(part) == (LISTINGS / f"{part}.txt").read_text("utf-8").splitlines()


@pytest.mark.parametrize("module_name", MODULES)
def test_every_public_name_has_a_docstring_that_names_its_parameters(module_name):
    for name, value in public_names(module_name):
        assert value.__doc__, name
        if is_called(name, value):
            named = [p.name for p in parameters(value) if p.kind != p.VAR_POSITIONAL]
            assert [word for word in named if not re.search(rf"\b{word}\b", value.__doc__)] == [], name


def test_every_export_is_in_the_reference():
    reference = (Path(__file__).parents[1] / "docs" / "reference.md").read_text("utf-8")
    exports = [*partdsa_py.__all__, *r_compat.__all__]
    members = [name for name in dir(partdsa_py.Results) if not name.startswith("_")]
    assert [name for name in (*exports, *members) if f"`{name}" not in reference] == []


def test_importing_the_packages_imports_no_heavy_library():
    """What pandas itself imports is not ours to avoid."""
    script = (
        "import sys, pandas; before = set(sys.modules); import partdsa_py, r_compat; "
        "print(*{name.partition('.')[0] for name in set(sys.modules) - before})"
    )
    imported = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "partdsa_py" in imported.stdout.split()
    assert set(imported.stdout.split()) & set(HEAVY) == set()


if __name__ == "__main__":
    for part in PARTS:
        (LISTINGS / f"{part}.txt").write_text("\n".join(listing(part)) + "\n", "utf-8")
