"""The few things that matter most to a decision, each in a sentence or two."""

import pandas as pd

from windstore.studies.invest.wording import input_name, input_values
from windstore.studies.result import money

_WHOLE_YEAR, _ABOUT_A_YEAR = 364, 550


def swing(sensitivities: pd.DataFrame, place: int, npv: float, currency: str) -> str:
    """What the input in this place of the ranking does to the NPV."""
    row = sensitivities.iloc[place]
    ends = input_values(row.input, [row.low, row.high], currency, " to ")
    turns = any((end > 0) != (npv > 0) for end in (row.npv_at_low, row.npv_at_high))
    verdict = "That decides whether it pays" if turns else "It pays throughout" if npv > 0 else "It loses throughout"
    return (
        f"The {input_name(row.input)} {'comes next' if place else 'moves the NPV most'}. From {ends}, the NPV goes "
        f"from {money(row.npv_at_low, currency)} to {money(row.npv_at_high, currency)}. {verdict}."
    )


def evidence(years: pd.DataFrame, currency: str) -> str:
    days = years.days.sum()
    if days < _WHOLE_YEAR:
        return f"The evidence is thin: {days:,.0f} days of prices, scaled up to a year. Other years may differ widely."
    if days < _ABOUT_A_YEAR:
        return "The evidence is thin: about one year of prices. Other years may differ widely."
    worst, best = years.iloc[int(years.npv.argmin())], years.iloc[int(years.npv.argmax())]
    return (
        f"It would pay in {(years.npv > 0).sum() or 'none'} of the {len(years)} years of the data. The NPV is "
        f"{money(worst.npv, currency)} if every year is like {worst.year}, and {money(best.npv, currency)} "
        f"if like {best.year}."
    )


def reliance_on_reserve(months: pd.DataFrame) -> str:
    """Empty unless reserve brings most of the money."""
    earned = months.drop(columns=["month", "days"]).sum().clip(lower=0)
    reserve = earned[earned.index.str.startswith("reserve_")].sum()
    if reserve <= earned.sum() / 2:
        return ""
    return (
        f"Reserve brings {reserve / earned.sum():.0%} of the market earnings. Those markets are small, and their "
        "prices tend to fall as more storage is built."
    )


def overdrawn(debt: float | None, capital: float) -> str:
    note = "The cover alone would allow a loan above the capital, which no lender gives. Limit it to a share of that."
    return note if debt is not None and debt > capital * (1 + 1e-9) else ""


def cover(least: float | None, in_worst_year: float | None) -> str:
    """Empty if there is nothing to add to the cover itself."""
    if least is None or in_worst_year is None:
        return ""
    if least < 1:
        return f"The debt cannot be paid from the store's cash: in its tightest year, the cover is only {least:.2f}."
    if in_worst_year > least - 0.005:
        return ""
    verdict = "the owners would have to put in more" if in_worst_year < 1 else "the debt would still be paid"
    return (
        f"In years like the worst of the data, the cover falls from {least:.2f} to {in_worst_year:.2f}, so {verdict}."
    )
