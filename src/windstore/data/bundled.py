"""The bundled series, and the published tables that studies use by default."""

import pandas as pd

from windstore.runtime.catalog import INSTANCE_FOLDER

# Baker, Hug and Li, Table I. The paper gives no ramp rates: those are assumed.
PAPER_FLEET = pd.DataFrame(
    [
        ("gas1", 0.76, 15, 370, 250, 600),
        ("coal1", 0.0079, 18, 772, 330, 150),
        ("nuclear1", 0.00059, 5, 240, 350, 30),
        ("gas2", 0.76, 13, 370, 250, 600),
        ("coal2", 0.0133, 18, 440, 340, 150),
        ("nuclear2", 0.00059, 5.2, 240, 350, 30),
        ("coal3", 0.014, 18, 772, 330, 150),
        ("coal4", 0.0078, 17.7, 440, 330, 150),
    ],
    columns=["generator", "cost_quadratic", "cost_linear", "cost_fixed", "power_max", "ramp_rate"],
).set_index("generator")

PAPER_WIND_SHARE = 0.2
PAPER_MEAN_LOAD = 1900  # MW; assumed, to suit that fleet

# The paper's 95% round trip and 20 years. At its $10,000/kWh nothing is built, so the prices are assumed.
SIZING_STORE = {
    "charge_efficiency": 0.95**0.5,
    "discharge_efficiency": 0.95**0.5,
    "energy_cost": 250_000,
    "power_cost": 300_000,
    "lifetime_days": 7300,
}


def bundled_series(name: str) -> pd.DataFrame:
    """A file of instances/series, indexed by the UTC start of each period."""
    table = pd.read_csv(INSTANCE_FOLDER / "series" / f"{name}.csv.gz", index_col="timestamp")
    return table.set_axis(pd.to_datetime(table.index, utc=True))


def danish_year_with_gaps() -> pd.DataFrame:
    """Hourly prices (`da`, `up`, `down`, `da_forecast`) and wind per unit, on the Danish clock."""
    return bundled_series("dk1_2021").tz_convert("Europe/Copenhagen")


def danish_year() -> pd.DataFrame:
    return danish_year_with_gaps().interpolate()


def offering_plant(rating: float) -> dict[str, float]:
    """Assumed, since the table of Ding, Pinson, Hu and Song is lost: for 100 MW, 10 to 50 MWh and 10 MW each way."""
    shares = {"offer_limit": 1, "energy_min": 0.1, "energy_max": 0.5, "initial_energy": 0.3}
    sizes = {name: share * rating for name, share in (shares | {"charge_limit": 0.1, "discharge_limit": 0.1}).items()}
    risk = {"bandwidth": 0.3, "expectation_weight": 0.9, "tail_probability": 0.05}
    return sizes | {"charge_efficiency": 0.95, "discharge_efficiency": 0.95} | risk


def tutorial_files() -> dict[str, str]:
    """The Danish year, gaps and all, as a European market and a 50 MW farm's meter might write it."""
    year = bundled_series("dk1_2021")
    prices = pd.DataFrame({"Day-ahead [EUR/MWh]": year.da, "Imbalance [EUR/MWh]": year.up + year.down - year.da})
    prices = prices.tz_convert("Europe/Copenhagen").rename_axis("Time").round(2)
    farm = (50_000 * year.wind_pu).round().rename("Output [kW]").rename_axis("Time")
    return {
        "prices.csv": prices.to_csv(sep=";", decimal=",", lineterminator="\n"),
        "farm.csv": farm.to_csv(lineterminator="\n"),
    }
