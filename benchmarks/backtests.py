"""What `backtest` earns over whole years, with balancing prices an hour late and, as the paper assumes, at once.

    python benchmarks/backtests.py FOLDER [MINUTES ...]

FOLDER holds the files that `markets.py` describes. The delays are 60 and 0 minutes unless others are given.
"""

import sys
from pathlib import Path

import pandas as pd
from markets import FILLED, german_farm, read, texan_farm

import windstore
from windstore.scenario_tools import estimate


def histories(folder: Path) -> dict[str, windstore.History]:
    def history(price: pd.Series, balancing: pd.Series, wind: pd.Series, forecast: pd.Series) -> windstore.History:
        series = {"balancing_price": balancing, "wind_forecast": forecast}
        return windstore.History(price, wind, rating=100, alignment=FILLED, **series)

    texas, germany = read(folder, "ercot_2024_hb_west_hourly"), read(folder, "germany_2024_hourly")
    return {
        "Denmark": windstore.History.example(),
        "ERCOT": history(texas.da_price, texas.rt_price, *texan_farm(texas, 100)),
        "Germany": history(germany.da_price, germany.imbalance_price, *german_farm(germany, 100)),
    }


def show(name: str, history: windstore.History, minutes: float) -> None:
    result = windstore.backtest(history, realtime_delay=minutes)
    rows = result.comparison.set_index("strategy")
    gains = 100 * rows.filter(like="relative_gain")
    print(f"{name}, {minutes:g} minutes late", gains.assign(mean=rows["mean"]).round(1).to_string(), sep="\n")
    for part in result.gain_from:
        gain = estimate(result.days[f"gain_from_{part}"])
        print(f"gain from {part}: {gain.mean:,.0f} a day ({gain.low:,.0f} to {gain.high:,.0f})", flush=True)


if __name__ == "__main__":
    for delay in map(float, sys.argv[2:] or [60, 0]):
        for market, year in histories(Path(sys.argv[1])).items():
            show(market, year, delay)
