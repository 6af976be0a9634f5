import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from support import CASES, STORED, cases_of, cli, cli_json, refusal

import windstore
from windstore import History, InputError
from windstore.policies.store import Store
from windstore.solvers.program import Settings
from windstore.studies.offer.days import Days
from windstore.studies.offer.foresight import Terms, perfect_foresight
from windstore.studies.offer.strategies import fit, score

CLASSROOM = "offering_classroom"
PLANT = {
    "offer_limit": 12,
    "energy_min": 1,
    "energy_max": 5,
    "initial_energy": 2,
    "charge_limit": 2,
    "discharge_limit": 3,
}
PLANT |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.8, "energy_value": 33}
seeds = st.integers(0, 10**6)


def random_day(seed, periods=3, scenarios=12, two_prices=False, **changes):
    random = np.random.default_rng(seed)
    shape = scenarios, periods
    data = PLANT | {
        "day_ahead_price": random.normal(40, 8, shape),
        "balancing_price": random.normal(random.uniform(25, 55, periods), 15, shape),
        "wind": random.uniform(0, 14, shape),
        "probability": random.dirichlet(np.full(scenarios, 5)),
        "bandwidth": 0.4,
        "expectation_weight": 0.6,
        "tail_probability": 0.25,
    }
    if two_prices:
        both = data["day_ahead_price"], data["balancing_price"]
        data |= {"up_price": np.maximum(*both), "down_price": np.minimum(*both)}
    return data | changes


def unsaturated(controller, errors):
    """Wind, charge and discharge by the rules alone, for errors of shape series × periods."""
    return controller.nominal + np.tensordot(controller.weights, errors)


def unsaturated_profits(data, controller):
    profits = []
    for s in range(len(data["wind"])):
        day = np.array([data[name][s] for name in ("day_ahead_price", "balancing_price", "wind")])
        wind, charge, discharge = unsaturated(controller, day - controller.forecast)
        surplus = wind + discharge - charge - controller.offers
        price = np.where(surplus > 0, data["down_price"][s], data["up_price"][s]) if "up_price" in data else day[1]
        hourly = day[0] @ controller.offers + price @ surplus - data.get("degradation_cost", 0) * discharge.sum()
        profits.append(data.get("step_hours", 1) * (hourly + 33 * (0.9 * charge - discharge / 0.8).sum()))
    return np.array(profits)


@pytest.mark.parametrize(("path", "optimum"), cases_of("offering"))
def test_cases(path, optimum, linear_solver):
    assert windstore.solve("offering", path, solver=linear_solver).objective == optimum


@given(seeds, st.sampled_from([0, 1]), st.sampled_from([0.1, 1]))
def test_rules_hold_every_limit_at_all_corners_of_the_box(seed, causal, bandwidth):
    controller = fit(random_day(seed, causal=causal, bandwidth=bandwidth), Settings()).controller
    for corner in itertools.product([-1, 1], repeat=9):
        errors = np.reshape(corner, (3, 3)) * bandwidth * np.abs(controller.forecast)
        wind, charge, discharge = unsaturated(controller, errors)
        level = 2 + np.cumsum(0.9 * charge - discharge / 0.8)
        room = [wind, controller.forecast[2] + errors[2] - wind, charge, 2 - charge, discharge, 3 - discharge]
        assert np.min([*room, level - 1, 5 - level]) > -1e-6
    later = np.triu(np.ones((3, 3)), 1).astype(bool)
    assert not causal or not controller.weights.transpose(0, 2, 1, 3)[:, 1:, later].any()


@given(
    seeds,
    st.sampled_from([0, 0.6, 1]),
    st.booleans(),
    st.sampled_from([{}, {"degradation_cost": 4, "step_hours": 0.5}]),
)
def test_reported_cvar_and_objective_equal_those_by_sorting(seed, weight, two_prices, changes):
    data = random_day(seed, two_prices=two_prices, expectation_weight=weight, probability=None, **changes)
    fitted = fit(data, Settings())
    profits = unsaturated_profits(data, fitted.controller)
    worst_quarter = np.sort(profits)[:3].mean()
    assert (fitted.cvar, fitted.expected_profit) == pytest.approx((worst_quarter, profits.mean()))
    assert fitted.objective == pytest.approx(weight * profits.mean() + (1 - weight) * worst_quarter)


