"""No option is ignored. Click lists the options, so one that has no case here fails.

A case adds words to a base run on tiny data, and says what must then happen. The base run itself must succeed.
"""

import functools
import json
import shutil
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import pandas as pd
import pytest
from support import ROOT, STORED, cli, refusal, small_system

import windstore
from windstore.cli.app import app
from windstore.series.reader import read_many
from windstore.studies.papers.inputs import Entry


class Case(NamedTuple):
    """`words` begin with the option. Without a `status`, the output must change; with None, it may be refused."""

    base: str
    words: str
    status: int | None = 0
    message: str = ""

    @property
    def option(self):
        return self.base.split()[0], self.words.split()[0]


def changes(base, *options):
    return [Case(base, words) for words in options]


def refuses(base, messages):
    return [Case(base, words, 2, message) for words, message in messages.items()]


def changes_or_refuses(base, *options):
    return [Case(base, words, None) for words in options]


def solving(base):
    """These must not change an answer, so each is given a value that only its target can object to."""
    return [Case(base, "--solver nosuch", 2, "nosuch"), Case(base, "--time-limit 1e-9", 3, "time limit")]


def parallel(base):
    """A cluster beside local processes is refused before any connection is made."""
    return refuses(base, {"--jobs 0": "--jobs of 1 or more", "--scheduler unused --jobs 2": "its own workers"})


def reading(base, role, file):
    """Each option is given a value that does not fit the file, and the refusal must be about that file."""
    values = {
        "column": "nosuch",
        "where": "nosuch=1",
        "time-column": "nosuch",
        "date-order": "mdy",
        "decimal": ",",
        "unit": "nosuch",
        "member": "nosuch",
        "encoding": "nosuch",
        "hub-height": "80",
        "speed-height": "10",
    }
    prefix = f"--{role}-" if role else "--"
    return [
        *refuses(base, {f"{prefix}{name} {value}": file for name, value in values.items()}),
        Case(base, f"{prefix}timezone Nowhere", 2, "Nowhere"),
        # The series then starts a period before the others.
        Case(base, f"{prefix}stamps end", *((2, "has no value for") if role else (0, ""))),
    ]


def series(base, **files):
    """`files` are those of the base by option, as (role, file). Both kinds of option must reach the reader."""
    flags = {"--" + name.replace("_", "-"): given for name, given in files.items()}
    return [
        *refuses(base, {f"{flag} nosuch.csv": "nosuch.csv" for flag in flags}),
        *(case for role, file in flags.values() for case in reading(base, role, file)),
    ]


def joining(base, start="2024-01-14", end="2024-01-18"):
    """The wind is swapped for one with a fault. Each rule must take the run past it, as far as the next fault."""
    return [
        *changes(base, *(f"--{name} {day}" for name, day in (("start", start), ("end", end)) if day)),
        *changes_or_refuses(base, "--step-minutes 720"),
        *refuses(
            base,
            {
                "--timezone Nowhere": "Nowhere",
                "--fill previous --wind late.csv": "none can be carried on",
                "--overlap --wind late_with_a_gap.csv": "Choose a rule with --fill",
                "--clip --wind negative_with_a_gap.csv": "Choose a rule with --fill",
            },
        ),
    ]


def at_the_meter(base):
    return [
        *changes(f"{base} --import-limit 5", "--import-fee 30", "--export-fee 2", "--strike-price 20"),
        *changes(f"{base} --production-credit 30", "--credit-lapses-below 1000"),
        *refuses(base, {"--solar-rating 10": "go together"}),
        *series(f"{base} --solar sun.csv --solar-rating 10", solar=("solar", "sun.csv")),
    ]


def without_series(base):
    words = "--timezone UTC", "--fill zero", "--overlap", "--clip", "--start 2024-01-14", "--end 2024-01-18"
    return refuses(base, dict.fromkeys((*words, "--step-minutes 60"), "none is given"))


def with_the_example(base):
    return refuses(base, dict.fromkeys(("--timezone UTC", "--overlap", "--clip"), "your own files"))


PRICES, WIND, FORECAST = ("price", "price.csv"), ("wind", "wind.csv"), ("forecast", "forecast.csv")
REALTIME, RESERVES, LOAD = ("realtime-price", "realtime.csv"), ("reserve", "reserves.csv"), ("load", "load.csv")
AHEAD = "day-ahead-price", "ahead.csv"
WEEK = "--end 2024-01-19"

