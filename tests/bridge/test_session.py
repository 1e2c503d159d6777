"""Starting R leaves the process fit for other work."""

import subprocess
import sys

from tests.support.embedded_r import need_r

SCRIPT = """
import os
from r_compat._bridge.session import require_packages
before = os.environ.get("LD_LIBRARY_PATH")
require_packages("rpart")
assert os.environ.get("LD_LIBRARY_PATH") == before
"""


def test_workers_that_start_later_do_not_inherit_rs_library_path():
    need_r()
    subprocess.run([sys.executable, "-W", "ignore", "-c", SCRIPT], check=True)
