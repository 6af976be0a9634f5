"""The sections of the report that follow its first screen."""

import calendar

import numpy as np
import pandas as pd

from windstore.studies.invest.finance import CashFlow
from windstore.studies.invest.wording import input_name, input_values, percent, plain_assumptions, ratio, source_name
from windstore.studies.owner.options import Project
from windstore.studies.result import Fact, Section, Table, money, rounded

MONTHS_FIGURE = "Revenue by month and source"
WEEK_FIGURES = {"typical": "A typical week", "best": "The best week", "all": "The days of the data"}
YEARS_FIGURE = "Its revenue by source, in each year of the data"
CASH_FIGURE = "Yearly cash flow of {size}"
COVER_FIGURE = "Cover in each year of the loan"
SWINGS_FIGURE = "What moves its NPV most"
SIZES_FIGURE = "NPV by duration and power"
_MOST_MONTHS, _NEAR, _COMMON_YEAR = 14, 0.25, 2001


def revenue(shown: dict[str, float], months: pd.DataFrame, basis: str, currency: str) -> Section:
    text = (
        f"In the markets, the store adds {money(shown['revenue'], currency)} a year, or "
        f"{money(shown['revenue'] / shown['power_rating'] / 1000, currency)} for each kW. {basis}"
    )
    title = "By month [$]"
    if len(months) > _MOST_MONTHS:
        title, months = "By month, in an average year of the data [$]", _average_year(months)
    sources = months.drop(columns=["month", "days"]).rename(columns=source_name)
    if len(sources.columns) > 1:
        sources.insert(0, "total", sources.sum(axis=1))
    table = Table(title, months[["month", "days"]].round().join(sources), list(sources.columns))
    return Section("Revenue", text, tables=[table], figures=[MONTHS_FIGURE])


def _average_year(months: pd.DataFrame) -> pd.DataFrame:
    """Each calendar month's mean day, for as many days as it has."""
    sums = months.drop(columns="month").groupby(months.month.str[-2:].astype(int)).sum()
    whole = sums.mul([calendar.monthrange(_COMMON_YEAR, month)[1] for month in sums.index] / sums.days, axis=0)
    return whole.rename(index=lambda month: calendar.month_abbr[month]).reset_index()


def operation(shown: dict[str, float], weeks: pd.DataFrame, cycle_depths: pd.DataFrame, currency: str) -> Section:
    text = f"The store runs {rounded(shown['cycles_per_year'])} full cycles a year."
    if (weeks.week != "all").all():
        typical, best = (
            f"from {week.time.iloc[0].day} {week.time.iloc[0]:%B %Y}, it added {money(week.revenue.sum(), currency)}"
            for _, week in weeks.groupby("week", sort=False)
        )
        text += f" In the median week, {typical}. In the best, {best}."
    depths = Table("Cycles by depth", cycle_depths.round())
    return Section("Operation", text, details=[depths], figures=list(WEEK_FIGURES.values()))


def years(table: pd.DataFrame, p50: float | None, p90: float | None, currency: str) -> Section:
    spread = [
        Fact(f"P{chance}", money(npv, currency), "", f"The NPV that is exceeded with {chance}% probability")
        for chance, npv in ((50, p50), (90, p90))
        if npv is not None
    ]
    shown = table[["year", "days", "revenue", "npv"]].round({"days": 0})
    return Section(
        "The years",
        "Each year of the data is scaled to a whole year. Its NPV is the project's if every year were like it.",
        spread,
        [Table("", shown.rename(columns={"revenue": "market revenue [$]", "npv": "NPV [$]"}))],
        figures=[YEARS_FIGURE],
    )


def financing(
    project: Project, flows: CashFlow, worst_year_cover: float | None, toll: float | None, size: str, currency: str
) -> Section:
    payback = "never" if flows.payback_years is None else f"{flows.payback_years:.1f} years"
    facts = [Fact("payback", payback, "", "Without discounting")]
    if flows.cost_per_mwh is not None:
        cost = money(flows.cost_per_mwh, currency)
        facts.append(Fact("cost per MWh", cost, "", "Delivered, before tax and the energy bought"))
    if toll is not None:
        meaning = f"At which the NPV is 0, {_toll_terms(project)}" if toll else "It pays even with a toll of nothing"
        facts.append(Fact("break-even toll", input_values("toll", [toll], currency), "", meaning))
    if flows.debt is not None:
        facts += [
            Fact("debt", money(flows.debt, currency)),
            Fact("equity", money(-flows.table.equity[0], currency), "", "What the owners put in"),
            Fact("equity NPV", money(flows.equity_npv or 0, currency), "", "At the project's discount rate"),
            Fact("equity IRR", percent(flows.equity_irr)),
            Fact("least cover", ratio(flows.least_cover), "", "Revenue less upkeep, over the payment on the debt"),
        ]
    if worst_year_cover is not None:
        meaning = "If every year were like the worst of the data"
        facts.append(Fact("cover in a bad year", ratio(worst_year_cover), "", meaning))
    tables = [_without_empty_columns(table) for table in flows.view().tables]
    figures = [CASH_FIGURE.format(size=size), COVER_FIGURE]
    return Section("Financing", _agreements(project, flows, currency), facts, details=tables, figures=figures)