CHECK = "check student.py --lesson first"
EXERCISES = "exercises --lesson first --count 2"
SOLVE = "solve sizing sizing_classroom"
INSPECT = "inspect price.csv"
NETWORK = "prices three_bus"
BID = "bid reserve_bidding_classroom"
SITE = "site siting_classroom"
ON_DAYS = f"case.m --load load.csv --wind wind.csv --farm 2=10 {WEEK}"
SITE_ON_DAYS = f"site {ON_DAYS} --step-minutes 360"
CONVERT = "convert case.m --out made.dat"
PROFILES = f"{CONVERT} --model siting --load load.csv --wind wind.csv --farm 2=10"
BALANCE = "balance balancing_classroom"
ERRORS = f"{BALANCE} --set step_hours=6 --wind wind.csv --forecast forecast.csv"
SIZE = "size days.dat"
SIZE_FROM_SERIES = f"size --load load.csv --wind wind.csv {WEEK}"
OFFER = "offer offering_classroom --scenarios 9"
TESTED = "offer offering_classroom --test offering_classroom"
HISTORY = "--prices price.csv --wind wind.csv --rating 10"
ONE_PRICE = f"{HISTORY} --balancing-prices realtime.csv"
TWO_PRICES = f"{HISTORY} --up-prices up.csv --down-prices down.csv --forecast-prices ahead.csv --forecast forecast.csv"
ALONE = f"value --prices price.csv --rating 1 --capacity 6 --train-days 3 {WEEK}"
VALUE = f"value {HISTORY} --capacity 30 --train-days 3 {WEEK}"
PUBLISHED = f"{VALUE} --day-ahead-prices ahead.csv --forecast forecast.csv"
MARKET = "--prices price.csv --realtime-prices realtime.csv --power-rating 2 --capacity 12 --step-minutes 60"
TRADE = f"trade {MARKET} --train-days 2 --end 2024-01-16"
AUCTION = TRADE.replace("--realtime-prices realtime.csv ", "")
FARM = "--wind wind.csv --rating 10"
EVERY_MARKET = f"{FARM} --forecast forecast.csv --reserves reserves.csv --products products.csv"
ONE_DAY = f"trade {MARKET} --day"
INVEST = f"invest {HISTORY} --power-rating 2 --capacity 12 --train-days 3 {WEEK}"
DEBT = "--dscr 2 --debt-rate 0.05 --debt-years 10"
INVEST_TO_TRADE = f"invest {MARKET} --train-days 2 --end 2024-01-16 {EVERY_MARKET}"


def network_series(command):
    base, plain = (SITE_ON_DAYS, SITE) if command == "site" else (f"prices {ON_DAYS}", NETWORK)
    return [
        *series(base, load=LOAD, wind=WIND),
        *joining(base, end="2024-01-15"),
        *without_series(plain),
        *changes(base, "--farm 1=5", "--peak-load 60"),
        *changes(f"{base} --start 2024-01-17", "--pair-days"),
        *refuses(plain, {"--farm 1=5": "--wind", "--peak-load 60": "--load", "--pair-days": "--load and --wind"}),
    ]


def history_cases(command, last):
    """`last` picks the history's last day."""
    one, two = f"{command} {ONE_PRICE} {last}", f"{command} {TWO_PRICES} {last}"
    example = f"{command} --example --step-minutes 720 --end 2021-01-19 " + last.replace("2024-01-31", "2021-01-18")
    others = {"up_prices": ("up-price", "up.csv"), "down_prices": ("down-price", "down.csv")}
    return [
        *series(one, prices=PRICES, wind=WIND, balancing_prices=("balancing-price", "realtime.csv")),
        *series(two, forecast=FORECAST, forecast_prices=("forecast-price", "ahead.csv"), **others),
        *joining(one, end=None),
        *refuses(one, {"--end 2024-01-20": "usable days"}),
        *changes(one, "--rating 20", "--allow-bets", "--set charge_limit=0", "--realtime-delay 1440"),
        *refuses(one, {"--two-prices": "--up-prices and --down-prices", "--example": "either files or --example"}),
        *changes(example, "--two-prices"),
        *with_the_example(example),
        *refuses(one, {"--solver nosuch": "nosuch"}),
        # A backtest falls back to a safe plan, and goes on.
        Case(one, "--time-limit 1e-9", *((0, "") if command == "backtest" else (3, "time limit"))),
        *parallel(one),
    ]


