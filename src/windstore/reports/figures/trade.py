"""The figures of `windstore trade`."""

import pandas as pd
from matplotlib.figure import Figure

from windstore.reports.figures.drawing import Figures, bar_figure, line_figure, stacked_figure
from windstore.studies.trade.one_day import BidsResult
from windstore.studies.trade.result import TradeResult


def draw(result: TradeResult) -> Figures:
    months, days = result.months, result.days
    sources = {"energy": months.day_ahead + months.get("realtime", 0), "wear": months.wear}
    sources |= {name: months[name] for name in ("credit", "fees", "penalty") if name in months and months[name].any()}
    sources |= {name: months[f"reserve_{name}"] for name in result.by_product}
    running = {name.replace("_", " "): days[name].cumsum() for name in result.profit if name in days}
    return {
        "Where the profit came from": bar_figure(months.month, sources, "Month", "Profit [$]", stacked=True),
        "Profit so far": line_figure(pd.to_datetime(days.day), running, "Day", "Profit [$]"),
        "The week around the best day": _week(result),
    }


def draw_bids(result: BidsResult) -> Figures:
    bids = result.bids
    if "block" in bids:
        return _blocks(bids)
    amounts = {str(name): column for name, column in bids.drop(columns="time").items()}
    return {"Bids": line_figure(bids.time, amounts, f"Time [{bids.time.dt.tz}]", "Power [MW]", steps=True)}


def _blocks(bids: pd.DataFrame) -> Figures:
    first, volumes = bids[bids.block == 1], bids.pivot_table("volume", "time", "block")
    spread = {"most sold": volumes.max(axis=1), "mean": volumes.mean(axis=1), "most bought": volumes.min(axis=1)}
    title, amounts = ("Bids", {"volume": first.volume}) if len(first) == len(bids) else ("The blocks' volumes", spread)
    amounts |= {str(name): first[name] for name in bids.columns[4:]}
    return {title: line_figure(first.time, amounts, f"Time [{bids.time.dt.tz}]", "Power [MW]", steps=True)}


def _week(result: TradeResult) -> Figure:
    schedule, best = result.schedule, pd.Timestamp(result.days.day.iloc[result.days.policy.argmax()])
    week = schedule[(schedule.time.dt.tz_localize(None).dt.normalize() - best).abs() <= pd.Timedelta(days=3)]
    awards = [("Award [MW]", {name: week[name] for name in result.by_product})] if result.by_product else []
    prices = {"real time": week.realtime_price} if "realtime_price" in week else {}
    return stacked_figure(
        week.time,
        f"Time [{week.time.dt.tz}]",
        ("Price [$/MWh]", prices | {"day ahead": week.day_ahead_price}),
        *awards,
        ("Power [MW]", {"store's output": week.discharge - week.charge, "position": week.position}),
        ("Level [MWh]", {"level": week.level}),
        steps=True,
    )
