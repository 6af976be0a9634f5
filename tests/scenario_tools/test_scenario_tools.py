import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from windstore.scenario_tools import (
    compare,
    estimate,
    price_scenarios,
    reduce_scenarios,
    scenarios_from_history,
    scenarios_like,
    scenarios_with_correlation,
    turbine_power,
)

seeds = st.integers(0, 10**6)


def test_turbine_curves():
    speeds = [0, 2, 3, 4, 25, 26]
    assert turbine_power(speeds, 56, cut_in=2, rated_speed=4) == pytest.approx([0, 0, 27 - 8, 56, 56, 0])
    assert turbine_power(speeds, curve=([2, 4, 25], [0, 2, 2])) == pytest.approx([0, 0, 1, 2, 2, 0])


def test_scenarios_keep_the_errors_correlation_in_time_and_between_sites():
    random = np.random.default_rng(0)
    shocks = random.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], (600, 60))
    errors = 0.03 * signal.lfilter([0.6], [1, -0.8], shocks, axis=1)[:, -6:]
    forecasts = random.uniform(0.3, 0.7, errors.shape)
    drawn = scenarios_from_history(forecasts, forecasts + errors, np.full((6, 2), 0.5), 4000, seed=1)
    assert np.corrcoef(drawn[:, 2, 0], drawn[:, 3, 0])[0, 1] == pytest.approx(0.8, abs=0.05)
    assert np.corrcoef(drawn[:, 2, 0], drawn[:, 2, 1])[0, 1] == pytest.approx(0.6, abs=0.07)
    assert (drawn.mean(), drawn.std()) == pytest.approx((0.5, 0.03), abs=0.005)


def test_errors_follow_the_forecast_level():
    forecasts = np.tile([0.1, 0.8], (200, 1))
    outcomes = forecasts + np.random.default_rng(0).normal(0, [0.001, 0.2], (200, 2))
    drawn = scenarios_from_history(forecasts, outcomes, [0.8, 0.1], 500)
    assert drawn[:, 0].std() > 50 * drawn[:, 1].std()
    assert drawn.max() == 1


def test_fast_forward_by_hand():
    # The median, 2, leaves 12 in all. Then 10 saves 8, and 0 and 1 go to 2.
    reduction = reduce_scenarios([0, 1, 2, 3, 10], 2)
    assert (list(reduction.representatives), list(reduction.assignment)) == ([2, 4], [0, 0, 0, 0, 1])
    assert (*reduction.weights, reduction.distance) == pytest.approx((0.8, 0.2, 0.8))


@given(seeds, st.integers(1, 12))
def test_the_distance_is_the_kantorovich_distance(seed, count):
    random = np.random.default_rng(seed)
    points, probability = random.normal(size=12).round(1), random.dirichlet(np.ones(12))
    reduction = reduce_scenarios(points, count, probability=probability)
    kept = points[reduction.representatives]
    assert reduction.distance == pytest.approx(
        stats.wasserstein_distance(points, kept, probability, reduction.weights), abs=1e-9
    )


def test_an_estimate_by_hand():
    found = estimate(np.arange(1, 101), tail=0.025)
    assert (found.mean, found.q05, found.median, found.value_at_risk) == (pytest.approx(50.5), 5, 50, 3)
    assert found.cvar == pytest.approx((1 + 2 + 0.5 * 3) / 2.5)
    assert (found.low, found.high) == pytest.approx(stats.ttest_1samp(np.arange(1, 101), 0).confidence_interval())
    assert estimate([10, 0], probability=[0.9, 0.1], tail=0.2).cvar == pytest.approx(5)


def test_intervals_cover_the_truth_95_times_in_100():
    found = [estimate(draws) for draws in np.random.default_rng(0).normal(size=(400, 1000))]
    true_cvar = -stats.norm.pdf(stats.norm.ppf(0.05)) / 0.05
    assert np.mean([one.low < 0 < one.high for one in found]) == pytest.approx(0.95, abs=0.03)
    assert np.mean([one.cvar_low < true_cvar < one.cvar_high for one in found]) == pytest.approx(0.95, abs=0.04)


