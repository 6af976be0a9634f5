import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats
from support import CASES, STORED, cases_of, cli, cli_json, refusal

import windstore
from windstore.data import load_parameters
from windstore.models.balancing import LaplaceNoise, build_chain
from windstore.scenario_tools import estimate
from windstore.solvers import committed_mdp, policy_iteration
from windstore.studies.balance.errors import Errors
from windstore.studies.balance.simulation import simulate

CLASSROOM, COARSE = "balancing_classroom", CASES / "balancing_1.dat"
seeds = st.integers(0, 10**6)


@pytest.fixture(scope="module")
def paper():
    return windstore.balance("balancing_paper")


@pytest.mark.parametrize(("path", "optimum"), cases_of("balancing"))
def test_cases_by_the_lp_and_by_policy_iteration(path, optimum, linear_solver):
    by_lp, by_iteration = windstore.solve("balancing", path, solver=linear_solver), cli_json("balance", path)
    assert by_lp.objective == optimum
    assert by_iteration["objective"] == optimum
    assert by_lp.expressions["fast_probability"] == pytest.approx(by_iteration["fast_probability"], rel=1e-2)


def test_classroom_instance_as_worked_in_its_header():
    result = windstore.balance(CLASSROOM, net_demand=7)
    assert (result.objective, result.discard_probability) == pytest.approx((1.25 * np.exp(-2), np.exp(-2)))
    assert (list(result.policy_table.offset), list(result.policy_table.set_point)) == ([1, 0, -1], [8, 7, 6])


def test_the_figures_of_the_specification(paper):
    assert (paper.discard_probability, paper.fast_probability) == pytest.approx((5.6e-3, 4.2e-3), rel=0.01)
    cost = paper.computed.set_index("policy").cost
    assert (cost.paper, cost.exact, cost.none) == pytest.approx((7.25e-4, 7.23e-4, 1.96e-3), rel=1e-3)
    assert cost.exact == cost.min()


def one_slot(d, level, surplus):
    """The specification's slot, written out: next level, cost, discarded and fast energy."""
    into, out_of = d["charge_efficiency"], d["discharge_efficiency"]
    stored = min(max(surplus, 0), d["step_hours"] * d["charge_limit"], (d["energy_capacity"] - level) / into)
    given = min(max(-surplus, 0), d["step_hours"] * d["discharge_limit"], out_of * level)
    discarded, fast = max(surplus, 0) - stored, max(-surplus, 0) - given
    cost = discarded + (1 - into) * stored + (1 / out_of - 1) * given + d["fast_weight"] * fast
    return level + into * stored - given / out_of, cost, discarded, fast


def test_the_two_error_law_is_a_convolution():
    one = stats.laplace(scale=1 / 3)
    for x in (-0.4, 0, 0.9):
        tail = integrate.quad(lambda e, x=x: one.pdf(e) * one.sf(x + e), -12, 12, points=[0, -x])[0]
        assert LaplaceNoise(3, errors=2).above(np.array(x)) == pytest.approx(tail)


@pytest.mark.parametrize("errors", [1, 2])
@pytest.mark.parametrize("changes", [{}, {"energy_capacity": 0.095}], ids=["ties", "short top step"])
@pytest.mark.parametrize(("state", "action"), [(0, 0), (1, 7), (5, 5), (5, 10), (9, 3), (10, 9)])
def test_closed_forms_agree_with_numerical_integration(errors, changes, state, action):
    # Charging flat out moves exactly 4.5 steps, which is a tie.
    d = windstore.read_data("balancing", COARSE, **changes)
    chain = build_chain(load_parameters("balancing", d), LaplaceNoise(d["laplace_rate"], errors))
    noise, width = np.linspace(-0.8, 0.8, 40_001, retstep=True)
    noise, rate, level = noise + width / 2, d["laplace_rate"], chain.levels[state]
    mass = width * rate * np.exp(-rate * np.abs(noise)) * (0.5 if errors == 1 else (1 + rate * np.abs(noise)) / 4)
    after, cost, discarded, fast = np.transpose([one_slot(d, level, 0.25 * (chain.offsets[action] + x)) for x in noise])
    following = np.abs(chain.levels - (after + 1e-9 * np.sign(after - level))[:, None]).argmin(axis=1)
    assert np.bincount(chain.successors[state], chain.probability[state, action], 11) == pytest.approx(
        np.bincount(following, mass, 11), abs=1e-3
    )
    assert chain.cost[state, action] == pytest.approx(mass @ cost, rel=1e-5)
    chances = chain.discard_probability[state, action], chain.fast_probability[state, action]
    assert chances == pytest.approx((mass @ (discarded > 0), mass @ (fast > 0)), rel=2e-3)


def chain_with_ties(seed):
    """Costs are built from one gain and one potential, so that about half of all actions tie exactly."""
    random = np.random.default_rng(seed)
    probability, potential = random.dirichlet(np.ones(4), (4, 3)), random.normal(size=4)
    penalty = random.choice([0, 0.7], (4, 3))
    penalty[np.arange(4), random.integers(0, 3, 4)] = 0
    cost = 5 + potential[:, None] - probability @ potential + penalty
    return SimpleNamespace(probability=probability, cost=cost, successors=np.tile(np.arange(4), (4, 1)))


