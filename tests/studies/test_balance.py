from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import refusal
from support.balancing import CLASSROOM, COARSE

import windstore
from windstore.data import load_parameters
from windstore.models.balancing import build_chain
from windstore.policies.balancing.offsets import nearest
from windstore.scenario_tools import estimate
from windstore.studies.balance.noise import Errors
from windstore.studies.balance.simulation import simulate


@pytest.fixture(scope="module")
def paper():
    return windstore.balance("balancing_paper")


def test_the_figures_of_the_specification(paper):
    assert (paper.discard_probability, paper.fast_probability) == pytest.approx((5.6e-3, 4.2e-3), rel=0.01)
    cost = paper.computed.set_index("policy").cost
    assert (cost.paper, cost.exact, cost.none) == pytest.approx((7.25e-4, 7.23e-4, 1.96e-3), rel=1e-3)
    assert cost.exact == cost.min()


def on_its_grid(policy):
    """The same policy, with a store whose level is rounded as in the Markov chains."""
    store = policy.store

    def saturate(surplus, level):
        flow, after = store.saturate(surplus, level)
        return flow, policy.levels[nearest(policy.levels, after, coming_from=level)]

    rounding = SimpleNamespace(saturate=saturate, step_hours=store.step_hours, level_change=store.level_change)
    return SimpleNamespace(store=rounding, decide_all=policy.decide_all)


@pytest.mark.parametrize("name", ["none", "target", "paper", "exact"])
def test_simulation_brackets_the_computed_figures(paper, name):
    errors = np.random.default_rng(1).laplace(0, 1 / 38.22, (3000, 200))
    runs = simulate(on_its_grid(paper.policies[name]), errors, fast_weight=2, level=0.1)[:, 1000:].mean(axis=1)
    for computed, simulated in zip(paper.computed.set_index("policy").loc[name], runs, strict=True):
        found = estimate(simulated, confidence=0.999)
        assert found.low < computed < found.high


def test_an_empirical_law_of_laplace_quantiles_gives_the_laplace_chain():
    observed = stats.laplace(scale=1 / 29.32).ppf((np.arange(20_000) + 0.5) / 20_000)
    parameters = load_parameters("balancing", COARSE)
    for errors in (1, 2):
        closed, counted = (build_chain(parameters, law.noise(errors)) for law in (Errors(29.32), Errors(1, observed)))
        assert counted.probability == pytest.approx(closed.probability, abs=2e-3)
        assert counted.cost == pytest.approx(closed.cost, rel=5e-3)


def quarter_hours(values):
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values), freq="15min", tz="UTC"), dtype=float)


def test_errors_from_a_history_use_only_the_training_days():
    # Persistence errs by 4 MW every slot, on a mean of 100 MW.
    peaks = np.random.default_rng(0).permutation([96, 104] * 24)
    wind = quarter_hours([*np.c_[np.full(48, 100), peaks].ravel(), *[0, 300] * 48])
    assert windstore.balance(COARSE, wind=wind).laplace_rate == pytest.approx(25)
    assert windstore.balance(CLASSROOM, wind=wind, in_mw=True, overrides={"step_hours": 0.25}).laplace_rate == 0.25
    assert windstore.balance(COARSE, wind=wind, forecast=0 * wind + 100).laplace_rate == pytest.approx(50)


def test_a_biased_forecast_is_offset_only_by_the_exact_policy_on_the_empirical_law():
    forecast = quarter_hours(np.full(2000, 106))
    wind = forecast - 6 + np.random.default_rng(0).laplace(0, 1.5, 2000)
    replay = windstore.balance(COARSE, wind=wind, forecast=forecast, empirical=True).replay.set_index("policy")
    assert replay.cost.exact == replay.cost.drop("correlated").min()
    assert replay.cost.none == pytest.approx(10 * 0.25 * 0.06, rel=0.05)


def test_trade_off_curves():
    sweep = windstore.balance(COARSE, sweep="all").sweep
    assert set(sweep.parameter) == {"energy_capacity", "limit", "round_trip", "laplace_rate", "level_step"}
    for _, curve in sweep.groupby(["parameter", "value"]):
        assert curve.cost.is_monotonic_increasing
        assert curve.fast_probability.iloc[0] > curve.fast_probability.iloc[-1]
    assert sweep[(sweep.parameter == "laplace_rate") & (sweep.fast_weight == 1)].cost.is_monotonic_decreasing


@pytest.mark.parametrize(
    ("command", "changes", "message"),
    [
        (["balance"], ["level_step=1e-9"], "the limits are 2,501 and 20,000,000"),
        (["solve", "balancing"], ["level_step=0.0005"], "5,000,000 for the LP"),
        (["balance"], ["offset_step=0.03"], "not a multiple"),
        (["balance"], ["level_step=0.1"], "the level would stick"),
    ],
)
def test_refusals(command, changes, message):
    assert message in refusal(*command, "balancing_paper", *(f"--set={change}" for change in changes))


def test_errors_smaller_than_a_level_step_still_give_an_exact_policy():
    cost = windstore.balance("balancing_paper", overrides={"laplace_rate": 600}).computed.set_index("policy").cost
    assert 0 < cost["exact"] <= cost.drop("exact").min() * (1 + 1e-6)


def synthetic_errors(correlation, slots=12_000):
    noise = np.random.default_rng(5).laplace(0, 1 / 38.22, slots) * np.sqrt(1 - correlation**2)
    times = pd.date_range("2024-01-01", periods=slots, freq="15min", tz="UTC")
    return {
        "wind": pd.Series(1 + lfilter([1], [1, -correlation], noise), times),
        "forecast": pd.Series(1.0, times),
        "in_mw": True,
    }


def test_on_independent_errors_correlated_is_as_good_as_exact():
    cost = windstore.balance("balancing_paper", **synthetic_errors(0)).replay.set_index("policy").cost
    assert cost["correlated"] == pytest.approx(cost["exact"], rel=0.01)


def test_on_correlated_errors_it_wins_and_runs_on_the_measured_level(tmp_path):
    result = windstore.balance("balancing_paper", **synthetic_errors(0.8))
    assert result.replay.set_index("policy").cost.idxmin() == "correlated" and "correlated policy" in result.answer
    result.policies["correlated"].save(tmp_path / "policy.json")
    policy = windstore.load_policy(tmp_path / "policy.json")
    assert (
        policy.decide(0.02, 0, -0.05)
        == result.policies["correlated"].decide(0.02, 0, -0.05)
        > policy.decide(0.02, 0, 0.05)
    )
    assert policy.decide(0.0201, 0, -0.05) != policy.decide(0.02, 0, -0.05)


def test_what_follows_an_interpolated_gap_is_not_spread_over_it():
    times = pd.date_range("2024-01-01", periods=200, freq="h", tz="UTC")
    wind = pd.Series(np.random.default_rng(0).uniform(1, 2, 200), times, name="MW")
    wind.iloc[190:199] = np.nan
    replays = [
        windstore.balance("balancing_classroom", wind=wind.mask(times == times[-1], last), fill="interpolate").replay
        for last in (0, 9)
    ]
    assert replays[0].equals(replays[1])
