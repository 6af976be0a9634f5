"""Commit the units, then price energy and reserve at every bus."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from windstore.components import as_array
from windstore.data import Data, format_dat, load_instance, read_data, source_name
from windstore.data.network import radial_lines
from windstore.errors import InputError, listing
from windstore.solvers.program import Settings, relative_gap
from windstore.solvers.solve import Solution, solve_with
from windstore.studies.result import Fact, Result, number
from windstore.studies.solve import input_facts, solver_facts

PAPER_STORE = {"energy_capacity": 4.5, "initial_energy": 1.5, "charge_limit": 1, "discharge_limit": 2}
_HOLDS_RESERVE_MW = 1e-6
_NUDGE_MW = 1e-5


@dataclass(frozen=True, kw_only=True)
class PricesResult(Result):
    """Prices at every bus, in `day_ahead` and `realtime`. `bidding_data` is `reserve_bidding`'s data at `bus`."""

    _title: ClassVar[str] = "What are energy and reserve worth?"

    objective: float
    gap: float | None
    solver: str
    bus: Any
    day_ahead: pd.DataFrame = field(repr=False)
    realtime: pd.DataFrame = field(repr=False)
    commitment: pd.DataFrame = field(repr=False)
    congestion: pd.DataFrame = field(repr=False)
    bidding_data: dict[str, Any] = field(repr=False)
    test_data: dict[str, Any] | None = field(repr=False)

    @property
    def day_ahead_price(self) -> list[float]:
        """At `bus`, for each hour."""
        return list(self.bidding_data["energy_price"].values())

    @property
    def answer(self) -> str:
        low, high = min(self.day_ahead_price), max(self.day_ahead_price)
        proof = "" if self.gap is None else f", within {self.gap:.3%} of the least possible"
        return (
            f"The day is expected to cost {number(self.objective)}{proof}. "
            f"At bus {self.bus}, the day-ahead price runs from {number(low)} to {number(high)} a MWh."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in ("day_ahead", "realtime", "commitment", "congestion")}

    def _summary(self) -> dict[str, Any]:
        keys = "objective", "gap", "solver", "bus", "day_ahead_price"
        return {key: getattr(self, key) for key in keys} | {
            "reserve_price": list(self.bidding_data["reserve_price"].values())
        }

    def _facts(self) -> list[Fact]:
        return solver_facts(self.solver, self.gap)

    def _highlights(self) -> dict[str, pd.DataFrame]:
        ahead = self.day_ahead[self.day_ahead.bus == self.bus].set_index("period")
        later = self.realtime[self.realtime.bus == self.bus]
        by_hour = {
            "day-ahead [$/MWh]": ahead.day_ahead_price,
            "reserve [$/MW]": ahead.reserve_price,
            "lowest real-time [$/MWh]": later.groupby("period").realtime_price.min(),
            "highest real-time [$/MWh]": later.groupby("period").realtime_price.max(),
            "mean call [MW]": (later.probability * later.reserve_call).groupby(later.period).sum(),
        }
        shown = {f"Bus {self.bus}": pd.DataFrame(by_hour).reset_index()}
        return shown | ({"Congested lines": self.congestion} if len(self.congestion) else {})

    def _attachments(self) -> dict[str, str]:
        header = f"Prices at bus {self.bus}, computed by windstore prices. The store is the paper's: edit it to suit."
        files = {"reserve_bidding.dat": self.bidding_data, "reserve_bidding_test.dat": self.test_data}
        return {name: format_dat("reserve_bidding", data, header=header) for name, data in files.items() if data}