@given(seeds)
def test_weight_1_is_risk_neutral(seed):
    neutral = fit(random_day(seed, expectation_weight=1), Settings())
    assert neutral.objective == pytest.approx(fit(random_day(seed, tail_probability=1), Settings()).objective)
    assert neutral.objective >= fit(random_day(seed), Settings()).expected_profit - 1e-6
    data = random_day(seed)
    spread = data["probability"] @ (data["day_ahead_price"] - data["balancing_price"])
    assert neutral.controller.offers == pytest.approx(np.where(spread > 0, 12, 0))


@given(seeds, st.sampled_from([0, 1e-7]))
def test_two_equal_prices_give_the_one_price_optimum(seed, hair):
    data = random_day(seed)
    two = data | {"up_price": data["balancing_price"] + hair, "down_price": data["balancing_price"]}
    assert windstore.solve("offering", two).objective == pytest.approx(windstore.solve("offering", data).objective)


def test_a_mean_of_zero_gets_no_weight():
    result = windstore.offer(CLASSROOM, overrides={"balancing_price": [[-10, 40], [10, 40]]}, scenarios=2)
    assert not result.controller.weights[:, :, 1, 0].any()


@given(seeds, st.sampled_from([0, 1]), st.booleans())
def test_the_controller_keeps_the_physics_ignores_the_future_and_never_beats_the_bound(seed, causal, two_prices):
    fitted = fit(random_day(seed, periods=4, two_prices=two_prices, causal=causal, bandwidth=0.1), Settings())
    days = fitted.training.draw_like(200, seed)
    run = fitted.controller.simulate(*days[:3])
    assert run.level == pytest.approx(2 + np.cumsum(0.9 * run.charge - run.discharge / 0.8, axis=1))
    room = [run.wind_used, days.wind - run.wind_used, 2 - run.charge, 3 - run.discharge, run.level - 1, 5 - run.level]
    assert np.min(room) >= 0
    assert not (run.charge * run.discharge).any()

    later = np.array([0, 0, 7, 7])
    other = fitted.controller.simulate(days.day_ahead_price, days.balancing_price - later, days.wind + later)
    assert np.array_equal(other.output[:, :2], run.output[:, :2])
    profits, _ = score(fitted, days)
    assert all((profit <= profits["perfect_foresight"] + 1e-6).all() for profit in profits.values())


def test_stepping_through_json_equals_the_simulation(tmp_path):
    result = windstore.offer(random_day(1, periods=4, causal=0, bandwidth=0.1), scenarios=2)
    controller, day = result.controller, np.array([[30, 45, 38, 50], [60, 20, 44, 70], [3, 12, 0, 8]])
    simulated = controller.simulate(*day[:, None])
    controller.start_day(day[0])
    for t in range(4):
        controller.save(tmp_path / "controller.json")
        controller = windstore.load_policy(tmp_path / "controller.json")
        assert controller.step(day[1, t], day[2, t]) == pytest.approx([values[0, t] for values in simulated])
    with pytest.raises(InputError, match="start_day"):
        controller.step(30, 1)


def test_updated_forecasts_move_the_papers_rules():
    controller = windstore.offer(CLASSROOM, scenarios=2).controller
    weights = np.zeros_like(controller.weights)
    weights[1, 0, 1, 1] = 0.1  # charge in hour 1 when hour 2 looks dear
    controller = replace(controller, weights=weights, nominal=np.array([[10.0, 10], [0, 0], [0, 0]]))
    charges = []
    for forecast in (None, [55], [90]):
        controller.start_day([40, 40])
        charges.append(controller.step(40, 10, balancing_forecast=forecast)[1::4])
    assert charges == [(0, False), (1.5, False), (2, True)]