def _agreements(project: Project, flows: CashFlow, currency: str) -> str:
    contracts = [
        f"a {name} of {input_values(name, [paid], currency)}{share}"
        for name, paid, share in (
            ("toll", project.toll, f" on {percent(project.toll_share)} of it" * (project.toll_share < 1)),
            (
                "floor",
                project.floor,
                f", giving up {percent(project.floor_share)} above it" * bool(project.floor_share),
            ),
        )
        if paid is not None
    ]
    sales = "All the revenue comes from the markets, under no toll or floor."
    if contracts:
        term = project.contract_years or project.lifetime_years
        sales = f"For {_years(term)} the store has {' and '.join(contracts)}, which the revenue below includes."
    if not flows.debt:
        return f"{sales} The owners put in all the capital."
    table = flows.table[1:]
    last_payment, losses = int(table.year[table.debt_service < 0].max()), int((table.revenue + table.upkeep < 0).sum())
    return (
        f"{sales} A loan of {money(flows.debt, currency)} is repaid over {_years(last_payment)} at "
        f"{percent(project.debt_rate)}." + f" In {_years(losses)}, the revenue does not pay the upkeep." * bool(losses)
    )


def _years(count: int) -> str:
    return f"{count} year{'s' * (count != 1)}"


def _toll_terms(project: Project) -> str:
    term = f"for {_years(project.contract_years or project.lifetime_years)}"
    if project.toll is None:
        return term + " in place of the floor" * (project.floor is not None)
    return term + f" on {percent(project.toll_share)} of the store" * (project.toll_share < 1)


def _without_empty_columns(table: Table) -> Table:
    frame = table.frame.loc[:, table.frame.any()]
    return table._replace(frame=frame, money=[name for name in table.money if name in frame])


def swings(sensitivities: pd.DataFrame, currency: str) -> pd.DataFrame:
    """The sensitivities, with each input and its range in words."""
    ranges = [
        input_values(name, [low, high], currency, " to ")
        for name, low, high in zip(sensitivities.input, sensitivities.low, sensitivities.high, strict=True)
    ]
    table = sensitivities.drop(columns=["low", "high"]).assign(input=sensitivities.input.map(input_name))
    table.insert(1, "range", ranges)
    return table


def sensitivity(sensitivities: pd.DataFrame, grid: pd.DataFrame, break_even: float | None, currency: str) -> Section:
    text = "Each input is changed alone, and the store's size and operation stay as they are."
    if break_even is not None:
        text += f" Some size pays as long as capacity costs less than {money(break_even / 1000, currency)} a kWh."
    ends = {"npv_at_low": "low end", "npv_at_high": "high end"}
    tables = [
        Table(
            "NPV at each end of the range [$]",
            swings(sensitivities, currency).rename(columns=ends),
            list(ends.values()),
        )
    ]
    if grid.size > 1:
        sizes = grid.rename(columns=lambda power: f"{power:,g} MW").reset_index()
        tables.append(Table.of_money("NPV of the sizes first tried [$]", sizes, by="hours"))
    return Section("Sensitivities", text, tables=tables, figures=[SWINGS_FIGURE, SIZES_FIGURE])


def assumptions(table: pd.DataFrame, currency: str) -> Section:
    plain = plain_assumptions(table, currency)
    is_left_out = (plain.source == "Left out by default") & (table.assumption != "availability")
    text = f"These play no part, as none was given: {', '.join(plain.assumption[is_left_out])}."
    return Section("Assumptions", text if is_left_out.any() else "", tables=[Table("", plain[~is_left_out])])


def bounds(ceiling: float, size: dict[str, float], rows: pd.DataFrame, project: Project, currency: str) -> Section:
    """A ceiling above 0 beside "Do not build" is no reason to build, and the text says why."""
    amount, best_npv = money(ceiling, currency), rows.npv.max()
    sizes = "any size"
    if project.toll is not None or project.floor is not None:  # these pay for power alone, and so favour short stores
        sizes = f"{(rows.energy_capacity / rows.power_rating).min():.3g} h or more"
    if ceiling < 0.5:
        text = f"No store of {sizes} would pay, even with perfect foresight. Better trading cannot change the decision."
    elif best_npv > 0:
        text = (
            f"No store of {sizes} could have an NPV above {amount}, even with perfect foresight. That is a limit and "
            f"not a forecast. The size chosen reaches {best_npv / ceiling:.0%} of it, on what was known at the time."
        )
    else:
        text = (
            f"With perfect foresight of every price, a store of {sizes} could have an NPV of at most {amount}. "
            "That is a limit and not a forecast, since no operator has such foresight. The decision rests on what the "
            "sizes that were tried earned on what was known at the time, and none of them paid."
        )
    if ceiling >= 0.5 and size["power_rating"]:
        power, energy = rounded(size["power_rating"]), rounded(size["energy_capacity"])
        text += f" With foresight, the best size is about {power} MW and {energy} MWh."
        if not np.isclose(rows[list(size)], list(size.values()), rtol=_NEAR).all(axis=1).any():
            text += " No size near that was tried, and one might do better than those that were."
    return Section("Bounds", text)
