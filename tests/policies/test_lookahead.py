import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_physical
from support.store_or_sell import seeds, series, synthetic

import windstore
from windstore import AdaptivePolicy, InputError, LookaheadPolicy, Plant, ThresholdPolicy

ALONE = Plant(export_limit=1, step_hours=1, energy_capacity=1, import_limit=1, discharge_efficiency=0.8)
FARM = Plant(export_limit=1, step_hours=1, energy_capacity=3, discharge_efficiency=0.9)


def market(seed, first_day="2024-01-01", step_hours=1):
    """Twelve synthetic days in Berlin."""
    price, wind = synthetic(seed, step_hours=step_hours)
    noise = np.random.default_rng(seed + 1).normal(size=(2, len(price)))
    table = pd.DataFrame({"price": price, "wind": wind, "day_ahead": price + 8 * noise[0]})
    table["forecast"] = (wind + 0.2 * noise[1]).clip(0, 1)
    return table.set_axis(pd.date_range(first_day, periods=len(table), freq=price.index.freq, tz="Europe/Berlin"))


def fitted(plant, table, real_time, days=8, **options):
    """The policy is handed every published value at once, and must itself ignore those that are not out yet."""
    past = table.iloc[: round(days * 24 / plant.step_hours)]
    guide = table.day_ahead if real_time else None
    policy = LookaheadPolicy.fit(
        plant, past.price, past.wind, day_ahead_prices=guide, forecast=table.forecast, **options
    )
    policy.publish(table.day_ahead if real_time else table.price, table.forecast)
    return policy, table.iloc[len(past) :]


def decisions(plant, table, real_time, **options):
    policy, later = fitted(plant, table, real_time, **options)
    return policy.run(later.price, later.wind, plant.energy_min)


@st.composite
def plants(draw):
    def pick(*options):
        return draw(st.sampled_from(options))

    imports = pick(0, 0.5)
    return Plant(
        export_limit=pick(1, 0.6),
        step_hours=pick(1, 0.25),
        energy_capacity=pick(0.5, 3, math.inf),
        power_rating=pick(0.3, 2),
        charge_efficiency=pick(1, 0.9),
        discharge_efficiency=0.85,
        import_limit=imports,
        degradation_cost=pick(0, 5),
        self_discharge=pick(0, 0.02) if imports else 0,
        energy_min=pick(0, 0.2),
        production_credit=pick(0, 20),
        cycles_per_year=pick(math.inf, 100),
    )


@settings(max_examples=12)
@given(seeds, plants(), st.booleans())
def test_every_policy_is_physical_keeps_its_budget_and_stays_below_the_bound(seed, plant, real_time):
    table = market(seed, step_hours=plant.step_hours)
    lookahead, later = fitted(plant, table, real_time, rating=1)
    past = table.drop(later.index)
    bound = windstore.solve("prescient", vars(plant) | {"price": later.price, "wind": later.wind}).objective
    for policy in (
        lookahead,
        *(kind.fit(plant, past.price, past.wind, rating=1) for kind in (AdaptivePolicy, ThresholdPolicy)),
    ):
        run = policy.run(later.price, later.wind, plant.energy_min)
        assert_physical(plant, later.wind.to_numpy(), run, plant.energy_min)
        assert run.level.min() >= plant.energy_min - 1e-9
        withdrawn = plant.step_hours * run.discharge.sum() / plant.discharge_efficiency
        assert withdrawn <= plant.cycles_per_year * 4 / 365 * (plant.energy_capacity - plant.energy_min) + 1e-9
        earned = later.price @ run.export + plant.production_credit * run.wind_used.sum()
        assert plant.step_hours * (earned - plant.degradation_cost * run.discharge.sum()) <= bound + 1e-6


@pytest.mark.parametrize("real_time", [False, True])
@pytest.mark.parametrize("day", ["2024-01-15", "2024-03-31", "2024-04-01", "2024-10-27", "2024-10-28"])
def test_a_day_is_unknown_until_its_publication_and_known_from_then(day, real_time):
    table = market(3, pd.Timestamp(day) - pd.Timedelta(days=10))
    publication = (pd.Timestamp(day) - pd.Timedelta(hours=11)).tz_localize("Europe/Berlin")
    # Dear enough to buy for from the moment that it is known.
    changed, plant = table.copy(), Plant(1, 1, 40, import_limit=1)
    changed.loc[day:, ["price", "day_ahead"]] += 5000
    changed.loc[day:, "forecast"] = 0.0
    table.loc[publication, ["price", "day_ahead"]] = changed.loc[publication, ["price", "day_ahead"]] = 300
    before, after = decisions(plant, table, real_time), decisions(plant, changed, real_time)
    assert before.index[(before != after).any(axis=1)][0] == publication