def test_format_1_still_opens():
    controller = windstore.load_policy(STORED / "rules_1.json")  # the classroom instance's
    controller.start_day([40, 40])
    assert controller.step(45, 10).output == pytest.approx(11)


@given(seeds, st.booleans())
def test_the_bound_equals_a_linear_program(seed, two_prices):
    data = random_day(seed, periods=5, scenarios=1, two_prices=two_prices)
    day_ahead, balancing, wind = (np.abs(data[name]) for name in ("day_ahead_price", "balancing_price", "wind"))
    spread = np.random.default_rng(seed).uniform(0, 10, (1, 5)) * two_prices
    days = Days.equally_likely(day_ahead, balancing, wind, balancing + spread, balancing)
    # Columns: offer, wind, charge, discharge, surplus, shortfall.
    eye, zero, running, ones = np.eye(5), np.zeros((5, 5)), 0.5 * np.tri(5), np.ones(5)
    level = np.hstack([zero, zero, 0.9 * running, -running / 0.8, zero, zero])
    gain = (
        0.5 * np.r_[day_ahead[0], 0 * ones, 0 * ones, -4 * ones, days.down_price[0], -days.up_price[0]] + 33 * level[-1]
    )
    best = linprog(
        -gain,
        np.vstack([level, -level]),
        np.r_[3 * ones, ones],
        np.hstack([-eye, eye, -eye, eye, -eye, eye]),
        0 * ones,
        [(0, top) for top in np.r_[12 * ones, wind[0], 2 * ones, 3 * ones, 99 * ones, 99 * ones]],
    )
    store = Store(0.5, 1, 5, 2, 2, 3, 0.9, 0.8)
    assert perfect_foresight(store, Terms(12, 33, 4), days) == pytest.approx([-best.fun])


def test_classroom_instance_and_its_baselines_by_hand():
    answer = cli_json("offer", CLASSROOM, "--test", CLASSROOM)
    assert answer["objective"] == pytest.approx(820)
    expected = {"rules": 820, "forecast": 800, "quantile": 800, "filter": 800, "perfect_foresight": 920}
    assert answer["simulated"] == pytest.approx(expected)
    assert answer["notes"] == []


def test_two_price_baselines_by_hand():
    # Hour 1: 6 or 14 MW. A shortfall costs 30 extra and a surplus loses 10, so the quantile is 1/4: offer 6.
    changes = {"wind": [[6, 10], [14, 10]], "up_price": 70, "down_price": 30}
    data = windstore.read_data("offering", CLASSROOM, **changes)
    simulated = windstore.offer(data, test=data).simulated
    assert simulated["forecast"] == pytest.approx(800 + (-4 * 70 + 4 * 30) / 2)
    assert simulated["quantile"] == pytest.approx(640 + 8 * 30 / 2)
    assert simulated["filter"] == pytest.approx(800 + (-2 * 70 + 2 * 30) / 2)


def test_a_narrow_box_flatters_and_is_called_out():
    # In half the box the rule swings 4 MW, of which the saturation block lets 2 through.
    result = windstore.offer(CLASSROOM, overrides={"bandwidth": 0.125})
    assert (result.objective, result.simulated["rules"]) == pytest.approx((840, 820))
    assert result.saturation >= 0.499
    assert "part ways" in windstore.offer(CLASSROOM, overrides={"bandwidth": 0.025}).notes[-1]


def test_the_bandwidth_is_chosen_without_the_test_set():
    data = windstore.read_data("offering", CASES / "offering_1.dat")
    first, second = (
        windstore.offer(data, test=data | change, choose_bandwidth=True, scenarios=500) for change in ({}, {"wind": 1})
    )
    assert first.validation.equals(second.validation)
    assert first.bandwidth == first.validation.bandwidth[first.validation.simulated.idxmax()]
    assert first.validation.objective.is_monotonic_decreasing


