from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CASES, STORED
from support.offering import CLASSROOM, random_day, seeds

import windstore
from windstore import InputError
from windstore.methods.offering.days import Days
from windstore.policies.offering.expectation import Expectation
from windstore.solvers.program import Settings
from windstore.studies.offer.fitting import fit
from windstore.studies.offer.strategies import score
from windstore.studies.offer.tuning import tuned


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
    profits, gain_from, _ = score(fitted, days)
    assert sum(gain_from.values()) == pytest.approx(profits["rules"] - profits["forecast"])
    assert gain_from["curtailment"].min() >= -1e-9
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


def test_the_controller_steers_back_from_meter_noise():
    controller = windstore.offer(CLASSROOM, scenarios=2).controller
    top = controller.store.energy_max
    controller.start_day([40, 40])
    with pytest.raises(windstore.InputError, match="level"):
        controller.step(40, 5, level=1.5 * top)
    step = controller.step(40, -0.002, level=1.01 * top)
    assert (step.wind_used, step.charge, len(step.notes)) == (0, 0, 2)
    assert step.level <= top and step.discharge >= 0.01 * top * controller.store.discharge_efficiency - 1e-9


def test_wind_is_spilt_only_where_delivering_it_loses_money():
    assert windstore.offer(CASES / "study_offer_spills.dat").simulated["rules"] == pytest.approx(2500)
    controller = windstore.load_policy(STORED / "rules_1.json")
    idle = replace(
        controller, weights=0 * controller.weights, nominal=0 * controller.nominal, offers=np.array([6.0, 6])
    )
    used = []
    for prices in ({}, {"down_price": -1}, {"down_price": -2, "up_price": -1}):
        idle.start_day([40, 40])
        used.append(idle.step(5, 10, **prices).wind_used)
    assert used == [10, 6, 0]


@pytest.mark.parametrize("delay", [1, 2])
def test_a_delayed_price_changes_nothing_until_it_is_known(delay):
    fitted = tuned(fit(random_day(4, periods=5, price_delay=delay), Settings()))
    controller, (day_ahead, balancing, wind) = replace(fitted.controller, gap_persistence=0.5), fitted.training[:3]
    run, other = (
        controller.simulate(day_ahead - 60, balancing - shift, wind) for shift in (0, np.array([0, 500, 0, 0, 0]))
    )
    assert np.array_equal(run.output[:, : 1 + delay], other.output[:, : 1 + delay])
    assert not np.array_equal(run.output, other.output)
    controller.start_day(day_ahead[0] - 60)
    stepped = [controller.step(balancing[0, max(0, t - delay)], wind[0, t]).output for t in range(5)]
    assert stepped == pytest.approx(run.output[0])


@pytest.mark.parametrize(
    ("factor", "delay", "share"), [(0.5, 1, 0.5), (0.5, 2, 0.25), (-1, 1, 0), (2, 1, 1), (1, 9, 0)]
)
def test_the_share_of_a_gap_that_lasts(factor, delay, share):
    day_ahead, gaps = np.full((2, 4), 30.0), np.array([[8.0], [-16]]) * factor ** np.arange(4)
    days = Days.equally_likely(day_ahead, day_ahead + gaps, 0 * gaps)
    assert Expectation.fitted(days, delay) == pytest.approx((delay, share))


@pytest.mark.parametrize(
    ("persistence", "day_ahead", "late_price", "used"),
    [(0.25, [10, 10], -20, 10), (0.5, [10, 10], -20, 0), (0.5, [10, -5], 30, 10), (0, [10, -5], 30, 0)],
)
def test_late_prices_spill_only_where_a_loss_is_expected(persistence, day_ahead, late_price, used, tmp_path):
    # The expected prices are 10 - 7.5, 10 - 15, -5 + 10 and -5.
    stored = windstore.load_policy(STORED / "rules_1.json")
    idle = {"weights": 0 * stored.weights, "nominal": 0 * stored.nominal}
    replace(stored, **idle, price_delay=1, gap_persistence=persistence).save(tmp_path / "controller.json")
    controller = windstore.load_policy(tmp_path / "controller.json")
    controller.start_day(day_ahead)
    assert [controller.step(price, 10).wind_used for price in (-999, late_price)] == [10, used]
