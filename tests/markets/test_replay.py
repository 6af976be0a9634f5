"""The replay, under every policy: nothing is used before it is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.store_or_sell import seeds
from support.trading import PRODUCTS

import windstore
from windstore.markets.ledger import ledger
from windstore.markets.replay import replay
from windstore.policies.auction import forecast
from windstore.policies.auction.bidder import AuctionBidder
from windstore.policies.offering.strategies import DailyStrategies, unhindered
from windstore.policies.store_or_sell import refitting
from windstore.policies.trading import views
from windstore.policies.trading.bidders import Bidder
from windstore.policies.trading.trader import Trader
from windstore.solvers.program import Settings
from windstore.studies.offer.fitting import fit
from windstore.studies.offer.history import Past
from windstore.studies.offer.strategies import BASELINES, strategies
from windstore.studies.offer.tuning import tuned
from windstore.studies.owner.bidding import bidding_case
from windstore.studies.owner.cases import selling_case
from windstore.studies.owner.options import TradeOptions, ValueOptions
from windstore.studies.value.runs import Fitting

# Twenty days, of which the last four are scored. The clocks go back on the second of those.
TIMES = pd.date_range("2024-10-10", "2024-10-30", freq="h", tz="Europe/Berlin", inclusive="left")
WALL = TIMES.tz_localize(None)
PLANT = windstore.Plant(2.5, 1, 3, 1, 0.9, 0.9, 1, self_discharge=0.001, production_credit=5, cycles_per_year=500)
FILLED = windstore.Alignment(fill="interpolate")
DELAY = 2


def history(seed):
    random, daily = np.random.default_rng(seed), np.sin(WALL.hour.to_numpy() / 4)
    table = pd.DataFrame(random.exponential(8, (len(TIMES), 3)), TIMES, list(PRODUCTS.name))
    table["day_ahead"] = 25 + 30 * daily + random.normal(0, 15, len(TIMES))
    table["realtime"] = table.day_ahead + 25 * random.standard_t(3, len(TIMES))
    table["wind"] = random.uniform(-1, 3, len(TIMES)).clip(0)
    table["forecast"] = (table.wind + random.normal(0, 0.5, len(TIMES))).clip(0, 3)
    return table


def selling(table, name):
    series = {"day_ahead_prices": table.day_ahead, "forecast": table.forecast}
    case = selling_case(ValueOptions(table.realtime, table.wind, **series, train_days=16, alignment=FILLED), 3)
    lessons, start = case.lessons(), case.scored.start
    policy = {
        "threshold": lambda: refitting.FixedThreshold(
            PLANT,
            lessons,
            Fitting(7, "counts", 0, 3).threshold(PLANT, lessons.history(case.timetable.before(start), start)),
        ),
        "adaptive": lambda: refitting.RefittedAdaptive(PLANT, lessons, refit_days=2),
        "lookahead": lambda: refitting.RefittedLookahead(PLANT, lessons, settles=False),
    }[name]()
    return PLANT, case.timetable, policy, case.scored, 0.0


def trading(table, name, delay=0):
    series = {"wind": table.wind, "forecast": table.forecast, "reserves": table[PRODUCTS.name], "products": PRODUCTS}
    series["realtime_delay"] = 60 * delay
    case = bidding_case(TradeOptions(table.day_ahead, table.realtime, **series, train_days=16, alignment=FILLED), 3)
    view = {"policy": views.forecasts, "last_day": views.last_day}.get(name)
    return PLANT, case.timetable, Trader(PLANT, view and Bidder(PLANT, True, view, 1.5)), case.scored, 1.5


def trading_late(table, name):
    return trading(table, name, DELAY)


def auction(table, name):
    series = {"wind": table.wind, "forecast": table.forecast}
    series |= {"reserves": table[PRODUCTS.name], "products": PRODUCTS} if name == "blocks and reserve" else {}
    case = bidding_case(TradeOptions(table.day_ahead, **series, train_days=16, alignment=FILLED), 3)
    view = forecast.last_day if name == "last_day" else forecast.Forecasts()
    return PLANT, case.timetable, AuctionBidder(PLANT, view, 5 if "blocks" in name else 1), case.scored, 1.5


FITS = {}


def offering(table, name):
    series = {"balancing_price": table.realtime, "wind_forecast": table.forecast}
    past = Past(windstore.History(table.day_ahead, table.wind, rating=3, **series, alignment=FILLED), DELAY)
    days, key = past.whole[16:], table.to_numpy().tobytes()
    if key not in FITS:
        FITS[key] = [tuned(fit(past.data_for(day.date) | {"price_delay": DELAY}, Settings())) for day in days]
    store = FITS[key][0].controller.store
    by_day = {day.number: strategies(one)[name] for day, one in zip(days, FITS[key], strict=True)}
    span = slice(days[0].periods.start, len(TIMES))
    return unhindered(store, 3, 0), past.timetable, DailyStrategies(store, by_day), span, store.initial_energy


# Each market's policies, and the hours on the eve at which they bid and get the wind forecast.
MARKETS = {
    auction: (("one schedule", "last_day", "blocks", "blocks and reserve"), 10, 9),
    selling: (("threshold", "adaptive", "lookahead"), 0, 13),
    trading: (("policy", "last_day", "energy_only"), 10, 9),
    trading_late: (("policy",), 10, 9),
    offering: (("rules", *BASELINES), 12, 11),
}


def on_the_eve(hour):
    return (WALL.normalize() + pd.Timedelta(hours=hour - 24)).tz_localize("Europe/Berlin")


@pytest.mark.parametrize("market", MARKETS)
@settings(max_examples=3)
@given(seeds, st.integers(16 * 24 + 5, 19 * 24))
def test_changing_what_is_not_yet_known_changes_no_earlier_decision(market, seed, period):
    policies, gate, forecast_hour = MARKETS[market]
    table, now = history(seed), TIMES[period]
    table.loc[TIMES[period - 3 : period + 1], ["realtime", "wind"][seed % 2]] = np.nan  # a gap that has not ended yet
    # Written out here, apart from the timetable's own account of it.
    known_from = dict.fromkeys(["day_ahead", *PRODUCTS.name], on_the_eve(13))
    known_from |= {"wind": TIMES, "realtime": TIMES + pd.Timedelta(hours=DELAY * (market in (offering, trading_late)))}
    known_from["forecast"] = on_the_eve(forecast_hour)
    is_known = pd.DataFrame({column: instants <= now for column, instants in known_from.items()}, TIMES)
    changed = table.where(is_known | table.isna(), history(seed + 1))
    for name in policies:
        one, other = (replay(*market(series, name)) for series in (table, changed))
        has_acted, has_bid = ((times <= now)[-len(one.position) :] for times in (TIMES, on_the_eve(gate)))
        assert np.array_equal(one.schedule.level[has_acted], other.schedule.level[has_acted]), name
        if not seed % 2:  # or the wind itself differs within its gap
            assert one.schedule.export[has_acted] == pytest.approx(other.schedule.export[has_acted], abs=1e-9), name
        has_cleared = (on_the_eve(13) <= now)[-len(one.position) :] if "blocks" in name else has_bid
        assert np.array_equal(one.awards[has_bid], other.awards[has_bid]), name
        assert np.array_equal(one.position[has_cleared], other.position[has_cleared]), name
        for (day, ours), (_, theirs) in zip(one.offered, other.offered, strict=True):
            if on_the_eve(gate)[day.periods.start] <= now:
                assert np.array_equal(np.c_[ours.volumes, ours.costs], np.c_[theirs.volumes, theirs.costs]), name
        assert not np.array_equal(one.schedule.export, other.schedule.export)


@pytest.mark.parametrize("market", MARKETS)
def test_acting_on_many_periods_at_once_equals_being_shown_one_at_a_time(market):
    for name in MARKETS[market][0]:
        together, singly = (np.array(replay(*market(history(0), name), at_once).schedule) for at_once in (None, 1))
        assert together == pytest.approx(singly, abs=1e-9), name


def test_a_policy_is_handed_nothing_beyond_its_time():
    _, timetable, *_ = trading(history(0), "energy_only")
    ten, one = (TIMES.get_loc(f"2024-10-20 {hour}:00+02:00") for hour in (10, 13))
    at_gate = {name: len(values) for name, values in timetable.before(ten).series.items()}
    today, tomorrow = 11 * 24, 12 * 24
    assert at_gate == dict.fromkeys(["price", "wind", "in_doubt"], ten) | {
        "day_ahead": today,
        "reserve": today,
        "forecast": tomorrow,
    }
    assert [len(timetable.during(period)["day_ahead"]) for period in (one - 1, one)] == [today, tomorrow]
    assert len(timetable.during(one)["price"]) == one + 1 and timetable.before(ten).next_publication == one


def test_blocks_are_bid_before_their_prices_and_clear_when_those_come_out():
    plant, timetable, policy, periods, level = auction(history(0), "blocks")
    plan, first_seen = policy.plan, {}

    def watching(known, situation):
        for period in situation.now + np.flatnonzero(situation.position):
            first_seen.setdefault(period, situation.now)
        return min(plan(known, situation), situation.now + 1)

    policy.plan = watching
    one = replay(plant, timetable, policy, periods, level)
    later = [period for period in first_seen if period >= periods.start + 24]
    assert later and all(TIMES[first_seen[period]] == on_the_eve(13)[period] for period in later)
    changed = history(0)
    changed.loc["2024-10-28", "day_ahead"] = changed.day_ahead["2024-10-28"].to_numpy()[::-1]
    other, on_the_day = replay(*auction(changed, "blocks")), (WALL.day == 28)[periods]
    assert np.array_equal(one.offered[2][1].volumes, other.offered[2][1].volumes)
    assert not np.array_equal(one.position[on_the_day], other.position[on_the_day])


def test_the_ledger_by_hand():
    plant, timetable, policy, periods, level = trading(history(1), "policy")
    plant, table = replace(plant, degradation_cost=2), history(1)[periods]
    done = replay(plant, timetable, policy, periods, level)
    up, down, both = done.awards.T
    given, taken = 0.2 * up + 0.05 * both, 0.3 * down + 0.05 * both
    expected = {
        "day_ahead": table.day_ahead * done.position,
        "realtime": table.realtime * (done.schedule.export + given - taken - done.position),
        "credit": 5 * done.schedule.wind_used,
        "wear": -2 * (done.schedule.discharge + given),
        "reserve_Up": table.Up * up,
        "reserve_Down": table.Down * down,
        "reserve_Both": table.Both * both,
    }
    money = ledger(plant, timetable, periods, done)
    assert list(money) == list(expected) and money.to_numpy() == pytest.approx(np.column_stack(list(expected.values())))
