"""The 24-hour, 100-scenario day: speed beside RSOME, and the rules' gain over the baselines.

python benchmarks/offering.py [speed] [neutral] [memory] [gains]
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measure import BIN, describe_machine, measure, measure_peer, require_agreement

from build_dk1 import DAY, paper_day  # isort: skip  (measure puts scripts/ on the path)

import windstore
from windstore.scenario_tools import compare
from windstore.solvers.program import Settings
from windstore.studies.offer.fitting import fit
from windstore.studies.offer.strategies import score

COLUMNS = ["strategy", "mean", "relative_gain", "relative_gain_low", "relative_gain_high"]


def speed() -> None:
    describe_machine("rsome")
    data = windstore.read_data("offering", "dk1_day")
    solve = measure(BIN / "windstore", "solve", "offering", "dk1_day", "--json")
    study = measure(BIN / "windstore", "offer", "dk1_day", "--json")
    peer = measure_peer("rsome_offering", data)
    alone = float(peer.output.split()[-2])
    print(f"RSOME           {peer}, of which the solve is {alone:.1f} s")
    print(f"solve offering  {solve}  {alone / solve.seconds:.1f} times faster than that solve")
    print(f"offer           {study}  {alone / study.seconds:.1f} times")
    fitted, start = fit(data, Settings()), time.perf_counter()
    score(fitted, fitted.training.draw_like(10_000, seed=0))
    print(f"Drawing and simulating 10,000 scenarios: {time.perf_counter() - start:.2f} s")
    require_agreement(json.loads(solve.output)["objective"], peer.last_number, 1e-6)


def neutral() -> None:
    data = windstore.read_data("offering", "dk1_day", expectation_weight=1)
    solve = measure(BIN / "windstore", "solve", "offering", "dk1_day", "--set", "expectation_weight=1", "--json")
    peer = measure_peer("rsome_offering", data)
    print(f"Risk-neutral: RSOME {peer}, of which the solve is {float(peer.output.split()[-2]):.1f} s; ours {solve}")
    require_agreement(json.loads(solve.output)["objective"], peer.last_number, 1e-6)


def memory() -> None:
    """The same day in hours and in quarter hours, with synthetic noise within each hour."""
    hourly, random, seconds = paper_day(DAY, 100, seed=0), np.random.default_rng(0), []
    series = {name: np.repeat(hourly[name], 4, axis=1) for name in ("day_ahead_price", "balancing_price", "wind")}
    quarters = {name: values * random.uniform(0.9, 1.1, values.shape) for name, values in series.items()}
    for data in (hourly, hourly | quarters | {"step_hours": 0.25}):
        with tempfile.TemporaryDirectory() as folder:
            windstore.write_dat("offering", data | {"rule_memory": 4}, Path(folder, "day.dat"))
            seconds.append(measure(BIN / "windstore", "solve", "offering", "day.dat", "--json", folder=folder).seconds)
    print(
        f"Memory 4: 24 periods {seconds[0]:.1f} s, 96 periods {seconds[1]:.1f} s, "
        f"{seconds[1] / seconds[0]:.1f} times as long"
    )


def gains() -> None:
    """Test sets are fresh draws by the paper's recipe, so they do not share the 100 scenarios' sampling error."""
    profits = {}
    for day in (f"2021-{month:02}-01" for month in range(2, 13)):
        result = windstore.offer(paper_day(day, 100, seed=0), test=paper_day(day, 10_000, seed=1))
        profits[day] = result.simulated
        print(day, result.comparison.relative_gain[1:4].round(3).tolist(), flush=True)
        if day == DAY:
            print(result.comparison[COLUMNS].round(4).to_string())
    print("All eleven days, with intervals over the days")
    print(compare(dict(pd.DataFrame(profits).T.items()), "rules")[COLUMNS].round(4).to_string())


if __name__ == "__main__":
    for part in sys.argv[1:] or ["speed", "neutral", "memory", "gains"]:
        globals()[part]()
