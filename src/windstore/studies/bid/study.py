"""A store's day-ahead bids for energy and reserve, beside those of planning for the mean."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from windstore.data import Data, load_instance, load_parameters, read_data, source_name
from windstore.data.components import as_array
from windstore.errors import InputError
from windstore.methods.solving import solve_with
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.scenario_tools import compare
from windstore.solvers.program import Settings
from windstore.solvers.solve import Solution
from windstore.studies.bid.inputs import Scenarios, read_test_scenarios, swept_capacities
from windstore.studies.bid.result import BidResult
from windstore.studies.facts import input_facts

Values = dict[str, Any]  # the model's data, of any shape, as `read_data` gives them

_UNCERTAIN = ("realtime_price", "deployment_price", "reserve_call")
_TIE = 1e-8  # of the profit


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
    overrides: Mapping[str, object] | None = None,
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
    scenarios = Scenarios.of(parameters)
    fresh = None if test is None else read_test_scenarios(test, values["periods"])
    capacities = swept_capacities(sweep, values["energy_capacity"])
    if fixed_power and not capacities:
        raise InputError("--fixed-power says how a sweep scales the store, so give --sweep or --capacity too.")

    stochastic, baseline = _both_bids(values, scenarios, settings)
    points = {f"{size:g} MWh": _resized(values, size, fixed_power) for size in capacities}
    rows = run_all(partial(_sweep_row, scenarios=scenarios, fresh=fresh, settings=settings), points, "Sweeping")
    scaling = "the starting level grows" if fixed_power else "the power limits and the starting level grow"
    return BidResult(
        objective=stochastic.solution.objective,
        deterministic_profit=float(scenarios.probability @ _settle(baseline, scenarios)),
        solver=stochastic.solution.solver,
        gap=stochastic.solution.gap,
        bids=_bid_table(stochastic, baseline),
        test=None if fresh is None else _compared(stochastic, baseline, fresh),
        sweep=pd.DataFrame(rows) if rows else None,
        notes=(f"In the sweep, {scaling} in proportion to the capacity.",) if rows else (),
        inputs=input_facts(parameters, source_name(data)),
    )


def _both_bids(values: Values, scenarios: Scenarios, settings: Settings) -> tuple[_Bids, _Bids]:
    def solved(m: pyo.ConcreteModel) -> _Bids:
        solution = solve_with(m, settings)
        return _Bids(as_array(m.energy_bid), as_array(m.reserve_bid), as_array(m.level), solution)

    means = {name: [scenarios.probability @ getattr(scenarios, name)] for name in _UNCERTAIN}
    on_the_mean = load_instance("reserve_bidding", values | means | {"SCENARIOS": ["mean"], "probability": 1})
    m = load_instance("reserve_bidding", values)
    stochastic = solved(m)
    _keep_to_optima_of(on_the_mean, solved(on_the_mean).solution.objective, m)
    return stochastic, solved(m)


def _keep_to_optima_of(on_the_mean: pyo.ConcreteModel, optimum: float, m: pyo.ConcreteModel) -> None:
    """Many plans tie on the mean scenario. The baseline is the one that does best on all, whatever the solver."""
    on_the_mean.profit.deactivate()
    m.on_the_mean = on_the_mean
    m.is_tied = pyo.Constraint(expr=on_the_mean.profit.expr >= optimum - _TIE * (1 + abs(optimum)))
    m.same_energy = pyo.Constraint(m.PERIODS, rule=lambda m, t: m.energy_bid[t] == on_the_mean.energy_bid[t])
    m.same_reserve = pyo.Constraint(m.PERIODS, rule=lambda m, t: m.reserve_bid[t] == on_the_mean.reserve_bid[t])


def _bid_table(stochastic: _Bids, baseline: _Bids) -> pd.DataFrame:
    columns = {"period": np.arange(1, len(stochastic.energy) + 1)}
    for prefix, bids in (("", stochastic), ("baseline_", baseline)):
        columns |= {prefix + name: getattr(bids, name).round(6) + 0.0 for name in ("energy", "reserve", "level")}
    return pd.DataFrame(columns)


def _settle(bids: _Bids, scenarios: Scenarios) -> Vector:
    """The profit of given bids in each scenario."""
    deployed = np.minimum(scenarios.reserve_call, bids.reserve)
    later = scenarios.deployment_price * deployed + scenarios.realtime_price * (bids.reserve - deployed)
    return scenarios.energy_price @ bids.energy + scenarios.reserve_price @ bids.reserve + later.sum(axis=1)


def _compared(stochastic: _Bids, baseline: _Bids, scenarios: Scenarios) -> pd.DataFrame:
    profits = {"stochastic": _settle(stochastic, scenarios), "deterministic": _settle(baseline, scenarios)}
    return compare(profits, "stochastic", probability=scenarios.probability)


def _resized(values: Values, capacity: float, fixed_power: bool) -> Values:
    scaled = ["initial_energy"] + ([] if fixed_power else ["charge_limit", "discharge_limit"])
    resized = {name: values[name] / values["energy_capacity"] * capacity for name in scaled}
    return values | resized | {"energy_capacity": capacity}


def _sweep_row(values: Values, scenarios: Scenarios, fresh: Scenarios | None, settings: Settings) -> dict[str, float]:
    both = _both_bids(values, scenarios, settings)
    own = _compared(*both, scenarios)
    row = {"capacity": values["energy_capacity"], "stochastic": own["mean"][0], "deterministic": own["mean"][1]}
    row["relative_gain"] = own.relative_gain[1]
    if fresh is not None:
        tested = _compared(*both, fresh)
        row |= {f"test_relative_gain{part}": tested[f"relative_gain{part}"][1] for part in ("", "_low", "_high")}
    return row
