import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def blank_pictures(monkeypatch):
    """Rendering takes most of a report's time, and many tests look only at its text and files."""
    monkeypatch.setattr("windstore.reports.page._png", lambda figure: "")


@pytest.fixture
def glpk():
    if not shutil.which("glpsol") and not os.environ.get("CI"):
        pytest.skip("GLPK is not installed")
    return "glpk"


@pytest.fixture(params=["highs", "glpk"])
def linear_solver(request):
    return request.getfixturevalue("glpk") if request.param == "glpk" else "highs"


@pytest.fixture
def cbc():
    if not shutil.which("cbc") and not os.environ.get("CI"):
        pytest.skip("CBC is not installed")
    return "cbc"


@pytest.fixture
def gurobi():
    pytest.importorskip("gurobipy")
    return "gurobi"
