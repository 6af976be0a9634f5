"""A 118-bus network: siting beside PyPSA and on ten times the days, and commitment beside the textbook formulation.

    python benchmarks/network.py pglib_opf_case118_ieee.m [siting] [scale] [commitment]

The case is PGLib's. The days are synthetic: the bundled Danish wind at four buses, and a load that follows the hours.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import BIN, Run, describe_machine, measure, measure_peer, require_agreement

from build_rts24 import PEAK_DAY_PERCENT  # isort: skip  (measure puts scripts/ on the path)

import windstore
from windstore.data.bundled import danish_year
from windstore.scenario_tools import scenarios_from_history

FARMS = {10: 900, 26: 700, 69: 900, 89: 800}


def converted(case: str, model: str, days: int) -> dict:
    times = pd.date_range("2021-01-01", periods=24 * days, freq="h", tz="UTC")
    wind = pd.Series(danish_year().wind_pu.to_numpy()[: len(times)], times, name="wind [pu]")
    load = pd.Series(np.tile(PEAK_DAY_PERCENT, days) * np.random.default_rng(0).uniform(0.9, 1, days).repeat(24), times)
    return windstore.convert(case, model, load=load, wind=wind, farms=FARMS).data


def ours(command: str, model: str, data: dict, *options: object) -> tuple[Run, dict]:
    with tempfile.TemporaryDirectory() as folder:
        windstore.write_dat(model, data, Path(folder, "data.dat"))
        run = measure(BIN / "windstore", command, "data.dat", "--json", *options, folder=folder)
    return run, json.loads(run.output)


def siting_days(case: str, days: int) -> dict:
    return converted(case, "siting", days) | {"energy_cost": 40_000, "power_cost": 80_000}  # cheap enough to be built


def siting(case: str) -> None:
    """On two days, since PyPSA had not finished 30 in a quarter of an hour."""
    run, answer = ours("site", "siting", siting_days(case, 2))
    print(f"site, 2 days  {run}  {len(answer['sites'])} sites, gap {answer['gap']:.1e}", flush=True)
    peer = measure_peer("pypsa_siting", siting_days(case, 2))
    print(f"PyPSA         {peer}  we are {peer.seconds / run.seconds:.1f} times faster")
    require_agreement(answer["objective"], peer.last_number, 1e-5)


def scale(case: str) -> None:
    (few, answer), (many, _) = (ours("site", "siting", siting_days(case, days)) for days in (30, 300))
    print(
        f"30 days {few} to a gap of {answer['gap']:.0e}, 300 days {many}, {many.seconds / few.seconds:.1f} "
        "times as long"
    )


def commitment(case: str) -> None:
    """The case has no data on commitment, so each unit gets typical ones in proportion to its size.

    The wind is drawn around one day's forecast, for farms a quarter as large.
    """
    data, year = converted(case, "unit_commitment", 5), danish_year()
    forecast, actual = (year[name].to_numpy().reshape(-1, 24) for name in ("wind_forecast_pu", "wind_pu"))
    draws = scenarios_from_history(forecast[:180], actual[:180], forecast[181], 5, seed=0)
    data["wind"] = draws[..., None] * [rating / 4 for rating in FARMS.values()]
    size = np.array(data["power_max"])
    hours = np.clip(size // 100, 1, 8).astype(int)
    data |= {"power_min": 0.2 * size, "ramp_rate": 0.5 * size, "startup_cost": 10 * size, "cost_fixed": 1 * size}
    data |= {"min_up_hours": hours, "min_down_hours": hours, "reserve_cost": 2, "is_fast": 0, "unserved_cost": 1000}
    data = windstore.read_data("unit_commitment", data | {"probability": 0.2})
    run, answer = ours("prices", "unit_commitment", data, "--gap", 0.01)
    print(f"prices, 118 buses  {run}  gap {answer['gap']:.2%}", flush=True)
    peer = measure_peer("textbook_commitment", data | {"gap": 0.01})
    print(f"textbook           {peer}  we are {peer.seconds / run.seconds:.1f} times faster")
    require_agreement(answer["objective"], peer.last_number, 1e-2)


if __name__ == "__main__":
    describe_machine("pypsa")
    for part in sys.argv[2:] or ["siting", "scale", "commitment"]:
        globals()[part](sys.argv[1])