def prices(
    data: Data,
    *,
    bus: Any = None,
    test: Data | None = None,
    overrides: Mapping[str, Any] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> PricesResult:
    """Solve the commitment, fix it, and read prices from the duals of what is left.

    `bus` is where the store stands; by default the first. `test` is the same system with other wind
    scenarios, which are priced under the same commitment to give `bid` a test set.
    """
    settings = Settings(solver, time_limit, gap)
    m = load_instance("unit_commitment", data, **(overrides or {}))
    buses = {str(name): name for name in m.BUSES}
    if bus is not None and str(bus) not in buses:
        raise InputError(f"{source_name(data)} has no bus {bus}. Choose from {listing(buses, 30)}.")
    bus = m.BUSES.first() if bus is None else buses[str(bus)]
    fresh = None if test is None else load_instance("unit_commitment", test, **(overrides or {}))
    if fresh is not None and (list(fresh.units_on) != list(m.units_on) or bus not in fresh.BUSES):
        raise InputError(f"{source_name(test or '')} must have the hours, units and buses of {source_name(data)}.")

    committed = solve_with(m, settings)
    dispatch = _with_commitment(m, m, settings)
    day_ahead, realtime = _price_tables(m, dispatch)
    test_data, notes = None, dispatch.notes
    if fresh is not None:
        # The day-ahead market has cleared by then, so only the real-time prices and calls are new.
        retried = _with_commitment(fresh, m, settings)
        test_data = _bidding_data(day_ahead, _price_tables(fresh, retried)[1], bus)
        notes += tuple(f"Test scenarios: {note}" for note in retried.notes)
    # Solving again can only improve the dispatch, so the commitment's bound still holds.
    reached = None
    if committed.gap is not None:
        bound = committed.objective - committed.gap * abs(committed.objective)
        reached = relative_gap(dispatch.objective, bound)
    return PricesResult(
        objective=dispatch.objective,
        gap=reached,
        solver=committed.solver,
        bus=bus,
        day_ahead=day_ahead,
        realtime=realtime,
        commitment=_commitment_table(m),
        congestion=_congestion_table(m, dispatch),
        bidding_data=_bidding_data(day_ahead, realtime, bus),
        test_data=test_data,
        notes=notes,
        _inputs=input_facts(m, source_name(data)),
    )


def _with_commitment(m: Any, committed: Any, settings: Settings) -> Solution:
    """The dispatch under a commitment, with the duals of slightly more load.

    Where a unit is exactly full, the duals may be the cost of one MW more, of one less, or anything between.
    """
    for index, units_on in committed.units_on.items():
        m.units_on[index].fix(round(units_on.value))
    with _nudged(m):
        priced = solve_with(m, settings)
    exact = solve_with(m, settings)
    return replace(priced, objective=exact.objective, notes=exact.notes)


@contextmanager
def _nudged(m: Any) -> Iterator[None]:
    original = {index: (row.expr, m.unserved[index].ub) for index, row in m.balance.items()}
    for index, row in m.balance.items():
        row.set_value(row.body == row.ub + _NUDGE_MW)
        m.unserved[index].setub(original[index][1] + _NUDGE_MW)
    yield
    for index, (equation, most_shed) in original.items():
        m.balance[index].set_value(equation)
        m.unserved[index].setub(most_shed)


def _price_tables(m: Any, dispatch: Solution) -> tuple[pd.DataFrame, pd.DataFrame]:
    probability = as_array(m.probability)
    shape = len(m.SCENARIOS), len(m.PERIODS), len(m.BUSES)
    duals = np.reshape([dispatch.dual(m.balance[index]) for index in m.balance.index_set()], shape)
    # One more MW of load could always be shed, which the dual alone does not see.
    realtime = np.minimum(duals / probability[:, None, None], m.unserved_cost.value).round(9) + 0.0
    day_ahead = np.tensordot(probability, realtime, axes=1).round(9)

    position = {name: number for number, name in enumerate(m.BUSES)}
    reserve_price, call = np.zeros(shape[1]), np.zeros(shape[:2])
    for hour, t in enumerate(m.PERIODS):
        holders = [g for g in m.SLOW_UNITS if m.reserve[t, g].value > _HOLDS_RESERVE_MW]
        if holders:
            forgone = {g: day_ahead[hour, position[m.generator_bus[g]]] - m.cost_linear[g] for g in holders}
            reserve_price[hour] = max(max(0, forgone[g]) + m.reserve_cost[g] for g in holders)
            # Identical units that are on share their group's reserve, so each of them counts.
            holding = {m.unit_data[g] for g in holders}
            units = sum(m.units_on[t, g].value for g in m.SLOW_UNITS if m.unit_data[g] in holding)
            call[:, hour] = [sum(m.deployed[s, t, g].value for g in holders) / units for s in m.SCENARIOS]

    def table(columns: dict[str, np.ndarray], **axes: Any) -> pd.DataFrame:
        index = pd.MultiIndex.from_product(
            [pd.Index(list(axis), dtype=object) for axis in axes.values()], names=list(axes)
        )
        full = {name: np.broadcast_to(values, shape[-len(axes) :]).ravel() for name, values in columns.items()}
        return pd.DataFrame(full, index).reset_index().astype({"period": int})

    ahead = {"day_ahead_price": day_ahead, "reserve_price": reserve_price.round(9)[:, None]}
    later = {
        "probability": probability[:, None, None],
        "realtime_price": realtime,
        "deployment_price": (m.deployment_multiple.value * realtime).round(9),
        "reserve_call": call.round(6)[:, :, None],
    }
    return table(ahead, period=m.PERIODS, bus=m.BUSES), table(
        later, scenario=m.SCENARIOS, period=m.PERIODS, bus=m.BUSES
    )


def _bidding_data(day_ahead: pd.DataFrame, realtime: pd.DataFrame, bus: Any) -> dict[str, Any]:
    ahead, later = day_ahead[day_ahead.bus == bus], realtime[realtime.bus == bus]
    first_hour = later[later.period == 1]
    series = {name: later[name].to_numpy().reshape(len(first_hour), -1) for name in later.columns[-3:]}
    return read_data(
        "reserve_bidding",
        PAPER_STORE | series,
        SCENARIOS=list(first_hour.scenario),
        probability=first_hour.probability.to_numpy(),
        energy_price=ahead.day_ahead_price.to_numpy(),
        reserve_price=ahead.reserve_price.to_numpy(),
    )


def _commitment_table(m: Any) -> pd.DataFrame:
    rows = [
        (t, g, m.unit_count[g], m.units_on[t, g].value, m.energy[t, g].value, m.reserve[t, g].value)
        for t, g in m.units_on
    ]
    return pd.DataFrame(rows, columns=["period", "generator", "identical_units", "units_on", "energy", "reserve"])


def _congestion_table(m: Any, dispatch: Solution) -> pd.DataFrame:
    """For each line that binds: its expected hours at the limit, and what one more MW of limit would save."""
    radial, rows = radial_lines(m), []
    for line in m.LIMITED_LINES:
        duals = {(s, t): abs(dispatch.dual(m.line_flow[s, t, line])) for s, t in m.SCENARIOS * m.PERIODS}
        if hours := sum(m.probability[s] for (s, _), dual in duals.items() if dual > 1e-7):
            rows.append(
                (line, m.from_bus[line], m.to_bus[line], m.line_limit[line], hours, sum(duals.values()), line in radial)
            )
    return pd.DataFrame(
        rows, columns=["line", "from_bus", "to_bus", "limit", "hours_bound", "worth_per_mw", "is_only_path"]
    )
