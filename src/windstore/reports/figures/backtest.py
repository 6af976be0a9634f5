"""The figures of `windstore backtest`."""

import pandas as pd

from windstore.reports.figures.drawing import Figures, histogram_figure, line_figure, named
from windstore.studies.backtest.result import BacktestResult
from windstore.studies.offer.strategies import BASELINES


def draw(result: BacktestResult) -> Figures:
    days = result.days
    gains = {f"over {name}": (days.rules - days[name]).cumsum() for name in BASELINES}
    return {
        "The rules' running gain": line_figure(pd.to_datetime(days.day), gains, "Day", "Gain so far [$]"),
        "Profit on the real days": histogram_figure(named(days, "rules", *BASELINES), "Profit [$ a day]"),
    }
