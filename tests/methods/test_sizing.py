import numpy as np
import pytest
from hypothesis import given
from support import small_system
from support.sizing import few, seeds

import windstore
from windstore.methods.sizing.days import dispatch
from windstore.methods.sizing.tiling import tiled
from windstore.solvers import ahead
from windstore.solvers.program import Settings
from windstore.studies.size.system import System


@few
@given(seeds)
def test_each_days_cut_lies_below_its_cost_everywhere(seed):
    days, random = (
        System.of(windstore.read_data("sizing", small_system(seed)), Settings()).days,
        np.random.default_rng(seed),
    )
    sizes = [np.zeros(3), np.array([0, 9.0, 0]), *(random.uniform([50, 0, 0], [400, 60, 50]) for _ in range(3))]
    results = [dispatch(days, size, "") for size in sizes]
    for here, known in zip(sizes, results, strict=True):
        for there, other in zip(sizes, results, strict=True):
            assert (known.cost + known.slope @ (there - here) <= other.cost + 1e-2).all()


def test_tiled_days_are_the_compiled_model_and_only_then_is_the_head_start_used(monkeypatch):
    data = windstore.read_data("sizing", small_system(3))
    expected = windstore.solve("sizing", data).objective
    with ahead.solving_ahead(lambda: tiled(System.of(data, Settings()).days).program):
        edited = windstore.solve("sizing", data | {"energy_cost": 1e9}).objective
        monkeypatch.setattr(ahead.piqp, "solve", None)
        assert windstore.solve("sizing", data).objective == pytest.approx(expected, rel=1e-8)
    assert edited > expected + 1


def test_size_on_tiled_days_and_its_curve(monkeypatch):
    monkeypatch.setattr("windstore.studies.size.system._FEW_VARIABLES", 0)
    result = windstore.size(small_system(3))
    assert result.objective == pytest.approx(windstore.solve("sizing", small_system(3)).objective, rel=1e-8)
    assert result.saving_curve.saving.idxmax() == 4 and result.saving_curve.saving.max() == pytest.approx(
        result.saving, rel=1e-4
    )