def test_sweeps():
    sweep = windstore.offer(CASES / "offering_1.dat", sweep="all", scenarios=500).sweep.groupby("parameter")
    assert len(sweep) == 7
    frontier = sweep.get_group("expectation_weight")
    assert (np.diff(frontier.expected_profit) > -1e-6).all()
    assert (np.diff(frontier.cvar) < 1e-6).all()
    assert (np.diff(sweep.get_group("energy_max").objective) > -1e-6).all()
    assert sweep.get_group("balancing_sigma").perfect_foresight.is_monotonic_increasing
    row = cli_json("offer", CLASSROOM, "--sweep", "charge_limit=0")["sweep"][0]
    assert row["forecast_per_mwh"] == pytest.approx(40)


def synthetic_history(seed=0, days=20):
    random, hours = np.random.default_rng(seed), pd.date_range("2024-01-01", periods=4 * days, freq="6h", tz="UTC")
    price = random.normal(40, 8, len(hours))
    series = {
        "price": price,
        "balancing": price + random.normal(0, 9, len(hours)),
        "wind": random.uniform(0, 10, len(hours)),
    }
    return pd.DataFrame(series, hours)


def history_of(table):
    return History(table.price, table.wind, balancing_price=table.balancing, rating=10)


@settings(max_examples=5)
@given(seeds)
def test_a_days_offers_use_only_what_was_known_at_noon_on_its_eve(seed):
    table = synthetic_history(seed)
    other = table.copy()
    other.loc["2024-01-18":, ["wind", "balancing"]] *= 0.5
    other.loc["2024-01-19":, "price"] += 30
    first, second = (windstore.offer(history_of(t), day="2024-01-19", scenarios=10) for t in (table, other))
    assert first.offers.equals(second.offers)
    assert first.realised != second.realised


def test_the_backtest_settles_each_day_at_its_real_prices(tmp_path):
    table = synthetic_history()
    table.to_csv(tmp_path / "past.csv")
    files = [f"--{option}={tmp_path / 'past.csv'}" for option in ("prices", "wind", "balancing-prices")]
    files += ["--price-column=price", "--wind-column=wind", "--balancing-price-column=balancing", "--rating=10"]
    days = cli_json("backtest", *files)["days"]
    assert [day["day"][-2:] for day in days] == ["17", "18", "19", "20"]
    offered, real = (
        table.wind["2024-01-02":"2024-01-18"].to_numpy().reshape(-1, 4).mean(axis=0),
        table.loc["2024-01-20"],
    )
    assert days[-1]["forecast"] == pytest.approx(6 * (real.price @ offered + real.balancing @ (real.wind - offered)))
    assert cli("offer", *files, "--day", "2024-01-20", "--out", tmp_path).exit_code == 0
    assert windstore.solve("offering", tmp_path / "offering.dat").objective == pytest.approx(days[-1]["objective"])
    assert "needs 14" in refusal("offer", *files, "--day", "2024-01-05")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Give DATA"),
        (["--example"], "--day"),
        (["--example", "--day", "June"], "Write a date"),
        ([CLASSROOM, "--set", "bandwidth=0"], "bandwidth = 0, and must be above 0"),
        ([CLASSROOM, "--set", "initial_energy=11"], "initial_energy = 11 is above energy_max = 10"),
        ([CLASSROOM, "--set", "up_price=35"], "up_price[low,2] = 35 is below down_price[low,2] = 40"),
        ([CLASSROOM, "--test", CASES / "offering_1.dat"], "has 4 periods"),
        ([CLASSROOM, "--sweep", "bandwith"], "Did you mean bandwidth?"),
        ([CLASSROOM, "--sweep", "bandwidth=2"], "bandwidth = 2"),
    ],
)
def test_refusals(options, message):
    assert message in refusal("offer", *options)


def test_a_tail_of_everything_is_the_mean_though_probabilities_are_rounded_down():
    m = windstore.load_instance("offering", "offering_classroom", tail_probability=1, probability=0.4999999)
    assert windstore.solve_instance(m).objective == pytest.approx(m.expected_profit(), rel=1e-5)
