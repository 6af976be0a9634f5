"""Rebuild the instances that come from the bundled Danish year.

python scripts/build_dk1.py [FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from windstore import write_dat
from windstore.data.bundled import danish_year, offering_plant
from windstore.methods.prescient.schedule import merit_schedule
from windstore.plant.plant import Plant
from windstore.scenario_tools import price_scenarios, scenarios_from_history

CREDIT = """\
Published  prices and wind, from the package hydesign 1.7.0 (DTU; notice in licences/hydesign.txt).
           It names no zone or currency: DK1 and euros are inferred, and the wind site is unknown."""

YEAR_HEADER = f"""prescient: a 100 MW farm with 400 MWh of store, on Danish hourly prices and wind of 2021

{CREDIT}
           The two prices missing on 31 October are interpolated.
Assumed    the farm's size, and the store.

Rebuild with scripts/build_dk1.py.
"""


INVESTMENT_HEADER = f"""investment: a store beside a 100 MW farm, on Danish hourly prices and wind of the last quarter
of 2021

{CREDIT}
           The two prices missing on 31 October are interpolated. That quarter was unusually dear.
Assumed    the farm's size, and costs of 150 a kW and 120 a kWh. Today's are about twice those.

Rebuild with scripts/build_dk1.py.
"""

DAY = "2021-07-01"  # the first day with half a year of wind errors behind it
DAY_HEADER = f"""offering: {{}}

{CREDIT}
Synthetic  the 100 scenarios (seed 0). Prices follow Ding, Pinson, Hu and Song: the real prices of {DAY},
           with noise of 20% day-ahead and 30% balancing. So their means know how the day turned out.
           Wind is drawn around that day's forecast, with the errors of the earlier days.
Assumed    the plant, the bandwidth and the attitude to risk. The paper's own figures are lost.

Rebuild with scripts/build_dk1.py.
"""

AUCTION_DAY, AUCTION_SCENARIOS = "2021-10-15", 40
AUCTION_HEADER = f"""auction: 8 blocks for a store of 1 MW and 2 MWh, in the Danish auction for {AUCTION_DAY}

{CREDIT}
Derived    each scenario is that day's price forecast, plus the forecast's error on one of the {AUCTION_SCENARIOS} days
           before it. The candidates are the scenarios' best schedules, from half full to half full.
Assumed    the store, with a round trip of 0.85 and wear of 10 a MWh, and the size of the group.

Rebuild with scripts/build_dk1.py.
"""


def auction_day(day: str, count: int) -> dict[str, Any]:
    """Data for `auction`, from what was known on the eve."""
    year = danish_year()
    errors = (year.da - year.da_forecast)[year.index < day].to_numpy()[-24 * count :].reshape(count, 24)
    prices = (year.da_forecast[day].to_numpy() + errors).round(2)
    each_way, wear = 0.85**0.5, 10
    store = Plant(1, 1, 2, 1, each_way, each_way, import_limit=1, degradation_cost=wear)
    best = [merit_schedule(store, price, np.zeros(24), 1, 1).export for price in prices]
    volume = np.unique(np.round(best, 4) + 0.0, axis=0)
    return {
        "SCENARIOS": [f"s{number + 1}" for number in range(count)],
        "CANDIDATES": [f"c{number + 1}" for number in range(len(volume))],
        "step_hours": 1,
        "price": prices,
        "volume": volume,
        "cost": (wear * volume.clip(0).sum(axis=1)).round(3),
        "most_blocks": 8,
    }


def paper_day(day: str, count: int, seed: int, hours: int = 24) -> dict[str, Any]:
    """Data for `offering` by the paper's recipe."""
    year = danish_year()
    today, earlier = year.loc[day].iloc[:hours], year[year.index < day]
    past = [
        earlier[name].to_numpy()[len(earlier) % 24 :].reshape(-1, 24)[:, :hours]
        for name in ("wind_forecast_pu", "wind_pu")
    ]
    return offering_plant(100) | {
        "SCENARIOS": [f"s{number + 1}" for number in range(count)],
        "day_ahead_price": price_scenarios(today.da, 0.2, count, seed=3 * seed).round(2),
        "balancing_price": price_scenarios(today.up + today.down - today.da, 0.3, count, seed=3 * seed + 1).round(2),
        "wind": (100 * scenarios_from_history(*past, today.wind_forecast_pu, count, seed=3 * seed + 2)).round(2),
        "energy_value": round(today.da.mean(), 2),
    }


def main(folder: Path) -> None:
    year = danish_year()
    data = {
        "step_hours": 1,
        "price": year.da.round(2),
        "wind": (100 * year.wind_pu).round(2),
        "export_limit": 100,
        "energy_capacity": 400,
        "charge_efficiency": 0.95,
        "discharge_efficiency": 0.95,
    }
    write_dat("prescient", data, folder / "dk1_year.dat", header=YEAR_HEADER)
    quarter = {name: [data[name]["2021-10":].to_numpy()] for name in ("price", "wind")}
    plant = {name: data[name] for name in ("step_hours", "export_limit", "charge_efficiency", "discharge_efficiency")}
    money = {
        "energy_cost": 120_000,
        "power_cost": 150_000,
        "upkeep_share": 0.04,
        "discount_rate": 0.08,
        "lifetime_years": 15,
    }
    write_dat("investment", quarter | plant | money, folder / "dk1_investment.dat", header=INVESTMENT_HEADER)
    auction = auction_day(AUCTION_DAY, AUCTION_SCENARIOS)
    write_dat("auction", auction, folder / "dk1_auction.dat", header=AUCTION_HEADER)
    for name, hours, title in (
        ("dk1_day", 24, "a Danish day of 24 hours and 100 scenarios, for 100 MW of wind with a store"),
        ("dk1_two_hours", 2, "the paper's two-period illustration, on the first two hours of that Danish day"),
    ):
        write_dat("offering", paper_day(DAY, 100, 0, hours), folder / f"{name}.dat", header=DAY_HEADER.format(title))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "instances")
