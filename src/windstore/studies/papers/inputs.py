"""Which studies are run, and on what."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from windstore.studies.backtest import backtest
from windstore.studies.balance import balance
from windstore.studies.bid import bid
from windstore.studies.offer import History, offer
from windstore.studies.prices import prices
from windstore.studies.result import Result
from windstore.studies.size import size
from windstore.studies.value import value

_BIDDING, _OFFERING = "Akhavan-Hejazi and Mohsenian-Rad", "Ding, Pinson, Hu and Song"
_SIZING = "Baker, Hug and Li"


class Entry(NamedTuple):
    folder: str
    paper: str
    data: str


def _entries(*data: str) -> list[Entry]:
    sources = {
        "value": "Dar, Kar and Chow",
        "prices": _BIDDING,
        "bid": _BIDDING,
        "offer": _OFFERING,
        "backtest": _OFFERING,
    }
    sources |= {"size": _SIZING, "clusters": _SIZING, "balance": "Huo, Jiang, Zhu, Feng and Wu"}
    return [Entry(folder, paper, about) for (folder, paper), about in zip(sources.items(), data, strict=True)]


def full_studies() -> dict[Entry, Callable[[], Result]]:
    runs: dict[str, Callable[[], Result]] = {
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
    return dict(zip(_entries(*runs), runs.values(), strict=True))


def quick_studies() -> dict[Entry, Callable[[], Result]]:
    runs: dict[str, Callable[[], Result]] = {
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
    return dict(zip(_entries(*runs), runs.values(), strict=True))
