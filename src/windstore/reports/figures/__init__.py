"""Each study's figures, in a file of its name."""

from functools import singledispatch

from windstore.reports.figures import (
    backtest,
    balance,
    bid,
    inspect,
    invest,
    offer,
    prices,
    site,
    size,
    solve,
    trade,
    value,
)
from windstore.reports.figures.drawing import Figures
from windstore.studies.result import Result


@singledispatch
def figures(result: Result) -> Figures:
    """The Matplotlib figures of a result's report, by title."""
    return {}


for study in (backtest, balance, bid, inspect, invest, offer, prices, site, size, solve, trade, value):
    figures.register(study.draw)


figures.register(trade.draw_bids)
