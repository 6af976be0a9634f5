import pytest
from support import cases_of, refusal

import windstore


@pytest.mark.parametrize(("path", "optimum"), cases_of("prescient"))
def test_cases_with_a_solver(path, optimum, linear_solver):
    result = windstore.solve("prescient", path, solver=linear_solver)
    assert (result.objective, result.solver) == (optimum, linear_solver)
    schedule = result.tables()["by_period"]
    assert (schedule.charge * schedule.discharge == 0).all()


@pytest.mark.parametrize(
    ("changes", "status", "message"),
    [
        (["initial_energy=2"], 2, "initial_energy = 2 is above energy_capacity = 1.5"),
        (["curtailment=2"], 2, "must be 0 or 1"),
        (["wind=0.1", "final_energy=1"], 3, "can only end from 0 to 0.4 MWh"),
        (["wind=1.6", "price=5", "curtailment=0"], 3, "in period 3 neither the grid nor the store"),
    ],
)
def test_refusals(changes, status, message):
    assert message in refusal(
        "solve", "prescient", "prescient_classroom", *(f"--set={c}" for c in changes), status=status
    )


def test_a_case_that_highs_presolve_calls_infeasible(linear_solver):
    """The line takes 0.5 MWh a period, so the 0.7 MWh stored leaves 0.2 to be sold at −9. All 0.7 wear at 3."""
    data = {"step_hours": 0.25, "price": [0, -9], "wind": [1, 0], "export_limit": 2, "import_limit": 2}
    store = {"energy_capacity": 1, "power_rating": 5, "initial_energy": 1, "final_energy": 0}
    m = windstore.load_instance("prescient", data | store, discharge_efficiency=0.7, degradation_cost=3)
    assert windstore.solve_instance(m, linear_solver).objective == pytest.approx(-9 * 0.2 - 3 * 0.7)
