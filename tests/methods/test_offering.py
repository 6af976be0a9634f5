import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from support.offering import random_day, seeds

import windstore
from windstore.methods.offering.days import Days
from windstore.methods.offering.foresight import Terms, perfect_foresight
from windstore.methods.offering.memoryless import Stance, best_rules
from windstore.plant.store import Store
from windstore.policies.offering.controller import RULES, SERIES
from windstore.solvers.program import Settings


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


@given(
    seeds, st.integers(1, 5), st.booleans(), st.integers(0, 2), st.sampled_from([0, 0.6, 1]), st.sampled_from([0, 5])
)
def test_the_rules_without_pyomo_are_an_optimum_of_the_model(seed, periods, two_prices, delay, weight, wear):
    data = random_day(seed, periods, 8, two_prices, expectation_weight=weight, degradation_cost=wear, price_delay=delay)
    for name in ("balancing_price", "down_price") if two_prices else ("balancing_price",):
        data[name][:3] -= 60  # so that wind is worth spilling
    data["wind"][:, 0] *= seed % 2  # a calm has no box
    m = windstore.load_instance("offering", data, wind_rule=0, rule_memory=0, offer_floor=1, offer_ceiling=9)
    terms, stance = (kind(*(m.component(name).value for name in kind._fields)) for kind in (Terms, Stance))
    offer_range = np.full(periods, 1.0), np.full(periods, 9.0)
    rules = best_rules(Store.from_parameters(m), terms, stance, Days.from_parameters(m), offer_range, Settings())
    assert rules.objective == pytest.approx(windstore.solve_instance(m).objective, rel=1e-7, abs=1e-6)

    for t in m.PERIODS:
        m.offer[t].fix(rules.offers[t - 1])
    for (rule, t, series, k), upper in m.upper_dual.items():
        if rule in ("charge", "discharge"):
            value = rules.weights[RULES.index(rule), t - 1, SERIES.index(series), k - 1]
            upper.fix(max(value, 0))
            m.lower_dual[rule, t, series, k].fix(max(-value, 0))
            m.nominal[rule, t].fix(rules.nominal[RULES.index(rule), t - 1])
    assert windstore.solve_instance(m).objective == pytest.approx(rules.objective, rel=1e-6, abs=1e-5)
