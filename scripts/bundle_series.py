"""Cut the series in instances/series from the full open data sets that instances/README.md names.

python scripts/bundle_series.py FOLDER
"""

import sys
from pathlib import Path

import pandas as pd

TARGET = Path(__file__).parents[1] / "instances" / "series"


def read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, index_col="timestamp")
    return table.set_axis(pd.to_datetime(table.index, utc=True))


def write(name: str, table: pd.DataFrame) -> None:
    table.to_csv(
        TARGET / f"{name}.csv.gz",
        date_format="%Y-%m-%dT%H:%MZ",
        lineterminator="\n",
        compression={"method": "gzip", "mtime": 0},
    )


def main(folder: Path) -> None:
    actual = read(folder / "rts_gmlc_2020_5min.csv")
    both = (actual.wind_317_mw + actual.wind_122_mw).resample("10min").mean()
    write("rts_gmlc_wind_10min", both.round(2).to_frame("wind_mw"))

    forecast, hourly = read(folder / "rts_gmlc_2020_da_forecast_hourly.csv"), actual.resample("h").mean()
    per_unit = {
        f"{kind}_{farm}": table[f"wind_{farm}_mw"] / megawatts
        for kind, table in (("forecast", forecast), ("actual", hourly))
        for farm, megawatts in ((317, 799.1), (122, 713.5), (303, 847))
    }
    write("rts_gmlc_wind_hourly", pd.DataFrame(per_unit).round(3))

    prices = read(folder / "dk1_2021_prices_hourly.csv").rename(columns=lambda name: name.removesuffix("_eur_per_mwh"))
    wind = read(folder / "hydesign_2021_wind_15min.csv").resample("h").mean()
    danish = prices.round(2).assign(wind_pu=wind.actual_pu.round(4), wind_forecast_pu=wind.da_forecast_pu.round(4))
    write("dk1_2021", danish)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
