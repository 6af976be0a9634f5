"""The commands that an owner or a planner waits for, each beside the same command in an earlier release.

    python benchmarks/release.py FOLDER COMMIT [CASE ...]

FOLDER holds the files that `markets.py` describes, and `isone_every_tenth_day.dat`. COMMIT and HEAD are installed
alike, into a temporary folder. Each run of the earlier release stands between two of today's. The median of its
runs counts, and the slower middle one of today's.
"""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from measure import BIN, ROOT, Run, describe_machine, measure, require_agreement

STORE = "--power-rating 1 --capacity 2 --round-trip 0.85 --degradation-cost 10 --fill interpolate"
GERMAN_PRODUCTS = """name,is_upward,duration_hours,deployed_share,is_symmetric,block_hours
fcr,1,0.25,0,1,4
afrr_up,1,1,0.1,0,4
afrr_down,0,1,0.1,0,4
"""
GERMANY = (
    "--prices {germany_2024_15min} --price-column day_ahead --realtime-prices {germany_2024_15min} "
    "--realtime-price-column id1 --reserves {germany_2024_15min} --products products.csv --timezone Europe/Berlin"
)
TEXAS = (
    "--prices {ercot_2024_hb_west_hourly} --price-column da_price --realtime-prices {ercot_2024_hb_west_hourly} "
    "--realtime-price-column rt_price --reserves {ercot_2024_hb_west_hourly} --products ercot"
)
NEW_YORK = (
    "--prices {nyiso_2016_da_hourly} --realtime-prices {nyiso_2016_5min} "
    "--realtime-price-column capitl_rt_lbmp_usd_per_mwh --reserves reserves.csv --products ercot"
)
INVEST = f"invest {TEXAS} --rating 100 --degradation-cost 10 --fill interpolate"


class Case(NamedTuple):
    """The two releases must agree on the `figure`, a path of keys in the JSON, to the `tolerance`."""

    command: str
    figure: tuple[str, ...] = ()
    tolerance: float = 0.0
    earlier_runs: int = 1


CASES = {
    "trade": Case(f"trade {GERMANY} {STORE}", ("profit", "bound_without_position"), 1e-7),
    "trade_hourly": Case(f"trade {TEXAS} {STORE}", ("profit", "bound"), 1e-7),
    "trade_5_minutes": Case(f"trade {NEW_YORK} {STORE}", earlier_runs=0),
    "trade_cycles": Case(f"trade {GERMANY} {STORE} --cycles-per-year 365", earlier_runs=0),
    "trade_long_store": Case(f"trade {TEXAS} {STORE} --capacity 24", earlier_runs=0),
    "invest": Case(INVEST, ("npv_bound",), 1e-3, earlier_runs=3),
    "invest_farm": Case(f"{INVEST} --wind farm.csv --power-rating 25", earlier_runs=0),
    "invest_auction": Case("invest --example", earlier_runs=0),
    "backtest": Case("backtest --example"),
    "size": Case("size {isone_every_tenth_day}", ("objective",), 1e-7),
    "pyomo": Case("pyomo solve {package}/models/sizing.py {package}/instances/isone.dat", earlier_runs=9),
}


def install(commit: str, target: Path) -> Path:
    archive = target.with_suffix(".tar")
    subprocess.run(["git", "archive", "--output", archive, commit], cwd=ROOT, check=True)
    pip = sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"
    subprocess.run([*pip, "--target", target, archive], check=True)
    return target


def write_inputs(data: Path, folder: Path) -> None:
    """New York's reserve prices are synthetic: ERCOT's of 2024, hour by hour, on the hours of 2016."""
    (folder / "products.csv").write_text(GERMAN_PRODUCTS)
    texas = pd.read_csv(data / "ercot_2024_hb_west_hourly.csv", index_col=0)
    hours = pd.read_csv(data / "nyiso_2016_da_hourly.csv", index_col=0).index
    texas[["regup", "regdn", "rrs", "ecrs", "nspin"]].set_axis(hours).to_csv(folder / "reserves.csv")
    (texas.wind_mw / texas.wind_capacity_mw).rename("wind [pu]").to_csv(folder / "farm.csv")


def figure_of(run: Run, path: tuple[str, ...]) -> float:
    found = json.loads(run.output)
    for key in path:
        found = found[key]
    return found


def middle(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def run_once(case: Case, files: dict[str, Path], release: Path) -> Run:
    package, folder = release / "windstore", release.parent
    words = [word.format(package=package, **files) for word in case.command.split()]
    if words[0] == "pyomo":
        return measure(BIN / "pyomo", *words[1:], folder=folder, library=release)
    return measure(sys.executable, "-m", "windstore", *words, "--json", folder=folder, library=release)


def compare(name: str, case: Case, files: dict[str, Path], head: Path, release: Path) -> None:
    run = partial(run_once, case, files)
    todays, earliers = [run(head)], []
    for _ in range(case.earlier_runs):
        earliers.append(run(release))
        todays.append(run(head))
    today = middle(todays)
    if not earliers:
        print(f"{name:16} {today}", flush=True)
        return
    earlier = middle(earliers)
    print(f"{name:16} {today}  earlier {earlier}  {earlier.seconds / today.seconds:.1f} times as fast", flush=True)
    if case.figure:
        require_agreement(figure_of(today, case.figure), figure_of(earlier, case.figure), case.tolerance)


if __name__ == "__main__":
    data_folder = Path(sys.argv[1]).resolve()
    describe_machine()
    with tempfile.TemporaryDirectory() as scratch:
        installed = install("HEAD", Path(scratch, "today")), install(sys.argv[2], Path(scratch, "earlier"))
        write_inputs(data_folder, Path(scratch))
        for chosen in sys.argv[3:] or CASES:
            compare(chosen, CASES[chosen], {path.stem: path for path in data_folder.iterdir()}, *installed)
