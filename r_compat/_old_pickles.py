"""A pickle names the module of each class in it, and those of version 1.0.0 have since moved."""

import sys

from r_compat._mirror import boost, control, inputs, leafy, model


def restore_module_names() -> None:
    """Let ``r_compat._model`` and the like stand for the modules of the mirror."""
    for module in (boost, control, inputs, leafy, model):
        sys.modules[module.__name__.replace("._mirror.", "._")] = module
