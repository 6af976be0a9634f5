"""The default search of `windstore invest`, beside the foresight size alone in PyPSA, and on ten years.

    python benchmarks/investment.py

The data are the bundled Danish year. The ten years repeat it, so they are synthetic.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import BIN, describe_machine, measure, require_agreement

from windstore.data.bundled import danish_year

ENERGY_COST = 20_000  # low enough that something is built
FILES = "--prices data.csv --price-column price --wind data.csv --wind-column wind"


def write_years(count: int, folder: str) -> None:
    year = danish_year()
    times = pd.date_range("2021-01-01", periods=count * len(year), freq="h", tz="UTC", name="time")
    pd.DataFrame({"price": np.tile(year.da, count), "wind": np.tile(year.wind_pu, count)}, times).to_csv(
        Path(folder, "data.csv")
    )


if __name__ == "__main__":
    describe_machine("pypsa")
    command = BIN / "windstore", "invest", *FILES.split(), "--rating", 1, "--energy-cost", ENERGY_COST, "--json"
    with tempfile.TemporaryDirectory() as folder:
        write_years(1, folder)
        peer = measure(
            sys.executable,
            Path(__file__).with_name("peers") / "pypsa_investment.py",
            "data.csv",
            ENERGY_COST,
            folder=folder,
        )
        one, blind = measure(*command, "--pass-through", folder=folder), measure(*command, folder=folder)
        write_years(10, folder)
        ten = measure(*command, "--pass-through", folder=folder)
    print(f"PyPSA, foresight alone  {peer}")
    print(f"invest with lookahead   {one}  {one.seconds / peer.seconds:.2f} times as long")
    print(f"invest with adaptive    {blind}  {blind.seconds / peer.seconds:.2f} times as long")
    print(f"ten years               {ten}  {ten.seconds / one.seconds:.1f} times one")
    require_agreement(json.loads(one.output)["npv_bound"], peer.last_number, 1e-2)
