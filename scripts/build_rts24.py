"""Rebuild instances/rts24.dat and, with --prices, the bidding instances that come from its prices.

python scripts/build_rts24.py [--prices] [FOLDER]
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import windstore
from windstore.data.bundled import bundled_series
from windstore.runtime.catalog import INSTANCE_FOLDER
from windstore.scenario_tools import reduce_scenarios, scenarios_from_history

DAY = "2020-12-15"  # the RTS has its peak on the Tuesday of week 51
PEAK_DAY_PERCENT = [67, 63, 60, 59, 59, 60, 74, 86, 95, 96, 96, 95, 95, 95, 93, 94, 99, 100, 100, 96, 91, 83, 73, 63]
FARMS = pd.DataFrame(
    {"bus": [22, 17, 11], "turbines": [150, 70, 30], "profile": [317, 122, 303]}, ["W22", "W17", "W11"]
)
# Ramps and minimum times are the RTS's. A start costs RTS-GMLC's hot-start heat times its fuel price.
TYPES = pd.DataFrame(
    [
        ("U12", 1, 4, 2, 38 * 10.3494),
        ("U20", 3, 1, 1, 5 * 10.3494),
        ("U76", 2, 8, 4, 3379.4 * 2.11399),
        ("U100", 7, 8, 8, 38 * 10.3494 * 100 / 12),
        ("U155", 3, 8, 8, 6892.1 * 2.11399),
        ("U197", 3, 12, 10, 38 * 10.3494 * 197 / 12),
        ("U350", 4, 24, 48, 9768.2 * 2.11399),
        ("U400", 20, 1, 1, 9999 * 0.81035),
    ],
    columns=["unit_type", "ramp_per_minute", "min_up", "min_down", "start"],
)

HEADER = f"""unit_commitment: the IEEE 24-bus system on its peak day, with three wind farms and 10 scenarios

Published  buses, branches, units and costs: the IEEE Reliability Test System (IEEE RTS Task Force; costs from
           Georgia Tech), through PGLib-OPF under CC BY 4.0 (licences/pglib.txt). Changed here: the hydro units
           give way to wind, taps scale the reactances, and each quadratic cost is its chord from minimum to
           maximum output. Start-up costs are RTS-GMLC's hot-start heat times its fuel price.
Synthetic  wind. 1,000 draws (seed 0) around RTS-GMLC's forecast for {DAY}, with the errors of its earlier
           days, cut to 10 by fast-forward selection. Farms 317, 122 and 303 (DOE/NREL/Alliance,
           licences/rts_gmlc.md), scaled to 150, 70 and 30 turbines of 1.5 MW.
Assumed    start-up costs of U100 and U197, scaled by size from the oil-fired U12; reserve offered at a tenth of
           marginal cost; coal and nuclear units on at the start; the U20 turbines as the fast units.

Rebuild with scripts/build_rts24.py.
"""
SITING_HEADER = """siting: the IEEE 24-bus system, made congested, on three days of wind

Published  the network and the units, as in rts24.dat (PGLib-OPF, CC BY 4.0; notice in licences/pglib.txt).
           The wind follows RTS-GMLC's test profiles on three days of 2020 (notice in licences/rts_gmlc.md).
Assumed    lines at 60% of their ratings, 1,500 MW of wind, 90% of the peak day's load on every day, and stores
           at 150 a kW and 100 a kWh over 20 years. As published, the system has no congestion.

Rebuild with scripts/build_rts24.py.
"""

BIDDING_HEADER = """reserve_bidding: {}

The store is that of Akhavan-Hejazi and Mohsenian-Rad. The prices are computed, not observed: they come from
rts24.dat, whose header credits the data.{}

