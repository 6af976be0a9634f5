"""Reduce real load to the summary figures in isone_demand.json, which build_isone.py draws from.

    python scripts/fit_isone_demand.py HOURLY_ISONE.csv FIVE_MINUTE_NYISO.csv

The first file has `timestamp` and `load_mw`. It is hourly, so the 10-minute noise comes from the
second, the neighbouring New York system's `nyca_load_mw`. All figures describe the logarithm of load.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd


def log_load(path: str, column: str, zone: str) -> pd.Series:
    table = pd.read_csv(path)
    stamps = pd.DatetimeIndex(pd.to_datetime(table.timestamp, utc=True)).tz_convert(zone)
    return pd.Series(np.log(table[column].to_numpy()), stamps)


def main(hourly_path: str, five_minute_path: str) -> None:
    load = log_load(hourly_path, "load_mw", "Etc/GMT+5").dropna()
    weekend = load.index.day_of_week >= 5
    by_hour = load.groupby([weekend, load.index.hour]).mean()
    weekend_shift = by_hour[True] - by_hour[False]
    load = load - weekend * weekend_shift[load.index.hour].to_numpy()

    month, hour = load.index.month, load.index.hour
    level = load.groupby(month).mean()
    profile = load.groupby([month, hour])
    residual = load - profile.transform("mean")
    day = residual.resample("D").mean()
    within_day = residual - residual.groupby(residual.index.date).transform("mean")

    fine = log_load(five_minute_path, "nyca_load_mw", "UTC").resample("10min").mean()
    hourly_curve = fine.rolling(7, center=True).mean()
    noise = (fine - hourly_curve).dropna()

    figures = {
        "source": "ISO New England hourly load, 2011 to 2014; noise from NYISO 5-minute load, 2016",
        "level_by_month": level.round(4).tolist(),
        "shape_by_month": profile.mean().unstack().sub(level, axis=0).round(3).to_numpy().tolist(),
        "weekend_shift": weekend_shift.round(3).tolist(),
        "day_spread_by_month": day.groupby(day.index.month).std().round(4).tolist(),
        "day_persistence": round(day.autocorr(), 3),
        "hour_spread_by_month": within_day.groupby(month).std().round(4).tolist(),
        "hour_persistence": round(within_day.autocorr(), 3),
        # From the quartiles, because the meter's dropouts would inflate a standard deviation.
        "ten_minute_spread": round((noise.quantile(0.75) - noise.quantile(0.25)) / 1.349, 5),
    }
    lines = ",\n".join(f" {json.dumps(name)}: {json.dumps(value)}" for name, value in figures.items())
    Path(__file__).with_name("isone_demand.json").write_text("{\n" + lines + "\n}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
