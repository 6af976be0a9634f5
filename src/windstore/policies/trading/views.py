"""What a bidder takes tomorrow to be: the rules and the one path of prices on which it solves `trading`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from windstore.markets.calendar import Day
from windstore.markets.timetable import Known
from windstore.methods.trading.problem import Prices, Rules
from windstore.plant.reserve import Product
from windstore.policies.trading import forecast
from windstore.runtime.arrays import Vector

_SHARES = (0.05, 0.2, 0.5)
_CAUGHT = 0.3  # dear periods come in runs, and a store can catch only a part of each
_KEPT = [
    Product(f"kept_to_{verb}_{100 * share:g}", verb == "sell", 1.0, share, is_own_trade=True)
    for verb in ("sell", "buy")
    for share in _SHARES
]


class History(NamedTuple):
    """The last weeks by day and bidding period, and the real-time gaps on which a trader could have acted then."""

    by_day: Prices
    swings: Vector


MarketView = Callable[[Known, Day, History], tuple[Rules, Prices]]


def last_day(known: Known, day: Day, past: History) -> tuple[Rules, Prices]:
    """The last day that is known in full will repeat."""
    return _rules(known, day), forecast.last_whole_day(known, day, past.by_day)


def forecasts(known: Known, day: Day, past: History) -> tuple[Rules, Prices]:
    """Forecast prices, and what spare power is worth in real time.

    A mean price hides that worth, and scenarios that foresee their day overstate it. So power that is kept
    for real time enters as a product of its own. "Sell in the dearest 5% of periods" is deployed 5% of the
    time, and is paid a part of what those periods have lately paid above the mean.
    """
    rules, prices = _rules(known, day), forecast.expected(known, day, past.by_day)
    if not rules.products:
        return rules, prices  # all the power is spare
    durations = np.c_[rules.durations, np.tile([product.duration_hours for product in _KEPT], (len(rules.clock), 1))]
    # The plan makes those trades too, so they are part of the position.
    sold_ahead = [product.deployed_share * (1 if product.is_upward else -1) for product in _KEPT]
    pay = _premiums(past, prices.day_ahead) + np.outer(prices.day_ahead - prices.realtime, sold_ahead)
    return Rules([*rules.products, *_KEPT], rules.clock, durations), prices._replace(reserve=np.c_[prices.reserve, pay])


def _rules(known: Known, day: Day) -> Rules:
    return Rules(known.rules.products, day.hours, known.rules.durations(day))


def _premiums(past: History, day_ahead: Vector) -> Vector:
    """By bidding period, what a MW that is kept to sell in each share of periods, and then to buy, earns in an hour."""
    gaps = past.swings
    counts = (np.array(_SHARES) * len(gaps)).astype(int)
    from_below = np.r_[0, (gaps.mean() - gaps).cumsum()] / len(gaps)
    return _CAUGHT * np.outer(
        forecast.gap_unit(past.by_day, day_ahead), np.r_[from_below[len(gaps) - counts], from_below[counts]]
    )
