"""A year of `windstore trade`, beside one solve of that year's bound.

    python benchmarks/trading.py ERCOT_HOURLY.csv

The file has the columns da_price and rt_price, and one for each of ERCOT's reserve products.
"""

import sys
import tempfile
from pathlib import Path

from measure import BIN, describe_machine, measure

import windstore
from windstore.studies.plants import trading_plant
from windstore.studies.trade.accounts import foresight_data
from windstore.studies.trade.inputs import Hours, gather, market_of, scored_span

OPTIONS = "--products ercot --power-rating 1 --capacity 2 --round-trip 0.85 --degradation-cost 10 --fill interpolate"


def write_bound(file: Path, target: Path) -> None:
    columns = {"realtime_price": "rt_price", "price": "da_price"}
    series = {role: windstore.SeriesFile(file, column=column) for role, column in columns.items()}
    files = gather(series, file, "ercot", None, windstore.Alignment(fill="interpolate"))
    market = market_of([files.read()], files.products, Hours(10, 13))
    first_day, end = scored_span(market, 28)
    plant = trading_plant(1, 1, 2, None, None, None, 0.85, 10)
    windstore.write_dat(
        "trading", foresight_data(plant, market, slice(market.days[first_day].periods.start, end)), target
    )


if __name__ == "__main__":
    file = Path(sys.argv[1]).resolve()
    describe_machine()
    with tempfile.TemporaryDirectory() as folder:
        write_bound(file, Path(folder, "year.dat"))
        bound = measure(BIN / "windstore", "solve", "trading", "year.dat", "--json", folder=folder)
        prices = (
            "--prices",
            file,
            "--price-column",
            "da_price",
            "--realtime-prices",
            file,
            "--realtime-price-column",
            "rt_price",
        )
        study = measure(BIN / "windstore", "trade", *prices, "--reserves", file, *OPTIONS.split(), folder=folder)
    print(
        study.output,
        f"one bound {bound}",
        f"trade     {study}  {study.seconds / bound.seconds:.1f} times as long",
        sep="\n",
    )
