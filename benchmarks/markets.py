"""The manual's figures on real markets: what each study's policies earn, beside their rivals and bounds.

    python benchmarks/markets.py FOLDER [value] [trade] [intraday] [invest] [balance]

The files may not be redistributed. Each starts with a time stamp that has an offset, and has these columns:

    ercot_2024_hb_west_hourly.csv     da_price, rt_price, the five reserve products, wind_mw, wind_da_forecast_mw
    ercot_2025_hb_west_hourly.csv     the same, without the forecast
    ercot_2019_wind_15min.csv         wind_mw
    germany_2024_hourly.csv           da_price, imbalance_price, wind_onshore_mw, wind_onshore_da_forecast_mw
    germany_2024_15min.csv            day_ahead, id1, fcr, afrr_up, afrr_down
    germany_2022_15min.csv            the same, without fcr
    germany_2024_reserves_hourly.csv  fcr, afrr_up, afrr_down
    nyiso_2016_5min.csv               capitl_rt_lbmp_usd_per_mwh, nyca_wind_mw
    nyiso_2016_da_hourly.csv          capitl_da_lbmp_usd_per_mwh
"""

import sys
from pathlib import Path

import pandas as pd

import windstore
from windstore.data.bundled import danish_year

ZONES = {"ercot": "America/Chicago", "germany": "Europe/Berlin", "nyiso": "America/New_York"}
FILLED = windstore.Alignment(fill="interpolate")
ERCOT_PRODUCTS = ["regup", "regdn", "rrs", "ecrs", "nspin"]


def read(folder: Path, name: str) -> pd.DataFrame:
    """On the market's clock."""
    table = pd.read_csv(folder / f"{name}.csv", index_col=0)
    table.index = pd.to_datetime(table.index, utc=True).tz_convert(ZONES[name.partition("_")[0]])
    return table


def as_farm(series: pd.Series, actual: pd.Series, rating: float) -> pd.Series:
    """A fleet's output or its forecast, scaled so that the output peaks at the rating."""
    return (rating * series / actual.max()).clip(0, rating).rename("MW")


def german_farm(year: pd.DataFrame, rating: float) -> list[pd.Series]:
    return [as_farm(year[f"wind_onshore{part}_mw"], year.wind_onshore_mw, rating) for part in ("", "_da_forecast")]


def texan_farm(year: pd.DataFrame, rating: float) -> list[pd.Series]:
    return [as_farm(year[name], year.wind_mw, rating) for name in ("wind_mw", "wind_da_forecast_mw")]


def value(folder: Path) -> None:
    def show(name: str, prices: pd.Series, wind: pd.Series, forecast: pd.Series | None, **market: object) -> None:
        plant = {"rating": 1, "capacity": 4, "efficiency": 0.9, "train_days": 84, "alignment": FILLED}
        for known in [None] if forecast is None else [None, forecast]:
            rows = windstore.value(prices, wind, forecast=known, **market, **plant).rows
            shares = rows.filter(like="share_of_gain").iloc[-1].round(3).to_dict()
            print(name, "" if known is None else "with a forecast", shares, flush=True)

    denmark, germany, new_york = danish_year(), read(folder, "germany_2024_hourly"), read(folder, "nyiso_2016_5min")
    denmark = denmark.tz_convert("Europe/Copenhagen")
    texas, later = read(folder, "ercot_2024_hb_west_hourly"), read(folder, "ercot_2025_hb_west_hourly")[:"2025-08-29"]
    guide, wind = read(folder, "nyiso_2016_da_hourly").iloc[:, 0], new_york.nyca_wind_mw
    show("Denmark", denmark.da, denmark.wind_pu, denmark.wind_forecast_pu, published_at="13:00")
    show("New York", new_york.iloc[:, 0], as_farm(wind, wind, 1), None, day_ahead_prices=guide)
    show("Germany", germany.da_price, *german_farm(germany, 1), published_at="13:00")
    show("ERCOT 2024", texas.rt_price, *texan_farm(texas, 1), day_ahead_prices=texas.da_price)
    show("ERCOT 2025", later.rt_price, as_farm(later.wind_mw, later.wind_mw, 1), None, day_ahead_prices=later.da_price)


def show_trade(name: str, *prices: pd.Series, **market: object) -> None:
    store = {"power_rating": 1, "capacity": 2, "round_trip": 0.85, "degradation_cost": 10}
    result = windstore.trade(*prices, **market, **store, alignment=FILLED)
    print(name, {strategy: round(rate, 1) for strategy, rate in result.per_kw_year.items()}, flush=True)


def trade(folder: Path) -> None:
    for year in (2024, 2025):
        texas = read(folder, f"ercot_{year}_hb_west_hourly")
        show_trade(f"ERCOT {year}", texas.da_price, texas.rt_price, reserves=texas[ERCOT_PRODUCTS], products="ercot")
    germany, reserves = read(folder, "germany_2024_hourly"), read(folder, "germany_2024_reserves_hourly")
    prices = germany.da_price, germany.imbalance_price
    show_trade("German imbalance prices, an hour late", *prices, reserves=reserves, products="germany")


def intraday(folder: Path) -> None:
    for year in (2024, 2022):
        germany = read(folder, f"germany_{year}_15min")
        prices = germany.day_ahead, germany.id1
        show_trade(f"ID1 {year}", *prices)
        show_trade(f"ID1 {year} with reserves", *prices, reserves=germany, products="germany")


def invest(folder: Path) -> None:
    def show(name: str, *series: pd.Series, **settings: object) -> None:
        result = windstore.invest(*series, rating=100, alignment=FILLED, **settings)
        print(f"{name}: {result.answer} Ceiling {result.npv_bound:,.0f}.", result.shown, result.years, sep="\n")

    texas = pd.concat([read(folder, f"ercot_{year}_hb_west_hourly") for year in (2024, 2025)])
    markets = {"realtime_prices": texas.rt_price, "reserves": texas[ERCOT_PRODUCTS], "products": "ercot"}
    show("ERCOT", texas.da_price, **markets, degradation_cost=10, upkeep_share=0.025)
    germany = read(folder, "germany_2024_hourly")
    wind, forecast = german_farm(germany, 100)
    for limit in (0, 100):
        show(
            f"Germany, {limit} MW in",
            germany.da_price,
            wind,
            forecast=forecast,
            pass_through=True,
            import_limit=limit,
        )


def balance(folder: Path) -> None:
    for empirical in (False, True):
        result = windstore.balance("balancing_paper", wind=folder / "ercot_2019_wind_15min.csv", empirical=empirical)
        print(f"empirical: {empirical}", result.computed.to_string(), result.replay.to_string(), sep="\n")


if __name__ == "__main__":
    for part in sys.argv[2:] or ["value", "trade", "intraday", "invest", "balance"]:
        globals()[part](Path(sys.argv[1]))
