"""R inside the tests' own process."""

import os

import pytest

from r_compat._bridge.session import require_packages


def need_r(*packages):
    """Skip without R, rpy2 or these packages, but fail in CI."""
    try:
        require_packages("survival", "rpart", *packages)
    except ImportError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


def r(code):
    """Evaluate R code that a test has written."""
    need_r()
    from rpy2 import rinterface

    return rinterface.evalr(code)