CASES = [
    *changes("copy sizing", "--lesson prescient", "--tutorial"),
    Case(CHECK, "--lesson nosuch", 2, "no lesson nosuch"),
    Case(CHECK, "--time-limit 0", 2, "time limit is 0"),
    *changes(EXERCISES, "--lesson prescient", "--count 3", "--seed 1"),
    *changes("papers", "--quick"),
    *parallel("papers"),
    *changes(SOLVE, "--set energy_cost=1"),
    *solving(SOLVE),
    *refuses(SOLVE, {"--gap 2": "The gap is 2"}),
    *reading(INSPECT, "", "price.csv"),
    *refuses("inspect spans.csv", {"--stamps end": "leave out --stamps"}),
    *changes("inspect speed.csv --hub-height 80", "--speed-height 10", "--hub-height 100 --speed-height 80"),
    # prices
    *changes(NETWORK, "--bus 3", "--test three_bus", "--set cost_linear[dear]=40"),
    *refuses(NETWORK, {"--gap 2": "The gap is 2"}),
    *solving(NETWORK),
    # bid
    *changes(BID, "--test reserve_bidding_classroom", "--sweep", "--capacity 4", "--set initial_energy=1"),
    *changes(f"{BID} --capacity 8", "--fixed-power"),
    *refuses(BID, {"--fixed-power": "--sweep or --capacity", "--sweep --capacity 4": "not both"}),
    *solving(BID),
    *parallel(BID),
    # convert
    *changes(CONVERT, "--model siting", "--out other.dat"),
    *changes("convert curved.m --out made.dat", "--segments 3"),
    *changes(PROFILES, "--farm 1=5"),
    *series(PROFILES, load=LOAD, wind=WIND),
    *joining(PROFILES),
    *without_series(CONVERT),
    *refuses(f"{CONVERT} --load load.csv", {"--overlap": "two series"}),
    # balance
    *changes(BALANCE, "--target 0", "--first-hours 2", "--net-demand 1", "--sweep limit=1", "--seed 1"),
    *changes(BALANCE, "--set fast_weight=2"),
    *changes(f"{BALANCE} --out out", "--in-mw"),
    *changes(ERRORS, "--empirical", "--in-mw", "--train-days 5"),
    *refuses(BALANCE, {"--empirical": "need --wind", "--train-days 5": "need --wind", "--sweep all=1": "no values"}),
    *refuses(BALANCE, {"--sweep limit=1 --sweep limit=2": "twice"}),
    *refuses(ERRORS, {"--set laplace_rate=3": "is fitted"}),
    *series(ERRORS, wind=WIND, forecast=FORECAST),
    *joining(ERRORS, end="2024-01-25"),
    *without_series(BALANCE),
    *parallel(BALANCE),
    # offer and backtest
    *changes(OFFER, "--scenarios 5", "--sweep bandwidth=1", "--choose-bandwidth"),
    *changes(TESTED, "--test dk1_two_hours"),
    *changes("offer dk1_two_hours --scenarios 9", "--seed 1"),
    *changes(f"{TESTED} --sweep day_ahead_sigma=0.1", "--seed 1"),
    *refuses(TESTED, {"--scenarios 9": "--test gives its own", "--seed 1": "--test gives its own"}),
    *refuses(OFFER, {"--allow-bets": "for a history", "--two-prices": "--example", "--rating 5": "--example"}),
    *refuses(OFFER, {"--day 2024-01-30": "history", "--choose-bandwidth --set bandwidth=1": "not both"}),
    *changes(f"offer {ONE_PRICE} --day 2024-01-31 --scenarios 9", "--day 2024-01-30"),
    *without_series(OFFER),
    *history_cases("offer", "--day 2024-01-31 --scenarios 9"),
    *history_cases("backtest", "--first-day 2024-01-31"),
    *changes(f"backtest {ONE_PRICE} --every 3", "--first-day 2024-01-31", "--every 2"),
    *refuses(f"backtest {ONE_PRICE} --every 3", {"--last-day 2024-01-20": "to 2024-01-20"}),
    # site and prices, on series
    *(case for command in ("site", "prices") for case in network_series(command)),
    *changes(SITE_ON_DAYS, "--clusters 2"),
    *changes(f"{SITE_ON_DAYS} --clusters 3", "--reduce-by net-load", "--keep-peaks 2"),
    *refuses(SITE, {"--reduce-by net-load": "--clusters", "--keep-peaks 1": "--clusters", "--clusters 9": "only"}),
    # site
    *changes(SITE, "--set energy_cost=1"),
    *refuses(SITE, {"--gap 2": "The gap is 2"}),
    *solving(SITE),
    *parallel(SITE),
    # size
    *changes(SIZE, "--clusters 2", "--method decomposition", "--analyse", "--bootstrap 2", "--sweep clusters=1"),
    *changes(SIZE, "--set energy_cost=1e4"),
    *changes(f"{SIZE} --clusters 2", "--reduce-by net-load"),
    *changes(f"{SIZE} --clusters 3", "--keep-peaks 2"),
    *changes(f"{SIZE} --bootstrap 2", "--seed 1"),
    *changes_or_refuses(SIZE, "--reduce-by net-load", "--keep-peaks 1", "--seed 1", "--pair-days"),
    *changes_or_refuses(SIZE, "--fleet fleet.csv", "--wind-share 0.1", "--mean-load 1500"),
    *changes(SIZE_FROM_SERIES, "--fleet fleet.csv", "--wind-share 0.1", "--mean-load 1500"),
    *changes(f"{SIZE_FROM_SERIES} --start 2024-01-15", "--pair-days"),
    *changes_or_refuses(f"{SIZE_FROM_SERIES} --pair-days", "--overlap"),
    *refuses(SIZE, {"--gap 2": "The gap is 2"}),
    *series(SIZE_FROM_SERIES, load=LOAD, wind=WIND),
    *joining(SIZE_FROM_SERIES),
    *without_series(SIZE),
    *solving(SIZE),
    *parallel(SIZE),
    # value
    *changes(VALUE, "--rating 20", "--export-limit 5", "--capacity 10", "--round-trip 0.8", "--efficiency 0.8"),
    *changes(VALUE, "--charge-efficiency 0.8", "--power-rating 1", "--import-limit 5", "--no-curtailment"),
    *changes(VALUE, "--degradation-cost 5", "--self-discharge 0.01", "--energy-min 5", "--production-credit 5"),
    *changes(VALUE, "--cycles-per-year 50", "--train-days 2", "--refit-days 1"),
    *changes(VALUE, "--published-at 13:00"),
    *changes(f"{VALUE} --no-curtailment", "--curtailment"),
    *changes(f"{VALUE} --out out", "--seed 1", "--statistics counts"),
    *changes_or_refuses(ALONE, "--import-limit 0", "--production-credit 5", "--no-curtailment"),
    *refuses(ALONE, {"--clip": "never prices", "--overlap": "two series", "--example": "--example"}),
    *refuses(ALONE, {"--timezone UTC --price-timezone UTC": "leave out --timezone", "--wind-hub-height 0": "a file"}),
    *refuses(ALONE, {"--price-hub-height 80": "this is a price"}),
    *series(PUBLISHED, prices=PRICES, wind=WIND, day_ahead_prices=AHEAD, forecast=FORECAST),
    *joining(VALUE),
    *with_the_example("value --example --end 2021-01-03 --step-minutes 360 --capacity 0"),
    *solving(f"{VALUE} --solver highs"),
    *parallel(VALUE),
    *changes(VALUE, "--currency EUR"),
    # trade
    *changes(TRADE, "--currency EUR"),
    *changes(TRADE, "--power-rating 1", "--capacity 6", "--export-limit 1", "--import-limit 1", "--round-trip 0.8"),
    *changes(TRADE, "--degradation-cost 5", "--gate 00:00", "--efficiency 0.8", "--charge-efficiency 0.8"),
    *changes(TRADE, "--realtime-delay 60"),
    *(case for base in (SIZE, SITE) for case in changes(base, "--discount-rate 0.08")),
    *(case for base in (VALUE, f"{TRADE} {FARM}", INVEST) for case in at_the_meter(base)),
    *changes(TRADE, "--self-discharge 0.01", "--energy-min 5", "--cycles-per-year 50"),
    *changes(f"{TRADE} {FARM}", "--production-credit 5", "--no-curtailment"),
    *changes(f"{TRADE} {FARM} --no-curtailment", "--curtailment"),
    *refuses(f"{TRADE} {EVERY_MARKET}", {"--no-curtailment": "holds reserve"}),
    *refuses(TRADE, {"--published-at 09:00": "--gate"}),
    *refuses(TRADE, {"--train-days 3": "--train-days is 3", "--end 2024-01-15": "the 2 days given"}),
    *refuses(f"{TRADE} {FARM}", {"--rating 5": "above the rating of 5"}),
    *changes(ONE_DAY, "--level 0", "--day 2024-01-20"),
    *changes_or_refuses(TRADE, "--rating 1", "--level 0"),
    *changes_or_refuses(ONE_DAY, "--end 2024-01-20", "--start 2024-01-25", "--train-days 3"),
    *changes_or_refuses(f"{TRADE} {EVERY_MARKET}", "--products other_products.csv"),
    *refuses(TRADE, {"--example": "not both"}),
    *series(f"{TRADE} {EVERY_MARKET}", prices=PRICES, realtime_prices=REALTIME, reserves=RESERVES),
    *series(f"{TRADE} {EVERY_MARKET}", wind=WIND, forecast=FORECAST),
    *joining(f"{TRADE} {FARM}", start=None, end=None),
    *refuses(TRADE, {"--start 2024-01-14": "the 2 days given"}),
    *solving(TRADE),
    *solving(ONE_DAY),
    *changes(f"{AUCTION} {FARM}", "--blocks 3", "--imbalance-penalty 5"),
    *refuses(TRADE, {"--blocks 3": "auction alone", "--imbalance-penalty 5": "auction alone"}),
    *solving(f"{AUCTION} --solver highs"),
    *parallel(TRADE),
    # invest
    *changes(INVEST, "--currency EUR"),
    *changes(INVEST, "--project project.toml", "--published-at 13:00", "--train-days 2", "--rating 20"),
    *changes(INVEST, "--export-limit 5", "--import-limit 2", "--power-rating 1", "--capacity 6", "--round-trip 0.7"),
    *changes(INVEST, "--self-discharge 0.01", "--cycles-per-year 50", "--degradation-cost 5", "--fade 0.02"),
    *changes(INVEST, "--cycle-fade 0.05", "--power-cost 1e5", "--energy-cost 1e5", "--upkeep-share 0.01"),
    *changes(INVEST, "--lifetime-years 10", "--discount-rate 0.05", "--inflation 0.02", "--tax-rate 0.2"),
    *changes(INVEST, "--investment-credit 0.3", "--production-credit 5", "--revenue-path 1,0.5"),
    *changes(f"{INVEST} --tax-rate 0.2", "--depreciation 1"),
    *changes(f"{INVEST} --replacement-year 5 --replacement-share 0.5", "--replacement-year 8", "--replacement-share 1"),
    *changes(f"{INVEST} --replacement-year 5 --replacement-share 0.5 --fade 0.02", "--replacement-restores 0.5"),
    *changes(INVEST, "--availability 0.9", "--toll 1e5", "--floor 1e6"),
    *changes(f"{INVEST} --toll 1e5", "--toll-share 0.5", "--contract-years 5"),
    *changes(f"{INVEST} --floor 1e3", "--floor-share 0.5"),
    *changes(f"{INVEST} --toll 2e5 {DEBT}", "--dscr 3", "--debt-share 0.1", "--debt-rate 0.1", "--debt-years 5"),
    *refuses(INVEST, {"--toll-share 0.5": "needs a toll", "--floor-share 0.5": "needs a floor"}),
    *refuses(INVEST, {"--contract-years 5": "a toll or a floor", "--replacement-restores 0.5": "--fade"}),
    *refuses(INVEST, {"--dscr 2": "--debt-rate", "--debt-share 0.5": "--debt-years", "--debt-rate 0.1": "--dscr"}),
    *refuses(f"{INVEST} --toll 1e5", {"--export-limit 1": "the connection carries 1 MW"}),
    *changes(INVEST.replace("--capacity 12", "--hours 6"), "--hours 3"),
    *changes(INVEST, "--efficiency 0.8", "--charge-efficiency 0.8", "--energy-min 5", "--no-curtailment"),
    *changes(f"{INVEST} --no-curtailment", "--curtailment"),
    *changes(INVEST_TO_TRADE, "--self-discharge 0.01", "--cycles-per-year 50", "--production-credit 5"),
    *changes(INVEST_TO_TRADE, "--gate 00:00", "--products other_products.csv", "--realtime-delay 60"),
    *changes_or_refuses(INVEST, "--gate 09:00", "--hours 3", "--depreciation 1", "--products products.csv"),
    *changes_or_refuses(INVEST, "--replacement-year 5", "--replacement-share 0.5"),
    *changes_or_refuses(f"{INVEST} --project project.toml", "--project project.toml other_project.toml"),
    *refuses(INVEST, {"--example": "--example"}),
    *series(f"{INVEST} --day-ahead-prices ahead.csv --forecast forecast.csv", day_ahead_prices=AHEAD),
    *series(INVEST_TO_TRADE, prices=PRICES, realtime_prices=REALTIME, reserves=RESERVES, wind=WIND, forecast=FORECAST),
    *changes(f"{INVEST} --published-at 13:00", "--pass-through", "--blocks 3", "--imbalance-penalty 5"),
    *refuses(INVEST_TO_TRADE, {"--pass-through": "makes no bids", "--blocks 3": "auction alone"}),
    *joining(INVEST),
    *parallel(INVEST),
]
# The quickest run of each command, for --json and --out.
QUICKEST = {
    base.split()[0]: base
    for base in (
        *("list", "papers", SOLVE, INSPECT, NETWORK, BID, SITE, CONVERT, BALANCE, SIZE, ALONE, TRADE, INVEST),
        *(OFFER, f"backtest {ONE_PRICE} --every 3", CHECK, EXERCISES),
    )
}
WITH_A_FOLDER = sorted(QUICKEST.keys() - {"list", "convert"})


