"""Each study's figures, in a file of its name."""

from collections.abc import Callable
from functools import singledispatch, wraps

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
from windstore.reports.formatting import in_currency
from windstore.studies.result import Result


@singledispatch
def figures(result: Result) -> Figures:
    """The Matplotlib figures of a result's report, by title."""
    return {}


def _in_its_currency(draw: Callable[..., Figures]) -> Callable[..., Figures]:
    @wraps(draw)
    def labelled(result: Result) -> Figures:
        drawn = draw(result)
        for axes in (axes for figure in drawn.values() for axes in figure.axes):
            for text in (axes.xaxis.label, axes.yaxis.label):
                text.set_text(in_currency(text.get_text(), result.currency))
        return drawn

    return labelled


for study in (backtest, balance, bid, inspect, invest, offer, prices, site, size, solve, trade, value):
    figures.register(_in_its_currency(study.draw))
figures.register(_in_its_currency(trade.draw_bids))
figures.register(_in_its_currency(inspect.draw_reserves))
