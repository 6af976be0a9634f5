"""A store's day-ahead bids for energy and reserve, beside those of planning for the mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from windstore.arrays import Vector
from windstore.components import as_array
from windstore.data import Data, load_instance, load_parameters, read_data, source_name
from windstore.errors import InputError
from windstore.execution import run_all
from windstore.scenario_tools import compare
from windstore.solvers.program import Settings
from windstore.solvers.solve import Solution, solve_with
from windstore.studies.result import Fact, Result, number
from windstore.studies.solve import input_facts, solver_facts

PAPER_CAPACITIES = (2, 4.5, 10, 15, 20, 25, 30, 35, 40, 45, 50)
_UNCERTAIN = ("realtime_price", "deployment_price", "reserve_call")


@dataclass(frozen=True, kw_only=True)
class BidResult(Result):
    """`objective` is the bids' expected profit, and `deterministic_profit` the baseline's on the same scenarios.

    `test` compares the two on fresh scenarios, and `sweep` over capacities. Each is None unless asked for.
    """

    _title: ClassVar[str] = "How should the store bid?"

    objective: float
    deterministic_profit: float
    solver: str
    gap: float | None
    bids: pd.DataFrame = field(repr=False)
    test: pd.DataFrame | None = field(repr=False)
    sweep: pd.DataFrame | None = field(repr=False)

    @property
    def answer(self) -> str:
        said = (
            f"The bids earn an expected {number(self.objective)}, against "
            f"{number(self.deterministic_profit)} from planning for the mean scenario."
        )
        if self.test is None:
            return said
        gain, low, high = (number(float(self.test[name][1])) for name in ("gain", "gain_low", "gain_high"))
        return f"{said} On the test scenarios they gain {gain} (95% interval {low} to {high})."

    def tables(self) -> dict[str, pd.DataFrame]:
        return self._present("bids", "test", "sweep")

    def _summary(self) -> dict[str, Any]:
        return {
            key: getattr(self, key) for key in ("objective", "deterministic_profit", "solver", "gap")
        } | self.tables()

    def _facts(self) -> list[Fact]:
        return solver_facts(self.solver, self.gap)

    def _highlights(self) -> dict[str, pd.DataFrame]:
        shown = {"Bids [MW] and level [MWh]": self.bids}
        if self.test is not None:
            shown["Profit on the test scenarios [$], with 95% intervals"] = self.test[
                ["strategy", "mean", "low", "high", "cvar"]
            ]
        return shown | ({} if self.sweep is None else {"Profit [$] by capacity [MWh]": self.sweep})


class _Market(NamedTuple):
    probability: Vector
    energy_price: Vector
    reserve_price: Vector
    realtime_price: Vector
    deployment_price: Vector
    reserve_call: Vector

    @classmethod
    def of(cls, parameters: Any) -> "_Market":
        return cls(*(as_array(parameters.component(name)) for name in cls._fields))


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
    market = _Market.of(parameters)
    fresh = None if test is None else _Market.of(load_parameters("reserve_bidding", test))
    if fresh is not None and len(fresh.energy_price) != values["periods"]:
        raise InputError(
            f"{source_name(test or '')} has {len(fresh.energy_price)} periods, and the bids {values['periods']}."
        )
    if sweep is None or isinstance(sweep, bool):
        sweep = PAPER_CAPACITIES if sweep else ()
    capacities = np.atleast_1d(sweep).tolist()
    if capacities and not (values["energy_capacity"] > 0 and all(0 <= size < np.inf for size in capacities)):
        raise InputError("A sweep scales the store, so energy_capacity must be above 0, and each capacity finite.")

    stochastic, baseline = _both_bids(values, market, settings)
    points = {f"{size:g} MWh": _resized(values, size, fixed_power) for size in capacities}
    rows = run_all(partial(_sweep_row, market=market, fresh=fresh, settings=settings), points, "Sweeping")
    bids = {"period": np.arange(1, values["periods"] + 1)}
    for prefix, found in (("", stochastic), ("baseline_", baseline)):
        bids |= {prefix + name: getattr(found, name).round(9) + 0.0 for name in ("energy", "reserve", "level")}
    scaling = "the starting level grows" if fixed_power else "the power limits and the starting level grow"
    return BidResult(
        objective=stochastic.solution.objective,
        deterministic_profit=float(market.probability @ _settle(baseline, market)),
        solver=stochastic.solution.solver,
        gap=stochastic.solution.gap,
        bids=pd.DataFrame(bids),
        test=None if fresh is None else _compared(stochastic, baseline, fresh),
        sweep=pd.DataFrame(rows) if rows else None,
        notes=(f"In the sweep, {scaling} in proportion to the capacity.",) if rows else (),
        _inputs=input_facts(parameters, source_name(data)),
    )


def _both_bids(values: dict[str, Any], market: _Market, settings: Settings) -> tuple[_Bids, _Bids]:
    def solved(data: dict[str, Any]) -> _Bids:
        m = load_instance("reserve_bidding", data)
        solution = solve_with(m, settings)
        return _Bids(as_array(m.energy_bid), as_array(m.reserve_bid), as_array(m.level), solution)

    means = {name: [market.probability @ getattr(market, name)] for name in _UNCERTAIN}
    return solved(values), solved(values | means | {"SCENARIOS": ["mean"], "probability": 1})


def _settle(bids: _Bids, market: _Market) -> Vector:
    """The profit of given bids in each scenario."""
    deployed = np.minimum(market.reserve_call, bids.reserve)
    later = market.deployment_price * deployed + market.realtime_price * (bids.reserve - deployed)
    return market.energy_price @ bids.energy + market.reserve_price @ bids.reserve + later.sum(axis=1)


def _compared(stochastic: _Bids, baseline: _Bids, market: _Market) -> pd.DataFrame:
    profits = {"stochastic": _settle(stochastic, market), "deterministic": _settle(baseline, market)}
    return compare(profits, "stochastic", probability=market.probability)


def _resized(values: dict[str, Any], capacity: float, fixed_power: bool) -> dict[str, Any]:
    scaled = ["initial_energy"] + ([] if fixed_power else ["charge_limit", "discharge_limit"])
    return (
        values
        | {name: values[name] / values["energy_capacity"] * capacity for name in scaled}
        | {"energy_capacity": capacity}
    )


def _sweep_row(values: dict[str, Any], market: _Market, fresh: _Market | None, settings: Settings) -> dict[str, float]:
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