def write_series(folder):
    """Nineteen days of four periods. Dates are day first, and above 12, so that no other order can read them."""
    times = pd.date_range("2024-01-13", periods=76, freq="6h", tz="UTC")
    random = np.random.default_rng(0)
    price = np.tile([-10, 60, 20, 90], 19) + random.normal(0, 15, 76)
    wind, realtime = random.uniform(0.5, 9.5, 76), price + random.normal(0, 25, 76)
    columns = {
        "price": price,
        "ahead": price + random.normal(0, 10, 76),
        "realtime": realtime,
        "up": np.maximum(price, realtime),
        "down": np.minimum(price, realtime),
        "reserves": random.uniform(5, 30, 76),
        "wind": wind,
        "sun": wind,
        "forecast": (wind + random.normal(0, 1, 76)).clip(0, 10),
        "load": np.tile([80, 120, 100, 140], 19) + random.normal(0, 5, 76),
        "speed": wind + 2,
    }
    columns |= {name: wind.copy() for name in ("late", "late_with_a_gap", "negative_with_a_gap")}
    columns["negative_with_a_gap"][[2, 5]] = -1, np.nan
    columns["late_with_a_gap"][5] = np.nan
    stamps = pd.Index(times.strftime("%d/%m/%Y %H:%M+00:00"), name="time")
    for name, values in columns.items():
        title = {"reserves": "fcr", "speed": "speed [m/s]"}.get(name, "value")
        pd.Series(values, stamps, name=title).round(2).iloc[int("late" in name) :].to_csv(folder / f"{name}.csv")
    pd.DataFrame({"start": times, "end": times + times.freq, "value": price}).to_csv(folder / "spans.csv", index=False)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("options")
    write_series(folder)
    case = (STORED / "case_1.m").read_text()
    texts = {
        "case.m": case,
        "student.py": (ROOT / "docs/course/answers/first.py").read_text(),
        "curved.m": case.replace("2 0 0 2 ", "2 0 0 3 0.1 "),
        "products.csv": "name,is_upward,duration_hours\nfcr,1,1\n",
        "other_products.csv": "name,is_upward,duration_hours\nfcr,0,1\n",
        "fleet.csv": "name,power_max,cost_linear,cost_quadratic,cost_fixed,ramp_rate\ngas,200,10,0.1,0,200\n",
        "project.toml": "format_version = 1\n[terms]\ndiscount_rate = 0.01\n",
        "other_project.toml": "format_version = 1\n[terms]\ntax_rate = 0.3\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    windstore.write_dat("sizing", small_system(1, days=5), folder / "days.dat")
    return folder


SMALLER = {
    "studies.balance.simulation._WARM_UP_SLOTS": 10,
    "studies.balance.simulation._SLOTS": 10,
    "studies.balance.noise._BINS": 41,
    "policies.balancing.correlated._LEVELS": 5,
    "policies.balancing.correlated._OFFSETS": 5,
    "studies.offer.study.BANDWIDTHS": (0.1, 1),
    "studies.bid.inputs.PAPER_CAPACITIES": (4,),
}
READINGS = {}


def read_once(specs):
    """Hundreds of runs read the same few files. A request that differs in anything is read afresh."""
    for spec in specs:
        if not isinstance(spec.source, str):
            return read_many(specs)
        if repr(spec) not in READINGS:
            READINGS[repr(spec)] = read_many([spec])[0]
    return [READINGS[repr(spec)] for spec in specs]


@pytest.fixture(autouse=True)
def among_the_inputs(inputs, monkeypatch):
    monkeypatch.chdir(inputs)
    # What takes the time, and depends on no option: drawing, reading again, fine grids, and the papers.
    monkeypatch.setattr("windstore.reports.page.figures", lambda result: {})
    monkeypatch.setattr("windstore.series.align.read_many", read_once)
    for name, size in SMALLER.items():
        monkeypatch.setattr(f"windstore.{name}", size)
    for name in ("full", "quick"):
        studies = {Entry(name, "", ""): partial(windstore.inspect, "price.csv")}
        monkeypatch.setattr(f"windstore.studies.papers.study.{name}_studies", studies.copy)


class Output(NamedTuple):
    """What a run printed, and the files that it made. Notes and pages only repeat an option, so they are left out."""

    status: int
    errors: str
    printed: object
    files: dict[str, bytes]


@functools.cache
def output_of(words):
    before = set(Path().iterdir())
    result = cli(*words.split(), *([] if words.startswith("copy") else ["--json"]))
    files = {}
    for made in set(Path().iterdir()) - before:
        paths = made.rglob("[!.]*.*") if made.is_dir() else [made]
        files |= {str(path): path.read_bytes() for path in paths if path.suffix != ".html"}
        shutil.rmtree(made) if made.is_dir() else made.unlink()
    printed = json.loads(result.stdout) if result.stdout.startswith("{") else {}
    echoes = {"notes", "assumptions", "train_days"}
    return Output(result.exit_code, result.stderr, {key: printed[key] for key in printed.keys() - echoes}, files)


def test_every_option_has_a_case():
    declared = {
        (name, flag)
        for name, command in app.commands.items()
        for option in command.params
        if isinstance(option, click.Option)
        for flag in option.opts + option.secondary_opts
    }
    shared = {(name, "--json") for name in QUICKEST} | {(name, "--out") for name in WITH_A_FOLDER}
    assert declared == {case.option for case in CASES} | shared


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.base.split()[0]} {case.words}")
def test_an_option_changes_the_output_or_is_refused(case):
    base, found = output_of(case.base), output_of(f"{case.base} {case.words}")
    assert base.status == 0, base.errors
    assert found.status in ((0, 2) if case.status is None else (case.status,)), f"{case.base}: {found.errors}"
    if found.status:
        assert found.errors.count("Error:") == 1
        assert case.message in found.errors
        assert found.files == {}
    else:
        is_ignored = (found.printed, found.files) == (base.printed, base.files)
        assert not is_ignored, case.base