def gain_and_bias(chain, policy):
    """By their definitions: a limit, and a sum over time."""
    transition, cost = chain.probability[np.arange(4), policy], chain.cost[np.arange(4), policy]
    expected = np.array(list(itertools.accumulate(range(300), lambda c, _: transition @ c, initial=cost)))
    return expected[-1, 0], (expected - expected[-1]).sum(axis=0)


@given(seeds)
def test_least_gain_and_then_least_bias_among_all_policies(seed):
    chain = chain_with_ties(seed)
    everything = [gain_and_bias(chain, list(policy)) for policy in itertools.product(range(3), repeat=4)]
    least = min(gain for gain, _ in everything)
    tied = [bias for gain, bias in everything if gain < least + 1e-9]
    solved = policy_iteration.solve(chain)
    assert solved.gain == pytest.approx(least)
    assert solved.bias == pytest.approx(np.min(tied, axis=0), abs=1e-8)
    assert policy_iteration.least_gain(chain, np.zeros(4, dtype=int))[1].sum(axis=1).prod() == len(tied)


def test_potentials_are_where_the_papers_iteration_ends():
    chain, policy = chain_with_ties(0), np.array([0, 1, 2, 0])
    found = policy_iteration.evaluate(chain, policy)
    cost, potentials = chain.cost[np.arange(4), policy], np.zeros(4)
    for _ in range(300):
        potentials = cost - cost[-1] + (found.transition - found.transition[-1]) @ potentials
    assert found.potentials == pytest.approx(potentials)


def test_the_exact_mdp_equals_its_linear_program():
    parameters = load_parameters("balancing", COARSE, level_step=0.025, offset_step=0.05)
    chain = build_chain(parameters, LaplaceNoise(29.32, errors=1))
    balance = np.zeros((5, 5, 5, 5, 5))  # a row for each (level, committed), a column for each with a next offset
    for i, a, b in np.ndindex(5, 5, 5):
        balance[i, a, i, a, b] += 1
        np.subtract.at(balance[:, b, i, a, b], chain.successors[i], chain.probability[i, a])
    rows = np.vstack([balance.reshape(25, 125)[1:], np.ones(125)])
    best = optimize.linprog(np.repeat(chain.cost, 5), A_eq=rows, b_eq=np.r_[np.zeros(24), 1])
    assert committed_mdp.long_run(chain, committed_mdp.best_policy(chain)).cost == pytest.approx(best.fun, rel=1e-5)


@pytest.mark.parametrize("name", ["none", "target", "paper", "exact"])
def test_simulation_brackets_the_computed_figures(paper, name):
    errors = np.random.default_rng(1).laplace(0, 1 / 38.22, (3000, 200))
    runs = simulate(paper.policies[name], errors, fast_weight=2, level=0.1, on_grid=True)[:, 1000:].mean(axis=1)
    for computed, simulated in zip(paper.computed.set_index("policy").loc[name], runs, strict=True):
        found = estimate(simulated, confidence=0.999)
        assert found.low < computed < found.high


def test_a_saved_policy_runs_the_real_system_slot_by_slot(tmp_path):
    assert cli("balance", COARSE, "--out", tmp_path).exit_code == 0
    d, errors = windstore.read_data("balancing", COARSE), np.random.default_rng(0).laplace(0, 0.06, 60)
    for name in ("paper", "exact"):
        policy, level, offset, costs = windstore.load_policy(tmp_path / f"{name}_policy.json"), 0, 0, []
        for error in errors:
            following = policy.decide(min(max(level, 0), 0.1), offset)
            level, cost, _, _ = one_slot(d, level, 0.25 * (offset + error))
            offset = following
            costs.append(cost)
        assert simulate(policy, errors[:, None], 10)[0, :, 0] == pytest.approx(costs, abs=1e-12)


def test_format_1_still_opens():
    policy = windstore.load_policy(STORED / "offsets_1.json")  # the classroom instance's
    assert [policy.decide(0), policy.decide(0, committed_offset=1), policy.decide(2)] == [1, 0, -1]
    assert policy.set_point(0, 0, demand=100, wind_forecast=30, fixed_output=50) == 21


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
    wind = quarter_hours([98, 102] * 48 + [0, 300] * 48)
    assert windstore.balance(COARSE, wind=wind).laplace_rate == pytest.approx(25)
    assert windstore.balance(CLASSROOM, wind=wind, in_mw=True, overrides={"step_hours": 0.25}).laplace_rate == 0.25
    assert windstore.balance(COARSE, wind=wind, forecast=0 * wind + 100).laplace_rate == pytest.approx(50)


def test_a_biased_forecast_is_offset_only_by_the_exact_policy_on_the_empirical_law():
    forecast = quarter_hours(np.full(2000, 106))
    wind = forecast - 6 + np.random.default_rng(0).laplace(0, 1.5, 2000)
    replay = windstore.balance(COARSE, wind=wind, forecast=forecast, empirical=True).replay.set_index("policy")
    assert replay.cost.exact == replay.cost.min()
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
