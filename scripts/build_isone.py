"""Rebuild instances/isone.dat.

python scripts/build_isone.py [OUTPUT]
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from windstore import write_dat
from windstore.data.bundled import PAPER_FLEET, PAPER_MEAN_LOAD, PAPER_WIND_SHARE, SIZING_STORE, bundled_series

DAYS, PERIODS = 150, 144
SEED = 0

HEADER = f"""sizing: 150 days of 10-minute steps, with synthetic demand shaped like ISO New England's

Synthetic  demand. Drawn with seed {SEED} from summary figures of ISO New England's load in 2011 to 2014
           (level and daily shape by month, weekends, spread between days and hours), with 10-minute
           noise sized on NYISO's load. Scaled to a mean of {PAPER_MEAN_LOAD:,} MW. No real day is in it.
Published  wind. Farms 317 and 122 of the RTS-GMLC test system (DOE/NREL/Alliance, notice in
           licences/rts_gmlc.md) from 1 January 2020, scaled to {PAPER_WIND_SHARE:.0%} of demand.
           They are test-system profiles, not meter readings.
           Generator costs and capacities, the 95% round trip and the 20 years: Baker, Hug and Li.
Assumed    ramp rates, and storage at $250/kWh and $300/kW.

Rebuild with scripts/build_isone.py.
"""


def persistent_noise(random: np.random.RandomState, size: int, persistence: float) -> np.ndarray:
    """A stationary AR(1) series of variance 1."""
    shocks = random.standard_normal(size)
    shocks[1:] *= np.sqrt(1 - persistence**2)
    return lfilter([1], [1, -persistence], shocks)


def synthetic_demand(days: int, seed: int) -> np.ndarray:
    """Days × 10-minute periods of load in MW, from 1 January."""
    figures = json.loads(Path(__file__).with_name("isone_demand.json").read_text())
    random = np.random.RandomState(seed)  # the one stream that NumPy promises never to change
    dates = pd.date_range("2020-01-01", periods=days)
    mid_months = (np.arange(12) + 0.5) * 365.25 / 12

    def seasonal(by_month: Any) -> np.ndarray:
        return np.interp(dates.day_of_year - 0.5, mid_months, by_month, period=365.25)[:, None]

    shape = np.hstack([seasonal(hour) for hour in np.transpose(figures["shape_by_month"])])
    typical = seasonal(figures["level_by_month"]) + shape + np.outer(dates.day_of_week >= 5, figures["weekend_shift"])
    day_noise = persistent_noise(random, days, figures["day_persistence"])[:, None]
    hour_noise = persistent_noise(random, days * 24, figures["hour_persistence"]).reshape(days, 24)
    hourly = (
        typical
        + seasonal(figures["day_spread_by_month"]) * day_noise
        + seasonal(figures["hour_spread_by_month"]) * hour_noise
    )
    smooth = to_ten_minutes(hourly.ravel())
    return np.exp(smooth + figures["ten_minute_spread"] * random.standard_normal(smooth.shape))


def to_ten_minutes(hourly: np.ndarray) -> np.ndarray:
    """Whole days of hourly means, joined by straight lines between the middles of the hours."""
    middles = (np.arange(6 * len(hourly)) + 0.5) / 6
    return np.interp(middles, np.arange(len(hourly)) + 0.5, hourly).reshape(-1, PERIODS)


def sizing_data(demand: np.ndarray) -> dict[str, Any]:
    """The isone system around any days of demand. The year of wind repeats if they outlast it."""
    demand = demand * PAPER_MEAN_LOAD / demand.mean()
    wind = np.resize(bundled_series("rts_gmlc_wind_10min").wind_mw.to_numpy(), demand.shape)
    return {
        "step_hours": 24 / PERIODS,
        "SCENARIOS": [f"day{day + 1:03}" for day in range(len(demand))],
        "demand": demand.round(1),
        "wind": (wind * PAPER_WIND_SHARE * PAPER_MEAN_LOAD / wind.mean()).round(1),
        **{name: PAPER_FLEET[name] for name in PAPER_FLEET},
        **SIZING_STORE,
    }


if __name__ == "__main__":
    target = sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "instances" / "isone.dat"
    write_dat("sizing", sizing_data(synthetic_demand(DAYS, SEED)), target, header=HEADER)