@pytest.mark.parametrize("command", QUICKEST)
def test_json_and_out(command, tmp_path):
    words, writes = QUICKEST[command], command in WITH_A_FOLDER
    assert output_of(words).printed
    result = cli(*words.replace("made.dat", "made_for_text.dat").split(), *(["--out", tmp_path] if writes else []))
    assert result.exit_code == 0
    assert not result.stdout.startswith("{")
    assert len(list(tmp_path.glob("*.html"))) == writes


def test_two_prices_is_ignored(monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "faults" / "two_prices_is_ignored")
    words = "backtest --prices prices.csv --balancing-prices balancing.csv --wind wind.csv --rating 10 --two-prices"
    assert "--up-prices and --down-prices" in refusal(*words.split(), "--json")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: windstore.balance("balancing_classroom", alignment=windstore.Alignment(fill="zero")), "--fill"),
        (lambda: windstore.convert("case.m", alignment=windstore.Alignment(end="2024-01-01")), "--end"),
        (lambda: windstore.convert("case.m", load="load.csv", alignment=windstore.Alignment(overlap=True)), "two"),
        (lambda: windstore.inspect(windstore.inspect("price.csv").values, member="a"), "--member"),
        (lambda: windstore.inspect(windstore.inspect("price.csv").values, encoding="cp1252"), "--encoding"),
    ],
)
def test_python_refuses_what_the_command_line_cannot_pass_on(call, message):
    with pytest.raises(windstore.InputError, match=message):
        call()