Rebuild with scripts/build_rts24.py --prices.
"""


def wind_draws(count: int, seed: int) -> np.ndarray:
    """Scenarios × hours × farms, in MW."""
    table = bundled_series("rts_gmlc_wind_hourly")
    forecast, actual = (table[[f"{kind}_{p}" for p in FARMS.profile]] for kind in ("forecast", "actual"))
    past = [
        frame[frame.index < pd.Timestamp(DAY, tz="UTC")].to_numpy().reshape(-1, 24, 3) for frame in (forecast, actual)
    ]
    return 1.5 * FARMS.turbines.to_numpy() * scenarios_from_history(*past, forecast.loc[DAY], count, seed=seed)


def with_wind(wind: np.ndarray, probability: Any = None) -> dict[str, Any]:
    buses, lines, units = (
        pd.read_csv(INSTANCE_FOLDER / "series" / f"rts24_{n}.csv") for n in ("buses", "branches", "units")
    )
    units = units.merge(TYPES, on="unit_type")
    letters = units.groupby(["unit_type", "bus"]).cumcount().map("abcde".__getitem__)
    units.index = units.unit_type + "_" + units.bus.astype(str) + letters
    lines.index = [f"L{number}" for number in range(1, len(lines) + 1)]
    marginal = units.c1_usd_per_mwh + units.c2_usd_per_mw2h * (units.pmin_mw + units.pmax_mw)
    return {
        "SCENARIOS": [f"s{number + 1}" for number in range(len(wind))],
        "BUSES": list(buses.bus),
        "FARMS": list(FARMS.index),
        "probability": probability,
        "demand": np.outer(buses.peak_load_mw, PEAK_DAY_PERCENT) / 100,
        "farm_bus": FARMS.bus,
        "wind": wind.round(1),
        "from_bus": lines.from_bus,
        "to_bus": lines.to_bus,
        "reactance": (lines.x_pu * lines.tap_ratio.replace(0, 1)).round(6),
        "line_limit": lines.rate_a_mw,
        "generator_bus": units.bus,
        "power_min": units.pmin_mw,
        "power_max": units.pmax_mw,
        "ramp_rate": 60 * units.ramp_per_minute,
        "cost_linear": marginal.round(4),
        "cost_fixed": (units.c0_usd_per_h - units.c2_usd_per_mw2h * units.pmin_mw * units.pmax_mw).round(2),
        "startup_cost": units.start.round(),
        "reserve_cost": (marginal / 10).round(2),
        "min_up_hours": units.min_up,
        "min_down_hours": units.min_down,
        "initially_on": units.unit_type.isin(["U76", "U155", "U350", "U400"]),
        "is_fast": units.unit_type == "U20",
    }


def rts24_data(scenarios: int) -> dict[str, Any]:
    draws = wind_draws(1000, seed=0)
    reduction = reduce_scenarios(draws, scenarios)
    return with_wind(draws[reduction.representatives], reduction.weights.round(3))


def siting_data(days: slice = slice(14, None, 122)) -> dict[str, Any]:
    """The same system with linear costs, tighter lines and more wind, on some days of the bundled year."""
    system, table = windstore.read_data("unit_commitment", rts24_data(2)), bundled_series("rts_gmlc_wind_hourly")
    kept = "BUSES", "LINES", "GENERATORS", "FARMS", "farm_bus", "generator_bus", "cost_linear", "power_max"
    data = {name: system[name] for name in (*kept, "from_bus", "to_bus", "reactance")}
    wind = table[[f"actual_{profile}" for profile in FARMS.profile]].to_numpy().reshape(-1, 24, 3)[days]
    peak_day = np.array([[system["demand"][b, t] for b in system["BUSES"]] for t in range(1, 25)])
    store = {"charge_efficiency": 0.92, "discharge_efficiency": 0.92, "energy_cost": 100_000, "power_cost": 150_000}
    return (
        data
        | store
        | {
            "SCENARIOS": [str(day.date()) for day in table.index[::24][days]],
            "step_hours": 1,
            "demand": np.tile(0.9 * peak_day, (len(wind), 1, 1)).round(2),
            "wind": (6 * FARMS.turbines.to_numpy() * wind).round(2),
            "line_limit": {line: 0.6 * limit for line, limit in system["line_limit"].items()},
            "lifetime_days": 7300,
        }
    )


def write_bidding(folder: Path) -> None:
    result = windstore.prices(folder / "rts24.dat", bus=21, test=with_wind(wind_draws(200, seed=1)))
    print(*result.notes)
    title = "the paper's store at bus 21 of rts24, on the 10 scenarios of its prices"
    windstore.write_dat(
        "reserve_bidding", result.bidding_data, folder / "rts24_bus21.dat", header=BIDDING_HEADER.format(title, "")
    )
    header = BIDDING_HEADER.format(
        "a test set for rts24_bus21: 200 fresh wind scenarios",
        " The commitment is rts24's, and the wind is drawn with seed 1.",
    )
    windstore.write_dat("reserve_bidding", result.test_data, folder / "rts24_bus21_test.dat", header=header)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[1] / "instances")
    parser.add_argument("--prices", action="store_true")
    arguments = parser.parse_args()
    windstore.write_dat("unit_commitment", rts24_data(10), arguments.folder / "rts24.dat", header=HEADER)
    windstore.write_dat("siting", siting_data(), arguments.folder / "rts24_siting.dat", header=SITING_HEADER)
    if arguments.prices:
        write_bidding(arguments.folder)
