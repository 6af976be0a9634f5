"""What day-ahead offers would really have earned."""

from windstore.studies.backtest.result import BacktestResult
from windstore.studies.backtest.study import backtest

__all__ = ["BacktestResult", "backtest"]
