"""The manual's figures for the day-ahead auction alone: what one schedule and 24 blocks earn, and how long they take.

    python benchmarks/auction.py FOLDER [auction]

The files may not be redistributed. Each starts with a time stamp that has an offset, and has the column in MARKETS.
"""

import json
import sys
from pathlib import Path

from measure import BIN, Run, describe_machine, measure

STORE = "--power-rating 1 --capacity 2 --round-trip 0.85 --degradation-cost 10 --train-days 28 --fill interpolate"
BERLIN, CHICAGO = "--timezone Europe/Berlin", "--timezone America/Chicago"
MARKETS = {
    "Germany 2024": ("germany_2024_hourly", "da_price", BERLIN),
    "Germany 2025": ("germany_2024_2025_hourly", "day_ahead", f"{BERLIN} --start 2025-01-01"),
    "Germany 2026, quarter hours": ("germany_2026h1_15min", "day_ahead", BERLIN),
    "ERCOT West 2024": ("ercot_2024_hb_west_hourly", "da_price", CHICAGO),
    "ERCOT West 2025": ("ercot_2025_hb_west_hourly", "da_price", CHICAGO),
    "Germany 2022": ("germany_2015_2022_hourly", "day_ahead", f"{BERLIN} --start 2022-01-01 --end 2023-01-01"),
}


def trade(folder: Path, market: str, blocks: int) -> Run:
    name, column, more = MARKETS[market]
    prices = "--prices", folder / f"{name}.csv", "--price-column", column, *more.split()
    return measure(BIN / "windstore", "trade", *prices, *STORE.split(), "--blocks", blocks, "--json")


def auction(folder: Path) -> None:
    print(f"{'':28} bound  last day  one schedule  24 blocks")
    for market in MARKETS:
        runs = [trade(folder, market, blocks) for blocks in (1, 24)]
        one, group = (json.loads(run.output)["per_kw_year"] for run in runs)
        last, single, best = (rate / one["bound"] for rate in (one["last_day"], one["policy"], group["policy"]))
        times = f"{runs[0].seconds:.1f} s and {runs[1].seconds:.1f} s, {runs[1].seconds / runs[0].seconds:.1f} times"
        print(f"{market:28}{one['bound']:6.1f}{last:10.1%}{single:14.1%}{best:11.1%}   {times}", flush=True)


if __name__ == "__main__":
    describe_machine("numpy")
    for part in sys.argv[2:] or ["auction"]:
        {"auction": auction}[part](Path(sys.argv[1]))
