"""The figures of `windstore balance`."""

from windstore.reports.figures.drawing import COLOURS, Figures, label, line_figure, named, stacked_figure, sweep_panels
from windstore.studies.balance.result import BalanceResult


def draw(result: BalanceResult) -> Figures:
    table, first = result.policy_table, result.first_slots
    unit = "MW" if result.policies["paper"].unit == 1 else "AWP"
    policy = (f"Offset [{unit}]", named(table, "offset")), ("Share of slots", named(table, "probability"))
    costs = named(first, "exact", "paper", "target", "none")
    drawn = {
        "The paper's policy": stacked_figure(table.level, f"Forecast level [{unit}·h]", *policy, steps=True),
        "The first hours from an empty store": line_figure(
            first.hours, costs, "Hours", f"Mean cost of a slot [{unit}·h]"
        ),
    }
    if result.sweep is not None:
        drawn["Discarding against fast generation, for γ from 0.01 to 100"], parts = sweep_panels(result.sweep)
        for axes, name, rows in parts:
            for number, (value, curve) in enumerate(rows.groupby("value")):
                chances = curve.discard_probability.clip(1e-12), curve.fast_probability.clip(1e-12)
                axes.loglog(*chances, ".-", color=COLOURS[number % len(COLOURS)], label=f"{value:.4g}", linewidth=1)
            label(axes, "P(discard)", "P(fast)")
            axes.legend(title=name, fontsize="x-small", title_fontsize="small", ncols=2, edgecolor="none")
    return drawn
