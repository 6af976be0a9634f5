"""A store's day-ahead bids for energy and reserve, beside those of planning for the mean."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windstore.data import Data, load_instance, load_parameters, read_data, source_name
from windstore.data.components import as_array
from windstore.errors import InputError
from windstore.methods.solving import solve_with
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.scenario_tools import compare
from windstore.solvers.program import Settings
from windstore.solvers.solve import Solution
from windstore.studies.bid.inputs import Market, read_test_market, swept_capacities
from windstore.studies.bid.result import BidResult
from windstore.studies.facts import input_facts

_UNCERTAIN = ("realtime_price", "deployment_price", "reserve_call")


class _Bids(NamedTuple):
    energy: Vector
    reserve: Vector
    level: Vector
    solution: Solution


def bid(
    data: Data,
    *,
    test: Data | None = None,
    sweep: bool | Sequence[float] = False,
    fixed_power: bool = False,
    overrides: Mapping[str, Any] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
) -> BidResult:
    """Find the stochastic bids and the deterministic baseline, and settle both on the same scenarios.

    `test` is other `reserve_bidding` data, whose prices and calls settle the bids afresh. `sweep` is a list
    of capacities, or True for the paper's 2 to 50 MWh. The power limits and the starting level grow in
    proportion to the capacity, unless `fixed_power` keeps the power limits.
    """
    settings = Settings(solver, time_limit)
    values = read_data("reserve_bidding", data, **(overrides or {}))
    parameters = load_parameters("reserve_bidding", values)
    market = Market.of(parameters)
    fresh = None if test is None else read_test_market(test, values["periods"])
    capacities = swept_capacities(sweep, values["energy_capacity"])
    if fixed_power and not capacities:
        raise InputError("--fixed-power says how a sweep scales the store, so give --sweep or --capacity too.")

    stochastic, baseline = _both_bids(values, market, settings)
    points = {f"{size:g} MWh": _resized(values, size, fixed_power) for size in capacities}
    rows = run_all(partial(_sweep_row, market=market, fresh=fresh, settings=settings), points, "Sweeping")
    scaling = "the starting level grows" if fixed_power else "the power limits and the starting level grow"
    return BidResult(
        objective=stochastic.solution.objective,
        deterministic_profit=float(market.probability @ _settle(baseline, market)),
        solver=stochastic.solution.solver,
        gap=stochastic.solution.gap,
        bids=_bid_table(stochastic, baseline),
        test=None if fresh is None else _compared(stochastic, baseline, fresh),
        sweep=pd.DataFrame(rows) if rows else None,
        notes=(f"In the sweep, {scaling} in proportion to the capacity.",) if rows else (),
        inputs=input_facts(parameters, source_name(data)),
    )


def _both_bids(values: dict[str, Any], market: Market, settings: Settings) -> tuple[_Bids, _Bids]:
    def solved(data: dict[str, Any]) -> _Bids:
        m = load_instance("reserve_bidding", data)
        solution = solve_with(m, settings)
        return _Bids(as_array(m.energy_bid), as_array(m.reserve_bid), as_array(m.level), solution)

    means = {name: [market.probability @ getattr(market, name)] for name in _UNCERTAIN}
    return solved(values), solved(values | means | {"SCENARIOS": ["mean"], "probability": 1})


def _bid_table(stochastic: _Bids, baseline: _Bids) -> pd.DataFrame:
    columns = {"period": np.arange(1, len(stochastic.energy) + 1)}
    for prefix, bids in (("", stochastic), ("baseline_", baseline)):
        columns |= {prefix + name: getattr(bids, name).round(9) + 0.0 for name in ("energy", "reserve", "level")}
    return pd.DataFrame(columns)


def _settle(bids: _Bids, market: Market) -> Vector:
    """The profit of given bids in each scenario."""
    deployed = np.minimum(market.reserve_call, bids.reserve)
    later = market.deployment_price * deployed + market.realtime_price * (bids.reserve - deployed)
    return market.energy_price @ bids.energy + market.reserve_price @ bids.reserve + later.sum(axis=1)


def _compared(stochastic: _Bids, baseline: _Bids, market: Market) -> pd.DataFrame:
    profits = {"stochastic": _settle(stochastic, market), "deterministic": _settle(baseline, market)}
    return compare(profits, "stochastic", probability=market.probability)


def _resized(values: dict[str, Any], capacity: float, fixed_power: bool) -> dict[str, Any]:
    scaled = ["initial_energy"] + ([] if fixed_power else ["charge_limit", "discharge_limit"])
    return (
        values
        | {name: values[name] / values["energy_capacity"] * capacity for name in scaled}
        | {"energy_capacity": capacity}
    )


def _sweep_row(values: dict[str, Any], market: Market, fresh: Market | None, settings: Settings) -> dict[str, float]:
    both = _both_bids(values, market, settings)
    own = _compared(*both, market)
    row = {"capacity": values["energy_capacity"], "stochastic": own["mean"][0], "deterministic": own["mean"][1]}
    row["relative_gain"] = own.relative_gain[1]
    if fresh is not None:
        tested = _compared(*both, fresh)
        row |= {
            f"test_{name}": tested[name][1] for name in ("relative_gain", "relative_gain_low", "relative_gain_high")
        }
    return row
