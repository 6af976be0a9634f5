"""The figures of `windstore offer`."""

from windstore.reports.figures.drawing import (
    COLOURS,
    Figures,
    histogram_figure,
    label,
    line_figure,
    lines,
    named,
    panels,
    sweep_panels,
)
from windstore.studies.offer.result import OfferResult
from windstore.studies.offer.strategies import BASELINES

_SWEPT = {
    "expectation_weight": "Weight on the mean, γ",
    "bandwidth": "Bandwidth",
    "day_ahead_sigma": "σ of the day-ahead price",
    "balancing_sigma": "σ of the balancing price",
    "wind_correlation": "Wind's correlation in time",
    "energy_max": "Highest level [MWh]",
    "initial_energy": "Starting level [MWh]",
}


def draw(result: OfferResult) -> Figures:
    profits, offers = named(result.profits, "rules", *BASELINES, "perfect_foresight"), result.offers
    drawn = {
        "Profit on the test scenarios": histogram_figure(profits, "Profit [$]", result.profits.probability),
        "Offers": line_figure(offers.period, named(offers, *offers.columns[1:]), "Period", "Offer [MW]", steps=True),
    }
    if result.validation is not None:
        curves = named(result.validation, "simulated", "objective")
        drawn["Choosing the bandwidth"] = line_figure(result.validation.bandwidth, curves, "Bandwidth", "Objective [$]")
    if result.sweep is None:
        return drawn
    frontier = result.sweep[result.sweep.parameter == "expectation_weight"].sort_values("value")
    if len(frontier):
        drawn["The frontier of mean against CVaR, with γ rising from the bottom up"], (axes,) = panels()
        for colour, (name, risk, mean) in zip(
            COLOURS, [("simulated", "rules_cvar", "rules"), ("in the model", "cvar", "expected_profit")], strict=False
        ):
            axes.plot(frontier[risk], frontier[mean], "o-", color=colour, label=name, markersize=4)
        label(axes, "CVaR [$]", "Mean profit [$]")
    drawn["Simulated profit for each MWh of wind"], parts = sweep_panels(result.sweep)
    for axes, name, rows in parts:
        per_mwh = {strategy: rows[f"{strategy}_per_mwh"] for strategy in ("rules", *BASELINES)}
        lines(axes, rows["value"], per_mwh, _SWEPT.get(name, name), "Profit [$/MWh]")
    return drawn
