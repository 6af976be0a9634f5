import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CASES, ROOT, cases_of, run_program

import windstore
from windstore.data.components import as_array
from windstore.models import sizing

CASE = CASES / "sizing_1.dat"


@pytest.mark.parametrize("solver", [None, "highs"])
@pytest.mark.parametrize(("path", "optimum"), cases_of("sizing"))
def test_cases(path, optimum, solver):
    result = windstore.solve("sizing", path, solver=solver)
    assert result.objective == optimum
    assert result.solver == (solver or "piqp")


def test_piqp_and_highs_build_the_same_store():
    first, second = (windstore.solve("sizing", CASE, solver=name).variables for name in ("piqp", "highs"))
    assert first == pytest.approx(second, abs=0.05)


def test_classroom_instance_as_worked_in_its_header():
    result = windstore.solve("sizing", "sizing_classroom")
    assert result.objective == pytest.approx(49_500)
    assert result.variables == pytest.approx(
        {"energy_capacity": 240, "power_rating": 20, "initial_energy": 0}, abs=1e-3
    )


@pytest.mark.parametrize("segments", [1, 4, 20])
@pytest.mark.parametrize(("path", "optimum"), cases_of("sizing"))
def test_segments_overstate_by_no_more_than_their_bound(path, optimum, segments, linear_solver):
    result = windstore.solve("sizing", path, solver=linear_solver, overrides={"cost_segments": segments})
    assert 0 < result.objective - optimum.expected <= result.expressions["segment_error_bound"]


def test_segment_bound_is_reached_in_the_middle_of_a_piece():
    # One 200 MW piece at 100 MW: the chord gives 20,000 for a square of 10,000, times 0.05 for 24 h.
    flat = {"demand": 100, "wind": 0, "energy_cost": 1e9}
    exact = windstore.solve("sizing", "sizing_classroom", overrides=flat)
    chord = windstore.solve("sizing", "sizing_classroom", overrides=flat | {"cost_segments": 1})
    assert chord.objective - exact.objective == pytest.approx(12_000)
    assert chord.expressions["segment_error_bound"] == pytest.approx(12_000)


@pytest.mark.parametrize("solver", ["piqp", "highs"])
@pytest.mark.parametrize("index", [("s1", 3), ("s2", 17)])
def test_dual_of_the_balance_is_a_finite_difference(index, solver):
    data = windstore.read_data("sizing", CASE)
    instance = windstore.load_instance("sizing", data)
    dual = windstore.solve_instance(instance, solver).dual(instance.balance[index])

    def cost(extra):
        demand = data["demand"] | {index: data["demand"][index] + extra}
        return windstore.solve("sizing", data | {"demand": demand}).objective

    assert dual > 0
    assert dual == pytest.approx((cost(0.1) - cost(-0.1)) / 0.2, rel=1e-3)


def test_energy_that_must_be_burnt_is_reported():
    # 10 MW too much all day, with nowhere to go but the store's losses.
    surplus = {"demand": 90, "wind": 0, "power_min": 100, "charge_efficiency": 0.5}
    assert "burns 240 MWh" in windstore.solve("sizing", "sizing_classroom", overrides=surplus).notes[0]
    assert windstore.solve("sizing", CASE).notes == ()


@given(st.integers(0, 10_000), st.sampled_from([1.0, 0.9]))
def test_random_solutions_keep_the_physics(seed, efficiency):
    random = np.random.default_rng(seed)
    demand, wind = random.uniform(50, 250, (2, 6)), random.uniform(0, 150, (2, 6))
    changes = {"periods": 6, "step_hours": 2, "demand": demand, "wind": wind, "charge_efficiency": efficiency}
    m = windstore.load_instance("sizing", "sizing_classroom", **changes)
    solution = windstore.solve_instance(m)
    charge, discharge, level = as_array(m.charge), as_array(m.discharge), as_array(m.level)
    supply = as_array(m.output).sum(axis=2) + wind - as_array(m.spill) + discharge - charge + as_array(m.unserved)
    assert supply == pytest.approx(demand, abs=1e-5)
    assert m.initial_energy.value + 2 * np.cumsum(efficiency * charge - discharge, axis=1) == pytest.approx(
        level, abs=1e-5
    )
    assert level.max() <= m.energy_capacity.value + 1e-5
    assert np.minimum(charge, discharge).max() < 1e-3
    assert pyo.value(m.total_cost) == pytest.approx(solution.objective)


def test_the_model_checks_its_data_without_our_loader(tmp_path):
    path = tmp_path / "bad.dat"
    path.write_text(windstore.instance_path("sizing_classroom").read_text() + "param power_min := gas 300;")
    with pytest.raises(ValueError, match=r"power_min\[gas\] = 300 is above power_max\[gas\] = 200"):
        sizing.create_model().create_instance(str(path))


def test_the_script_rebuilds_isone(tmp_path):
    assert run_program("python", ROOT / "scripts" / "build_isone.py", "new.dat", folder=tmp_path).returncode == 0
    rebuilt, bundled = (windstore.read_data("sizing", source) for source in (tmp_path / "new.dat", "isone"))
    assert rebuilt == bundled
    assert len(bundled["demand"]) == 150 * 144
    assert sum(bundled["wind"].values()) / sum(bundled["demand"].values()) == pytest.approx(0.2, abs=1e-4)
