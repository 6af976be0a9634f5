"""Describe the interface of the installed windstore. Run this at a release, to pin what it promises:

python tests/released/interface.py > tests/released/COMMIT.json
"""

import dataclasses
import inspect
import json
import tempfile
from importlib import import_module
from pathlib import Path

import click
import pandas as pd
import pyomo.environ as pyo
from click.testing import CliRunner

import windstore
from windstore.cli.app import app

STORED = Path(__file__).with_name("stored")
MODULES = [
    "windstore",
    "windstore.scenario_tools",
    "windstore.sppy.sizing",
    "windstore.sppy.reserve_bidding",
    "windstore.sppy.trading",
    *(f"windstore.models.{name}" for name in windstore.list_models()),
]
# Between them, these print every key and write every table that a command has.
RUNS = [
    "list",
    "solve sizing sizing_classroom",
    "solve prescient prescient_classroom",
    "solve sizing sizing_classroom --set power_min=190",
    "inspect {wind}",
    "value --example --capacity 200 --train-days 360",
    "prices three_bus --bus 3 --test three_bus",
    "bid reserve_bidding_classroom --test reserve_bidding_classroom --capacity 2,4",
    "offer offering_classroom --scenarios 10 --choose-bandwidth --sweep bandwidth=0.5",
    "offer --example --day 2021-01-17 --scenarios 10 --step-minutes 360",
    "backtest --example --last-day 2021-01-18 --step-minutes 360",
    "size sizing_classroom --analyse --bootstrap 3 --clusters 1 --sweep clusters=1",
    "balance balancing_classroom --wind {wind} --fill previous --net-demand 1 --sweep limit=1",
    "value --example --end 2021-01-07 --capacity 200 --train-days 4 --cycles-per-year 100",
    "trade --example --end 2021-01-06 --train-days 4",
    "trade --example --day 2021-01-06",
    "invest --example --end 2021-01-08 --train-days 4 --power-rating 10 --hours 2",
    "site siting_classroom",
    "convert {case}",
]


def is_internal(thing):
    return (inspect.getdoc(thing) or "").startswith("Internal")


def parameters(function):
    """Each public parameter, with its kind and its default."""
    return {
        name: {"kind": item.kind.name, "default": None if item.default is item.empty else repr(item.default)}
        for name, item in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    }


def members(kind):
    """A class's attributes, and the parameters of its methods."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    hidden = {item.name for item in fields if item.metadata.get("internal")}
    found = {item.name: {} for item in fields}
    for name, member in inspect.getmembers(kind):
        if not is_internal(member) and not any(hasattr(base, name) for base in (Exception, tuple)):
            found[name] = parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else {}
    if fields and not issubclass(kind, windstore.Result):
        found["()"] = {name: item for name, item in parameters(kind).items() if name not in hidden}
    if hasattr(kind, "_fields"):  # a tuple may be unpacked, so its length and order count
        found[" ".join(kind._fields)] = {}
    return {name: item for name, item in found.items() if not name.startswith("_") and name not in hidden}


def handed_out():
    """Classes that have no public name, but whose objects public functions return."""
    policy = windstore.ThresholdPolicy(windstore.Plant(1, 1), 50, 49, 50, 1)
    controller = windstore.load_policy(STORED / "rules_1.json")
    controller.start_day([40, 40])
    return {
        "a decision": type(policy.decide("2024-01-01", 10, 0, 0)),
        "a step": type(controller.step(40, 10)),
        "a store": type(controller.store),
        "a bundled instance": type(windstore.list_instances()["isone"]),
    }


def python_names():
    things = {
        f"{module}.{name}": getattr(import_module(module), name)
        for module in MODULES
        for name in import_module(module).__all__
    }
    found = {}
    for name, thing in (things | handed_out()).items():
        found[name] = parameters(thing) if inspect.isroutine(thing) else {}
        if inspect.isclass(thing):
            found |= {f"{name}.{member}": arguments for member, arguments in members(thing).items()}
    return found


def command_flags():
    found = []
    for name, command in app.commands.items():
        for position, item in enumerate(p for p in command.params if isinstance(p, click.Argument)):
            found.append(f"{name} argument {position + 1} {item.name}")
        for item in (p for p in command.params if isinstance(p, click.Option)):
            for flag in item.opts + item.secondary_opts:
                found.append(f"{name} {flag}" + ("" if item.is_flag else " VALUE"))
                found += [f"{name} {flag} {choice}" for choice in getattr(item.type, "choices", ())]
    return sorted(found)


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path + "[]")}
    if isinstance(value, dict):
        return {path} | {found for key, item in value.items() for found in key_paths(item, f"{path}.{key}")}
    return {path}


def outputs_of(run):
    """The JSON keys that a command prints, and the files and columns that it writes."""
    with tempfile.TemporaryDirectory() as folder:
        wind, out = Path(folder, "wind.csv"), Path(folder, "out")
        hours = pd.date_range("2024-01-01", periods=100, freq="h", tz="UTC", name="time")
        pd.Series([1 + n * n % 7 for n in range(100)], hours, name="MW").drop(hours[50]).to_csv(wind)
        words = [word.format(wind=wind, case=STORED / "case_1.m") for word in run.split()]
        words += [] if run == "list" else ["--out", str(out)]
        found = key_paths(json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout)) - {""}
        for path in out.glob("*"):
            columns = pd.read_csv(path).columns if path.suffix == ".csv" else []
            found |= {path.name, *(f"{path.name}: {column}" for column in columns)}
    return sorted(found)


def model_components():
    found = []
    for name in windstore.list_models():
        model = import_module(f"windstore.models.{name}").create_model()
        for item in model.component_objects():
            factors = item.index_set().subsets() if item.is_indexed() else []
            sets = ", ".join(factor.local_name if factor.parent_block() is model else "*" for factor in factors)
            found.append(f"{name}.{item.local_name}[{sets}] {item.ctype.__name__}")
            if item.ctype is pyo.Param and item.mutable:
                found.append(f"{name}.{item.local_name} is mutable")
    return sorted(found)


if __name__ == "__main__":
    interface = {"python": python_names(), "flags": command_flags(), "components": model_components()}
    print(json.dumps(interface | {"outputs": {run: outputs_of(run) for run in RUNS}}, indent=1))
