"""Discounting for a planner, ties in `bid`, and results as text."""

import pytest
from support import cli

import windstore

ANNUITY = sum(1.08**-year for year in range(1, 21))


@pytest.mark.parametrize("study", ["size", "site"])
def test_discounting_is_a_shorter_life_and_the_npv_is_that_of_the_yearly_savings(study, linear_solver):
    data = {"size": "sizing_classroom_segments", "site": "siting_classroom"}[study]
    cheap = {"energy_cost": 5000, "power_cost": 5000}

    def run(days, **options):
        return getattr(windstore, study)(
            data, overrides=cheap | {"lifetime_days": days}, solver=linear_solver, **options
        )

    discounted, shorter = run(7300, discount_rate=0.08), run(365 * ANNUITY)
    assert discounted.objective == pytest.approx(shorter.objective) and discounted.capital > 0
    assert discounted.npv == pytest.approx(ANNUITY * discounted.yearly_saving - discounted.capital)
    assert ["Nothing is discounted" in " ".join(one.notes) for one in (discounted, shorter)] == [False, True]


def test_the_decomposition_discounts_as_the_model_does():
    options = {"overrides": {"energy_cost": 5000, "lifetime_days": 7300}, "discount_rate": 0.08}
    single, apart = (
        windstore.size("sizing_classroom", method=method, **options) for method in ("single", "decomposition")
    )
    assert apart.npv == pytest.approx(single.npv, rel=1e-3)


def test_a_store_that_is_not_built_saves_exactly_nothing():
    result = windstore.size("sizing_classroom", overrides={"energy_cost": 1e9})
    assert result.saving == result.npv == 0


def test_a_rate_in_percent_is_refused():
    with pytest.raises(windstore.InputError, match="discount_rate"):
        windstore.size("sizing_classroom", discount_rate=8)


def test_of_tied_baselines_the_best_is_taken(linear_solver):
    """On the mean call of 0.5, reserve beyond it ties with energy at 10. All of it as reserve earns 10 + 0.5 * 10."""
    prices = {"energy_price": 10, "reserve_price": 0, "realtime_price": 10, "deployment_price": 20}
    store = {"energy_capacity": 1, "initial_energy": 1, "charge_limit": 0, "discharge_limit": 1}
    data = {"periods": 1, "SCENARIOS": ["calm", "called"], "reserve_call": [[0], [1]]} | prices | store
    assert windstore.bid(data, solver=linear_solver).deterministic_profit == pytest.approx(15)


def test_print_shows_what_the_command_shows():
    assert f"{windstore.size('sizing_classroom')}\n" == cli("size", "sizing_classroom").stdout


def test_a_sweep_of_the_rate_is_not_called_undiscounted():
    notes = " ".join(windstore.size("sizing_classroom", sweep={"discount_rate": [0.08]}).notes)
    assert "Only the sweep" in notes and "Nothing is discounted" not in notes
