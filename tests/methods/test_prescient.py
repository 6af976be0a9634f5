import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CASES, assert_physical, cases_of, cli_json

import windstore
from windstore import NoOptimumError, Plant

FAST = "merit order (exact)"


@pytest.mark.parametrize(("path", "optimum"), cases_of("prescient"))
def test_cases_by_the_default_method(path, optimum):
    assert cli_json("solve", "prescient", path)["objective"] == optimum


def test_the_method_that_ran_is_named():
    classroom = cli_json("solve", "prescient", "prescient_classroom")
    assert (classroom["objective"], classroom["solver"]) == (pytest.approx(120), FAST)
    for case in ("no_burning", "behind_a_line", "floor", "credit", "cycle_budget", "terms"):
        assert cli_json("solve", "prescient", CASES / f"prescient_{case}.dat")["solver"] == FAST
    assert cli_json("solve", "prescient", "prescient_classroom", "--solver", "highs")["solver"] == "highs"


@st.composite
def problems(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))

    def pick(*options):
        return options[random.integers(len(options))]

    plant = {
        "step_hours": pick(0.25, 1),
        "export_limit": 2,
        "energy_capacity": pick(0, 1, 3, 3, math.inf),
        "power_rating": pick(0.7, 2, 5),
        "charge_efficiency": pick(1, 0.8),
        "discharge_efficiency": pick(1, 0.7),
        "import_limit": pick(0, 1, 2),
        "curtailment": pick(1, 1, 0),
        "degradation_cost": pick(0, 4),
        "self_discharge": pick(0, 0.2),
        "production_credit": pick(0, 0, 15),
        "cycles_per_year": pick(math.inf, math.inf, math.inf, 0, 600),
    }
    plant["import_fee"], plant["export_fee"] = pick((0, 0), (0, 0), (8, 3), (-6, 25), (12, -9), (7, -7), (-7, 7))
    size = pick(1, 5, 14)
    room = min(plant["energy_capacity"], 2)
    floor = plant["energy_min"] = pick(0, 0, room / 4)
    return plant, {
        "price": random.normal(pick(0, 30), 20, size).round(pick(-1, 2)),
        "wind": random.uniform(-1, pick(2, 2.5), size).clip(0),
        "credit": pick(0, 1) * random.normal(pick(-20, 0, 20), 20, size).round(pick(-1, 2)),
        "initial_energy": pick(floor, room / 2, room),
        "final_energy": pick(None, None, floor, room / 2),
    }


def solved(plant, series, **options):
    try:
        result = windstore.solve("prescient", plant | series, **options)
    except NoOptimumError as error:
        return error.status
    schedule = result.tables()["by_period"]
    assert_physical(Plant(**plant), series["wind"], schedule, series["initial_energy"])
    earned = series["price"] @ schedule.export - plant["degradation_cost"] * schedule.discharge.sum()
    credit = ((plant["production_credit"] + series.get("credit", 0)) * schedule.wind_used).sum()
    bought, sold = (-schedule.export).clip(0).sum(), schedule.export.clip(0).sum()
    fees = plant.get("import_fee", 0) * bought + plant.get("export_fee", 0) * sold
    earned += credit - fees
    reported = [result.expressions[name] / plant["step_hours"] for name in ("credit", "fee_cost")]
    assert reported == pytest.approx([credit, fees], abs=1e-4)
    assert plant["step_hours"] * earned == pytest.approx(result.objective, abs=1e-5)
    if series["final_energy"] is not None:
        assert schedule.level.iloc[-1] == pytest.approx(series["final_energy"], abs=1e-6)
    return pytest.approx(result.objective, abs=1e-4)


@settings(max_examples=80)
@given(problems())
def test_fast_method_and_model_equal_a_binary_in_every_period(problem):
    textbook = solved(*problem, solver="highs", overrides={"switch_everywhere": 1})
    textbook = getattr(textbook, "expected", textbook)
    assert solved(*problem) == textbook
    assert solved(*problem, solver="highs") == textbook


@given(problems())
def test_an_interior_point_is_netted_too(problem):
    plant, series = problem
    plant = plant | {"curtailment": 1, "import_limit": 0, "production_credit": 0, "energy_min": 0}
    series = series | {"final_energy": None, "credit": series["credit"].clip(max=0)}
    assert solved(plant, series, solver="piqp") == solved(plant, series).expected


def test_long_self_discharge_does_not_overflow():
    # Half of each stored MWh survives the hour, so each pair of hours earns 0.5 * 10.
    data = {"step_hours": 1, "export_limit": 1, "self_discharge": 0.5, "price": [1, 10] * 1500, "wind": [1, 0] * 1500}
    assert windstore.solve("prescient", data).objective == pytest.approx(1500 * 5)


def test_a_price_turned_negative_cannot_burn_unnoticed():
    instance = windstore.load_instance("prescient", CASES / "prescient_no_burning.dat", price=10)
    instance.price[1] = -10
    with pytest.raises(windstore.InputError, match="switch_everywhere"):
        windstore.solve_instance(instance)


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.02]))
def test_long_spells_of_negative_prices_equal_the_milp(seed, self_discharge):
    random = np.random.default_rng(seed)
    price = (25 * np.sin(np.arange(90) / 7) + random.normal(0, 6, 90)).round(random.integers(-1, 2))
    plant = {"step_hours": 0.25, "export_limit": 1, "import_limit": 1, "energy_capacity": 1.3, "production_credit": 0}
    plant |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.85, "degradation_cost": 0}
    plant["self_discharge"] = self_discharge
    series = {"price": price, "wind": np.zeros(90), "initial_energy": 0.4, "final_energy": None}
    assert solved(plant, series) == solved(plant, series, solver="highs", gap=0).expected
