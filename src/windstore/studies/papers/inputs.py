"""Which studies are run, and on what."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from windstore.studies.backtest.study import backtest
from windstore.studies.balance.study import balance
from windstore.studies.bid.study import bid
from windstore.studies.offer.history import History
from windstore.studies.offer.study import offer
from windstore.studies.prices.study import prices
from windstore.studies.result import Result
from windstore.studies.size.study import size
from windstore.studies.value.study import value

Run = Callable[[], Result]

_BIDDING, _OFFERING = "Akhavan-Hejazi and Mohsenian-Rad", "Ding, Pinson, Hu and Song"
# The study in each folder, and its paper.
FOLDERS = {
    "value": ("value", "Dar, Kar and Chow"),
    "prices": ("prices", _BIDDING),
    "bid": ("bid", _BIDDING),
    "offer": ("offer", _OFFERING),
    "backtest": ("backtest", _OFFERING),
    "size": ("size", "Baker, Hug and Li"),
    "clusters": ("size", "Baker, Hug and Li"),
    "balance": ("balance", "Huo, Jiang, Zhu, Feng and Wu"),
}


class Entry(NamedTuple):
    folder: str
    paper: str
    data: str


def _in_folders(runs: dict[str, Run]) -> dict[Entry, Run]:
    """The runs come in the order of FOLDERS, each under a line about its data."""
    pairs = zip(FOLDERS.items(), runs.items(), strict=True)
    return {Entry(folder, paper, data): run for (folder, (_, paper)), (data, run) in pairs}


def full_studies() -> dict[Entry, Run]:
    runs: dict[str, Run] = {
        "Danish prices and wind of 2021": partial(value, example=True, efficiency=0.9, capacity=range(0, 1501, 150)),
        "The IEEE 24-bus system, with synthetic wind scenarios": partial(prices, "rts24", bus=21),
        "Prices computed for bus 21 of that system": partial(bid, "rts24_bus21", test="rts24_bus21_test", sweep=True),
        "Synthetic scenarios around one Danish day's real prices": partial(offer, "dk1_day", sweep="all"),
        "Every 10th day of the Danish year": partial(backtest, History.example(), every=10),
        "Synthetic demand shaped like New England's, on all 150 days": partial(
            size, "isone", analyse=True, bootstrap=100, sweep="wind_share"
        ),
        "The same, on 30 days chosen by the paper's clustering": partial(
            size, "isone", clusters=30, reduce_by="paper", sweep="clusters"
        ),
        "The paper's own setting": partial(balance, "balancing_paper", sweep="all"),
    }
    return _in_folders(runs)


def quick_studies() -> dict[Entry, Run]:
    runs: dict[str, Run] = {
        "Danish prices and wind of December 2021": partial(value, example=True, capacity=[0, 200], train_days=334),
        "The made-up 3-bus system": partial(prices, "three_bus", bus=3),
        "One made-up hour": partial(bid, "reserve_bidding_classroom", test="reserve_bidding_classroom", sweep=[2, 4]),
        "Synthetic scenarios around two Danish hours": partial(
            offer, "dk1_two_hours", scenarios=500, choose_bandwidth=True, sweep={"expectation_weight": [0, 1]}
        ),
        "Two Danish days": partial(backtest, History.example(), last_day="2021-01-18"),
        "Two made-up days": partial(size, "sizing_classroom", analyse=True, bootstrap=20, sweep="wind_share"),
        "The same, on one of them": partial(size, "sizing_classroom", clusters=1, sweep="clusters"),
        "Three made-up levels": partial(balance, "balancing_classroom", sweep={"laplace_rate": [2, 4]}),
    }
    return _in_folders(runs)