@settings(max_examples=8)
@given(seeds, st.integers(1, 90))
def test_later_wind_and_real_time_prices_change_no_decision(seed, count):
    table = market(seed, "2024-10-18", 0.25)
    changed, plant = table.copy(), Plant(1, 0.25, 3, discharge_efficiency=0.9)
    changed.iloc[8 * 96 + count :, :2] = market(seed + 7, step_hours=0.25).iloc[8 * 96 + count :, :2].to_numpy()
    assert decisions(plant, table, True)[:count].equals(decisions(plant, changed, True)[:count])


def test_it_buys_the_cheapest_hour_and_sells_the_dearest():
    day = np.full(24, 30.0)
    price = series(np.r_[np.tile(day, 8), day[:5], 10, day[:10], 90, day[:7]])
    policy = LookaheadPolicy.fit(ALONE, price[:192], 0 * price[:192])
    policy.publish(price[192:])
    run = policy.run(price[192:], 0 * price[192:])
    assert price[192:] @ run.export == pytest.approx(0.8 * 90 - 10)


def test_one_decision_at_a_time_through_a_saved_file_equals_a_run(tmp_path):
    table, plant = market(5), Plant(1, 1, 3, discharge_efficiency=0.9, cycles_per_year=150)
    whole, level = decisions(plant, table, True), 0.0
    past = table[:192]
    policy = LookaheadPolicy.fit(
        plant, past.price, past.wind, day_ahead_prices=table.day_ahead[:216], forecast=table.forecast
    )
    for time, row in table[192:240].iterrows():
        if time.hour == 13:
            tomorrow = table.loc[str((time + pd.Timedelta(days=1)).date())]
            policy.publish(tomorrow.day_ahead, tomorrow.forecast)
        policy.save(tmp_path / "policy.json")
        policy = windstore.load_policy(tmp_path / "policy.json")
        decision = policy.decide(time, row.price, row.wind, level)
        assert (decision, decision.notes) == (pytest.approx(tuple(whole.loc[time])), ())
        level = decision.level


def test_without_news_it_carries_on_and_says_so():
    table = market(1)
    policy = LookaheadPolicy.fit(FARM, table.price[:192], table.wind[:192])
    assert "publish" in policy.decide(table.index[250], 500, 0.2, 2).notes[0]
    policy.publish(table.price[264:])
    assert policy.decide(table.index[270], 500, 0.2, 2).notes == ()


@pytest.mark.parametrize("kind", [ThresholdPolicy, AdaptivePolicy, LookaheadPolicy])
def test_meter_noise_is_steered_back_and_named(kind):
    price, wind = synthetic(2)
    policy = kind.fit(Plant(1, 1, 2), price[:192], wind[:192])
    too_full = policy.decide(price.index[192], price=-5, wind=1, level=2.02)
    assert (too_full.level, too_full.charge) == (pytest.approx(2), 0)
    assert "2.02" in too_full.notes[0]
    too_low = policy.decide(price.index[193], price=900, wind=0.5, level=-0.02)
    assert (too_low.level, too_low.charge) == (0, pytest.approx(0.02))
    calm = policy.decide(price.index[194], price=30, wind=-0.002, level=1)
    assert calm.wind_used == 0 and "-0.002" in calm.notes[0]
    for reading in ({"wind": 0.5, "level": 3}, {"wind": -0.5, "level": 1}, {"wind": 0.5, "level": math.nan}):
        with pytest.raises(InputError):
            policy.decide(price.index[195], price=30, **reading)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"published_at": "25:00"}, "time of day"),
        ({"timezone": "Mars"}, "no time zone"),
        ({"day_ahead_prices": series([1.0, 2.0])}, "cover"),
    ],
)
def test_bad_fits_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        LookaheadPolicy.fit(FARM, *synthetic(0), **options)