def test_strategies_are_compared_draw_by_draw():
    row = compare({"old": [0, 100, 200], "new": [5, 105, 205]}, "new").iloc[0]
    assert (row.gain_low, row.gain_high, row.relative_gain) == pytest.approx((5, 5, 0.05))


@pytest.mark.parametrize(
    "call",
    [
        lambda: estimate([1, np.nan]),
        lambda: estimate([1, 2], probability=[0.5, 0.4]),
        lambda: reduce_scenarios([1, 2], 3),
        lambda: compare({"a": [1, 2], "b": [1]}, "a"),
        lambda: scenarios_from_history(np.ones((5, 3)), np.ones((5, 3)), np.ones(4), 2),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(ValueError, match=r"must|needs"):
        call()


def test_the_papers_price_scenarios():
    drawn = price_scenarios([100, 50, -5], 0.2, 20_000)
    assert (*drawn.mean(axis=0), *drawn.std(axis=0)) == pytest.approx([100, 50, 0, 20, 10, 0], abs=0.3)


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_a_chosen_correlation_in_time(correlation):
    given = np.random.default_rng(0).normal([1, 2, 3], 1, (2000, 3))
    drawn = scenarios_with_correlation(given, correlation, 20_000)
    assert np.corrcoef(drawn.T)[0] == pytest.approx([1, correlation, correlation**2], abs=0.02)
    assert drawn.mean(axis=0) == pytest.approx(given.mean(axis=0), abs=0.03)


def test_fresh_draws_keep_real_correlation_and_drop_most_of_chance():
    random = np.random.default_rng(0)
    persistent = signal.lfilter([0.6], [1, -0.8], random.normal(size=(100, 60)), axis=1)[:, -24:]
    given = np.stack([persistent, random.normal(size=(100, 24))], axis=-1)
    drawn = scenarios_like(given, 10_000)
    assert np.corrcoef(drawn[..., 0].T).diagonal(1).mean() == pytest.approx(0.8, abs=0.04)

    def chance(scenarios):
        return np.abs(np.corrcoef(scenarios[..., 1].T)[np.triu_indices(24, 1)]).mean()

    assert chance(drawn) < 0.5 * chance(given)


def test_centroid_linkage_by_hand():
    # 0, 1 and 3 merge around 4/3, whose nearest is 1. Then 10 and 14 would merge before they join those.
    reduction = reduce_scenarios([0, 1, 3, 10, 14], 3, method="centroid")
    assert (list(reduction.representatives), list(reduction.weights)) == ([1, 3, 4], pytest.approx([0.6, 0.2, 0.2]))


def test_centroid_linkage_is_cut_by_merges_not_by_height():
    # In a near-equilateral triangle the second merge is lower than the first.
    triangle = [[0, 0], [1, 0], [0.5, 0.9]]
    assert list(reduce_scenarios(triangle, 2, method="centroid").assignment) == [0, 0, 1]


def test_medoids_mend_a_greedy_start():
    points = [0, 1, 2, 5, 8, 9, 10]
    assert reduce_scenarios(points, 2).distance == pytest.approx(14 / 7)
    assert reduce_scenarios(points, 2, method="medoids").distance == pytest.approx(8 / 7)


@given(seeds, st.sampled_from(["forward", "medoids", "centroid"]), st.integers(3, 15))
def test_every_method_keeps_the_chosen_days_and_all_the_probability(seed, method, count):
    random = np.random.default_rng(seed)
    points, probability = random.normal(size=(15, 2)).round(1), random.dirichlet(np.ones(15))
    options = {"method": method, "probability": probability, "keep": [4, 9], "standardise": True}
    reduction = reduce_scenarios(points, count, **options)
    stand_in = reduction.representatives[reduction.assignment]
    assert len(reduction.representatives) == count
    assert list(np.flatnonzero(np.isin(stand_in, [4, 9]))) == [4, 9]
    assert reduction.weights == pytest.approx([probability[stand_in == row].sum() for row in reduction.representatives])
    assert reduce_scenarios(points * [1, 1024], count, **options).distance == pytest.approx(reduction.distance)
