"""Day-ahead offers: fit the rules, then judge them on days that they have not seen."""

from windstore.studies.offer.backtesting import BacktestResult, backtest
from windstore.studies.offer.history import History
from windstore.studies.offer.study import OfferResult, offer

__all__ = ["BacktestResult", "History", "OfferResult", "backtest", "offer"]
