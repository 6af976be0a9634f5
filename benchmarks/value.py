"""A year of 5-minute data: speed beside PyPSA, the policies' shares, and the tables of Dar, Kar and Chow.

    python benchmarks/value.py NYISO_2016_5MIN.csv [speed] [paid] [lookahead] [shares] [tables]

The file has a time stamp, a price and a wind column, in that order. Gaps are interpolated, and the wind
is scaled to a peak of 1 MW.
"""

import json
import sys
import tempfile
from pathlib import Path
from timeit import timeit

import pandas as pd
from measure import BIN, describe_machine, measure, require_agreement

import windstore
from windstore.policies.store_or_sell.refitting import RefittedAdaptive, RefittedLookahead
from windstore.studies.owner.cases import selling_case
from windstore.studies.owner.options import ValueOptions

PAPER_CAPACITIES = [0, 5, 10, 15, 20, 25, 30, 35, 40, 45, float("inf")]


def speed(price: pd.Series, wind: pd.Series) -> None:
    describe_machine("pypsa")
    with tempfile.TemporaryDirectory() as folder:
        price.to_csv(Path(folder, "price.csv"))
        wind.to_csv(Path(folder, "wind.csv"))
        data = {"step_hours": 1 / 12, "export_limit": 1, "energy_capacity": 10, "discharge_efficiency": 0.9}
        windstore.write_dat("prescient", data | {"price": price, "wind": wind}, Path(folder, "year.dat"))
        ours = measure(BIN / "windstore", "solve", "prescient", "year.dat", "--json", folder=folder)
        options = "--prices price.csv --wind wind.csv --rating 1 --efficiency 0.9 --train-days 84 --capacity"
        sweep = measure(BIN / "windstore", "value", *options.split(), "0,5,10,15,20,25,30,35,40,45,50", folder=folder)
        script = Path(__file__).with_name("peers") / "pypsa_prescient.py"
        peer = measure(sys.executable, script, "price.csv", "wind.csv", 10, 0.9, 1 / 12, folder=folder)
    print(f"PyPSA, one solve      {peer}")
    print(f"solve prescient       {ours}  {peer.seconds / ours.seconds:.1f} times faster")
    print(f"value, 11 capacities  {sweep}  {peer.seconds / sweep.seconds:.1f} times faster")
    require_agreement(json.loads(ours.output)["objective"], peer.last_number, 1e-6)


def paid(price: pd.Series, wind: pd.Series) -> None:
    """The bound with imports and losses beside that without imports, with a fifth of the prices made negative."""
    for step, rule in ((1, "1h"), (1 / 12, "5min")):
        prices = price.resample(rule).mean()
        data = {"step_hours": step, "export_limit": 1, "energy_capacity": 4, "discharge_efficiency": 0.85}
        data |= {"price": prices - prices.quantile(0.2), "wind": wind.resample(rule).mean()}
        with tempfile.TemporaryDirectory() as folder:
            windstore.write_dat("prescient", data, Path(folder, "year.dat"))
            command = BIN / "windstore", "solve", "prescient", "year.dat", "--json", "--set"
            plain, buying = (measure(*command, f"import_limit={limit}", folder=folder) for limit in (0, 1))
        print(f"{rule}: no imports {plain}, imports {buying}, {buying.seconds / plain.seconds:.1f} times as long")


def lookahead(price: pd.Series, wind: pd.Series) -> None:
    """Both policies, fitted and run inside one process. Yesterday's prices stand in for day-ahead ones."""
    guide = price.resample("1h").mean().shift(24).bfill()
    case = selling_case(ValueOptions(price, wind, day_ahead_prices=guide, train_days=84), 1)
    plant = windstore.Plant(1, 1 / 12, 4, discharge_efficiency=0.9)
    adaptive = timeit(lambda: case.replay(plant, RefittedAdaptive(plant, case.lessons(), 7), 0), number=1)
    ours = timeit(lambda: case.replay(plant, RefittedLookahead(plant, case.lessons(), settles=False), 0), number=1)
    print(f"adaptive {adaptive:.2f} s, lookahead {ours:.2f} s, {ours / adaptive:.2f} times as long")


def shares(price: pd.Series, wind: pd.Series) -> None:
    settings = {"rating": 1, "capacity": [2, 4, 10], "efficiency": 0.9, "train_days": 84}
    for name, result in (
        ("NYISO 2016", windstore.value(price, wind, **settings)),
        ("Denmark 2021", windstore.value(example=True, **settings)),
    ):
        print(name, result.rows.set_index("capacity").filter(like="share_of_gain").round(3).to_string(), sep="\n")


def tables(price: pd.Series, wind: pd.Series) -> None:
    """Four weeks of July with no curtailment. Case 3 takes its statistics from the four weeks before."""
    for case, first_day, efficiency, train_days in (
        (1, "07-01", 1, 0),
        (2, "07-01", 0.9, 0),
        (3, "06-03", 1, 28),
    ):
        span = slice(f"2016-{first_day}", "2016-07-28")
        settings = {"efficiency": efficiency, "train_days": train_days, "curtailment": False}
        result = windstore.value(price[span], wind[span], rating=1, capacity=PAPER_CAPACITIES, **settings)
        columns = [
            "capacity",
            "threshold",
            "prescient",
            "threshold_share",
            "threshold_peak_level",
            "prescient_peak_level",
        ]
        print(f"Case {case}: threshold {result.threshold_price:.2f}, {result.method}")
        print(result.rows[columns].round(3).to_string(index=False))


if __name__ == "__main__":
    table = pd.read_csv(sys.argv[1], index_col=0).interpolate(limit_direction="both")
    table.index = pd.to_datetime(table.index, utc=True).tz_convert("America/New_York")
    for part in sys.argv[2:] or ["speed", "paid", "lookahead", "shares", "tables"]:
        globals()[part](table.iloc[:, 0], table.iloc[:, 1] / table.iloc[:, 1].max())
