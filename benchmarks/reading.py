"""Reading market files: real downloads against their known reading, and speed beside pandas.

python benchmarks/reading.py [FOLDER with expected.json]
"""

import json
import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measure import describe_machine

import windstore


def check_downloads(folder: Path) -> None:
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        zone = None if expected.get("states_zone") else expected["timezone"]
        check = check_reserves if "products" in expected else check_series
        print(f"right  {name:28} {check(folder / name, zone, expected)}")


def check_series(path: Path, zone: str | None, expected: dict) -> str:
    found = windstore.inspect(path, column=expected["column"], where=expected["where"], timezone=zone)
    same = all(getattr(found, key) == expected[key] for key in ("start", "end", "periods", "step_minutes"))
    if not same or found.unit != expected.get("unit", found.unit) or not is_close(found.mean, expected["mean"]):
        sys.exit(f"{path.name} is misread: {found}")
    return f"{found.layout:17} {found.unit:8} {found.timezone:20} {found.stamps}"


def check_reserves(path: Path, zone: str | None, expected: dict) -> str:
    prices = windstore.read_reserves(path, timezone=zone)
    span = prices.index[0], prices.index[-1] + (prices.index[1] - prices.index[0])
    means, wanted = prices.mean().to_dict(), expected["products"]
    same = span == (pd.Timestamp(expected["start"]), pd.Timestamp(expected["end"])) and set(means) == set(wanted)
    if not same or not all(is_close(means[name], mean) for name, mean in wanted.items()):
        sys.exit(f"{path.name} is misread: {span[0]} to {span[1]}, with the means {means}")
    return f"reserves: {', '.join(means)}"


def is_close(found: float, expected: float) -> bool:
    return math.isclose(found, expected, abs_tol=1.1e-6)


def write_synthetic_nyiso(path: Path, days: int) -> int:
    ends = pd.date_range("2023-01-01 00:05", periods=288 * days, freq="5min", tz="America/New_York")
    rows = 15 * len(ends)
    prices = np.random.default_rng(0).normal([40, 1, -5], [30, 1, 10], (rows, 3)).round(2)
    table = pd.DataFrame(
        prices, columns=["LBMP ($/MWHr)", "Marginal Cost Losses ($/MWHr)", "Marginal Cost Congestion ($/MWHr)"]
    )
    table.insert(0, "Time Stamp", np.repeat(ends.strftime("%m/%d/%Y %H:%M:%S"), 15))
    table.insert(1, "Name", np.tile([f"ZONE{zone}" for zone in range(15)], len(ends)))
    table.insert(2, "PTID", np.tile(61750 + np.arange(15), len(ends)))
    table.to_csv(path, index=False)
    return rows


def speed() -> None:
    describe_machine("pandas")
    with tempfile.TemporaryDirectory() as folder:
        for days in (91, 365, 1460):
            path = Path(folder, "prices.csv")
            rows = write_synthetic_nyiso(path, days)
            start = time.perf_counter()
            pd.to_datetime(pd.read_csv(path)["Time Stamp"], format="%m/%d/%Y %H:%M:%S")
            middle = time.perf_counter()
            found = windstore.inspect(path, where={"Name": "ZONE7"})
            ours, peer = time.perf_counter() - middle, middle - start
            if (found.periods, found.missing) != (288 * days, 0):
                sys.exit(f"misread: {found}")
            print(f"{rows:10,} rows  windstore {ours:5.2f} s  pandas {peer:5.2f} s  ratio {ours / peer:.2f}")


if __name__ == "__main__":
    windstore.inspect  # noqa: B018  (imports it, so that the import is not timed)
    check_downloads(Path(sys.argv[1])) if sys.argv[1:] else speed()
