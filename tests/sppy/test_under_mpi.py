"""The commands of docs/pyomo.md, under real MPI. They are skipped where that is not installed."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from support import ROOT

PAGE = (ROOT / "docs" / "pyomo.md").read_text(encoding="utf-8")
VARIABLES = "\n".join(re.findall(r'(?m)^[A-Z]+=".*', PAGE))
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}


@pytest.mark.skipif(not (shutil.which("mpiexec") and find_spec("mpi4py")), reason="MPI is not installed")
@pytest.mark.parametrize("command", re.findall(r"(?m)^mpiexec .*", PAGE))
def test_each_method_reaches_the_optimum(command, tmp_path):
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    # A process that has loaded MPI leaves variables behind, which would confuse a new mpiexec.
    outside = {name: value for name, value in os.environ.items() if not name.startswith(("OMPI_", "PMIX_"))}
    script = ["sh", "-c", f"{VARIABLES}\n{command}"]
    done = subprocess.run(
        script, cwd=tmp_path, env=outside | path | OPEN_MPI, capture_output=True, text=True, timeout=250
    )
    assert done.returncode == 0, done.stderr
    optimum = 835.68 if "$BIDS" in command else 49_500
    if "--EF" in command:
        assert float(re.search(r"EF objective: (\S+)", done.stdout)[1]) == pytest.approx(optimum, rel=1e-5)
        return
    bound, incumbent = map(float, re.findall(r"([\d.]+) +([\d.]+) +\S+%", done.stdout)[-1])
    assert bound == pytest.approx(optimum, rel=1.1e-4)
    assert incumbent == pytest.approx(optimum, rel=1e-2 if "lshaped" in command else 1.1e-4)
