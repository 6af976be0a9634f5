"""Fees and credits, which `prescient`, `trading` and `investment` all take."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from support import CASES
from support.store_or_sell import seeds

import windstore
from windstore.models import prescient

TERMS = CASES / "prescient_terms.dat"
MODELS = ("prescient", "trading", "investment")
FEES = [(0, 0), (8, 3), (-6, 25), (12, -9), (7, -7), (-7, 7)]
PERIODS = 8


def random_plant(seed):
    """Only `prescient` forbids burning energy, so a store with losses gets no reason to burn any."""
    random = np.random.default_rng(seed)
    import_fee, export_fee = FEES[random.integers(len(FEES))]
    plant = {"step_hours": 0.5, "export_limit": 2, "import_limit": random.integers(2), "degradation_cost": 3}
    plant |= {"import_fee": import_fee, "export_fee": export_fee, "production_credit": random.choice([0, 10])}
    plant |= {"energy_min": random.choice([0, 0.2]), "curtailment": random.integers(2)}
    plant |= {"cycles_per_year": random.choice([np.inf, 1500])}
    price, credit = random.normal(10, 30, PERIODS), random.normal(0, 25, PERIODS)
    wind = random.uniform(-1, 3 if plant["curtailment"] else 2, PERIODS).clip(0)
    if random.integers(2):
        plant |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.8, "export_limit": 5}
        price = np.abs(price) + export_fee
    return plant, price, wind, credit


@settings(max_examples=25)
@given(seeds)
def test_the_three_models_agree_on_one_plant(seed):
    plant, price, wind, credit = random_plant(seed)
    by_scenario = {"wind": [wind], "credit": [credit]}
    free = {"energy_cost": 0, "power_cost": 0, "discount_rate": 0, "lifetime_years": 1}
    owner = windstore.load_instance("investment", plant | by_scenario | free | {"price": [price]})
    owner.energy_capacity.fix(2)
    owner.power_rating.fix(1.5)
    added = windstore.solve_instance(owner).objective * PERIODS * plant["step_hours"] / 8760

    # `investment` chooses the level at which it starts and ends, so the others are given that level.
    level = float(np.clip(owner.level[1, 0].value, plant["energy_min"], 2))
    store = {"energy_capacity": 2, "power_rating": 1.5, "initial_energy": level, "final_energy": level}
    market = {"day_ahead_price": 0, "realtime_price": [price], "trade_day_ahead": 0}
    farm = plant | {"price": price, "wind": wind, "credit": credit}
    bound = windstore.solve("prescient", farm | store, solver="highs").objective
    alone = windstore.solve("prescient", farm | {"power_rating": 0}, solver="highs").objective
    assert windstore.solve("trading", plant | store | by_scenario | market).objective == pytest.approx(bound, abs=1e-5)
    assert added == pytest.approx(bound - alone, abs=1e-5)


@pytest.mark.parametrize("solver", [None, "highs"])
def test_the_totals_are_reported(solver):
    result = windstore.solve("prescient", TERMS, solver=solver)
    assert result.expressions == pytest.approx({"sales": 90, "wear_cost": 0, "fee_cost": 14, "credit": 20})
    assert [fact.unit for fact in result.view().facts if fact.name == "credit"] == ["$"]
    assert result.tables()["by_period"].imported.tolist() == pytest.approx([1, 0, 0])


def test_credit_is_the_total_on_an_instance_of_plain_pyomo_and_on_its_clone():
    m = prescient.create_model().create_instance(str(TERMS)).clone()
    assert windstore.solve_instance(m).objective == pytest.approx(96)
    assert (pyo.value(m.credit), pyo.value(m.sales + m.credit)) == pytest.approx((20, 110))
    assert m.component("credit")[2] == -45


def test_an_instance_is_written_with_its_series_of_credits(tmp_path):
    windstore.write_dat("prescient", windstore.load_instance("prescient", TERMS), tmp_path / "again.dat")
    assert windstore.read_data("prescient", tmp_path / "again.dat")["credit"] == {1: 20, 2: -45}


def test_a_credit_can_be_changed_between_solves():
    m = windstore.load_instance("trading", CASES / "trading_credit_lapses.dat")
    m.credit["s1", 2] = 30  # hour 2 now stores its wind, and hour 1 sells at -5 for its credit of 20
    assert windstore.solve_instance(m).objective == pytest.approx(15 + 30 + 40)


@pytest.mark.parametrize("model", MODELS)
def test_imports_are_variables_only_where_the_fees_need_them(model):
    for import_fee, export_fee in FEES:
        m = windstore.load_instance(model, f"{model}_classroom", import_fee=import_fee, export_fee=export_fee)
        assert len(m.imported) == (len(m.wind.index_set()) if import_fee + export_fee else 0)


@pytest.mark.parametrize("model", MODELS)
def test_fees_that_pay_for_trading_in_a_circle_are_refused(model):
    with pytest.raises(windstore.InputError, match=r"import_fee \+ export_fee = -1, and must be 0 or more"):
        windstore.solve(model, f"{model}_classroom", overrides={"import_fee": 2, "export_fee": -3})
