"""Examples in the docs run in an empty folder of their own."""

import pytest


@pytest.fixture(autouse=True)
def _docs_run_elsewhere(request, tmp_path, monkeypatch):
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(tmp_path)
