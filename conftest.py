"""Examples in the docs run in an empty folder of their own."""

import gc
import os

import pytest

# Tests run side by side, and threads for every core in each would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """Pyomo makes so many objects that the collector would keep walking over all the modules and tests."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def _docs_run_elsewhere(request, tmp_path, monkeypatch):
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(tmp_path)
