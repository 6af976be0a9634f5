"""Fees, a farm's contract and sun, in every owner's study. The series are synthetic."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.store_or_sell import seeds
from support.trading import PRODUCTS, random_market

import windstore
from windstore.studies.owner.bidding import bidding_case
from windstore.studies.owner.options import TradeOptions

HOURS = pd.date_range("2024-01-01", periods=24 * 6, freq="h", tz="UTC")
STORE = {"power_rating": 1, "capacity": 1, "train_days": 3}


def daily(usual, **by_hour):
    return pd.Series([by_hour.get(f"h{hour}", usual) for hour in HOURS.hour], HOURS, dtype=float)


def value(price, **options):
    return windstore.value(price, published_at="13:00", **STORE | options).rows.iloc[0]


def test_a_cycle_is_made_only_if_it_pays_both_fees():
    """From 10 to 50 earns 47 - 18 = 29 a day. From 20 to 30 would lose 1."""
    price, fees = daily(25, h2=10, h8=50, h12=20, h18=30), {"import_fee": 8, "export_fee": 3}
    row = value(price, **fees)
    assert [row.prescient, row.lookahead] == pytest.approx([3 * 29, 3 * 29])
    for realtime in (None, price):  # these start half full, which saves buying half a MWh at 18
        result = windstore.trade(price, realtime, **STORE, **fees)
        assert result.profit["bound"] == pytest.approx(3 * 29 + 0.5 * 22)
        assert result.profit["policy"] == pytest.approx(result.profit["bound"])
        assert result.by_market["fees"] == pytest.approx(-3 * 11 - 0.5 * 3)


def test_a_store_takes_the_sun_and_stops_short_of_the_import_fee():
    """Half a MW of sun at 20 is worth storing for 40. The other half would cost 45, and is not bought."""
    sun = {"solar": daily(0, h12=0.5).rename("MW"), "solar_rating": 1, "import_limit": 1, "import_fee": 25}
    price = daily(30, h12=20, h18=40)
    row = value(price, **sun)
    assert [row.no_storage, row.prescient, row.lookahead] == pytest.approx([30, 60, 60])
    assert windstore.trade(price, price, **STORE, **sun).schedule.charge.max() == pytest.approx(0.5)


def test_a_contract_pays_the_strike_unless_it_lapses():
    price, wind = daily(30, h3=-5, h18=90), daily(1).rename("MW")
    farm = {"wind": wind, "rating": 1, "capacity": 0}
    assert value(price, **farm, strike_price=60).no_storage == pytest.approx(3 * 24 * 60)
    assert value(price, **farm, strike_price=60, credit_lapses_below=0).no_storage == pytest.approx(3 * 23 * 60)
    premium = value(price, **farm, production_credit=20, credit_lapses_below=0)
    assert premium.no_storage == pytest.approx(3 * (22 * 50 + 110))


def test_the_contract_follows_the_day_ahead_price_and_not_the_real_time_one():
    day_ahead, wind = daily(30), daily(1).rename("MW")
    result = windstore.trade(day_ahead, day_ahead + 7, wind=wind, rating=1, strike_price=60, **STORE)
    assert result.farm_alone == pytest.approx(3 * 24 * 67)


def test_under_a_strike_price_the_store_takes_the_winds_place_on_a_full_line():
    """It charges for nothing in the lapsed hour, and at 200 its MWh earns 200 in place of the wind's 60."""
    price, farm = daily(60, h3=-5, h18=200), {"wind": daily(1).rename("MW"), "rating": 1}
    row = value(price, **farm, strike_price=60, credit_lapses_below=0)
    assert [row.prescient - row.no_storage, row.lookahead - row.no_storage] == pytest.approx([3 * 140, 3 * 140])


terms = st.fixed_dictionaries(
    {
        "import_fee": st.sampled_from([4, 15]),
        "export_fee": st.sampled_from([-4, 0, 3]),
        "strike_price": st.sampled_from([10, 60]),
        "credit_lapses_below": st.sampled_from([None, 0]),
        "import_limit": st.sampled_from([0, 2]),
    }
)


