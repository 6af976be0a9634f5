import subprocess
import sys

SCRIPT = """
import sys
from windstore.cli.app import app
app(["size", "sizing_classroom"], standalone_mode=False)
assert "scipy.stats" not in sys.modules

import numpy, pyomo.environ as pyo
from pyomo.common.dependencies import scipy
assert scipy.stats.norm.cdf(0) == 0.5
assert numpy.float32 in pyo.native_numeric_types
"""


def test_a_command_leaves_scipy_stats_unloaded_and_pyomo_can_still_use_it():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
