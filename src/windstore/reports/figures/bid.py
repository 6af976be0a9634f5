"""The figures of `windstore bid`."""

from windstore.reports.figures.drawing import COLOURS, Figures, named, stacked_figure
from windstore.studies.bid.result import BidResult


def draw(result: BidResult) -> Figures:
    bids = result.bids
    rows = [
        (up, {"stochastic": bids[name], "deterministic": bids[f"baseline_{name}"]})
        for name, up in (("level", "Level [MWh]"), ("energy", "Energy bid [MW]"), ("reserve", "Reserve bid [MW]"))
    ]
    drawn = {"Level and bids through the day": stacked_figure(bids.period, "Hour", *rows, steps=True)}
    if result.sweep is not None:
        sweep = result.sweep.sort_values("capacity")
        gains = {"on its own scenarios": 100 * sweep.relative_gain}
        if result.test is not None:
            gains["on the test scenarios, with 95% interval"] = 100 * sweep.test_relative_gain
        profit = ("Profit [$]", named(sweep, "stochastic", "deterministic"))
        drawn["Profit against capacity"] = figure = stacked_figure(
            sweep.capacity, "Capacity [MWh]", profit, ("Gain [%]", gains)
        )
        if result.test is not None:
            band = 100 * sweep.test_relative_gain_low, 100 * sweep.test_relative_gain_high
            figure.axes[1].fill_between(sweep.capacity, *band, color=COLOURS[1], alpha=0.15, linewidth=0)
    return drawn
