"""A year of `windstore trade`, beside one solve of that year's bound.

    python benchmarks/trading.py ERCOT_HOURLY.csv

The file has the columns da_price and rt_price, and one for each of ERCOT's reserve products.
"""

import sys
import tempfile
from pathlib import Path

from measure import BIN, describe_machine, measure

import windstore
from windstore.methods.trading.problem import trading_data
from windstore.studies.owner.bidding import bidding_case, foresight
from windstore.studies.owner.options import TradeOptions

OPTIONS = "--products ercot --power-rating 1 --capacity 2 --round-trip 0.85 --degradation-cost 10 --fill interpolate"


def write_bound(file: Path, target: Path) -> None:
    prices = (windstore.SeriesFile(file, column=column) for column in ("da_price", "rt_price"))
    options = TradeOptions(*prices, reserves=file, products="ercot", alignment=windstore.Alignment(fill="interpolate"))
    plant = windstore.Plant(1, 1, 2, 1, 0.85**0.5, 0.85**0.5, import_limit=1, degradation_cost=10)
    windstore.write_dat("trading", trading_data(plant, *foresight(bidding_case(options, 1)), 1), target)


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