@settings(max_examples=4)
@given(seeds, terms, st.booleans())
def test_no_policy_passes_its_bound_and_the_schedule_gives_the_money(seed, terms, has_realtime):
    market = random_market(seed, days=5)
    price, realtime = market["prices"], market["realtime_prices"] if has_realtime else None
    sun = pd.Series(2 * np.sin((price.index.hour - 6) / 12 * np.pi).to_numpy().clip(0), price.index, name="MW")
    plant = {"wind": market["wind"], "rating": 3, "solar": sun, "solar_rating": 2, "round_trip": 0.8} | STORE | terms
    reserves = {"reserves": market["reserves"], "products": PRODUCTS}
    result = windstore.trade(price, realtime, **plant, **reserves)
    s = result.schedule.set_index("time")
    metered = s.wind_used + s.discharge - s.charge + 0.2 * s.Up - 0.3 * s.Down
    fees = terms["export_fee"] * metered.clip(0) - terms["import_fee"] * metered.clip(None, 0)
    is_paid = s.day_ahead_price >= (terms["credit_lapses_below"] if terms["credit_lapses_below"] == 0 else -np.inf)
    credit = (terms["strike_price"] - s.day_ahead_price) * s.wind_used * is_paid
    assert [result.by_market["fees"], result.by_market["credit"]] == pytest.approx([-fees.sum(), credit.sum()])
    assert result.profit["policy"] <= result.profit["bound"] + 1e-6
    row = value(market["realtime_prices"], day_ahead_prices=price, **plant)
    assert max(row.threshold, row.adaptive, row.lookahead) <= row.prescient + 1e-6
    costs = {"energy_cost": 2e4, "power_cost": 2e4, "published_at": "13:00", "realtime_prices": realtime}
    decision = windstore.invest(price, **plant, **costs)
    assert decision.rows.npv.max() <= decision.npv_bound + 1e-6


def test_the_suns_forecast_knows_night_and_nothing_after_the_day_before_the_eve():
    def forecast(sun):
        options = TradeOptions(daily(30), solar=sun.rename("MW"), solar_rating=2, train_days=3)
        return bidding_case(options, 2).timetable.seen["forecast"].reshape(6, 24)

    sun = daily(0, h11=1, h12=2)
    assert forecast(sun)[2:].ravel() == pytest.approx(sun[48:].to_numpy())
    later = forecast(sun.where(HOURS.day < 4, 0.5))
    assert later[:5] == pytest.approx(forecast(sun)[:5]) and later[5, 0] > 0


def test_a_stated_system_is_scaled_to_the_solar_rating(tmp_path):
    rows = "".join(f"{time:%Y%m%d:%H}10,{4000 * (time.hour == 12)}\n" for time in HOURS)
    titles = "Latitude (decimal degrees):\t50.0\nRadiation database:\tPVGIS-SARAH2\n"
    titles += "Nominal power of the PV system (c-Si) (kWp):\t5.0\n"
    (tmp_path / "pv.csv").write_text(f"{titles}time,P\n{rows}\nP: PV system power (W)\n")
    assert value(daily(30), solar=tmp_path / "pv.csv", solar_rating=10).no_storage == pytest.approx(3 * 8 * 30)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strike_price": 50}, "--strike-price is about a farm"),
        ({"credit_lapses_below": 0}, "could lapse"),
        ({"import_fee": 1, "export_fee": -2}, "add up to less than 0"),
        ({"solar_rating": 5}, "go together"),
        ({"solar": daily(3).rename("MW"), "solar_rating": 2}, "--solar-rating is the whole"),
    ],
)
def test_terms_that_mean_nothing_are_refused(options, message):
    with pytest.raises(windstore.InputError, match=message):
        value(daily(30), **options)
