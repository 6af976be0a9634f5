"""Commit the units, then price energy and reserve at every bus."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from windstore.components import Label
from windstore.data import Data, source_name
from windstore.methods.solving import solve_with
from windstore.solvers.program import Settings, relative_gap
from windstore.solvers.solve import Solution
from windstore.studies.facts import input_facts
from windstore.studies.prices.inputs import read_system
from windstore.studies.prices.result import PricesResult
from windstore.studies.prices.tables import bidding_data, commitment_table, congestion_table, price_tables

_NUDGE_MW = 1e-5


def prices(
    data: Data,
    *,
    bus: Label | None = None,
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
    m, bus, fresh = read_system(data, bus, test, overrides or {})
    committed = solve_with(m, settings)
    dispatch = _with_commitment(m, m, settings)
    day_ahead, realtime = price_tables(m, dispatch)
    test_data, notes = None, dispatch.notes
    if fresh is not None:
        # The day-ahead market has cleared by then, so only the real-time prices and calls are new.
        retried = _with_commitment(fresh, m, settings)
        test_data = bidding_data(day_ahead, price_tables(fresh, retried)[1], bus)
        notes += tuple(f"Test scenarios: {note}" for note in retried.notes)
    return PricesResult(
        objective=dispatch.objective,
        gap=_proven_gap(committed, dispatch),
        solver=committed.solver,
        bus=bus,
        day_ahead=day_ahead,
        realtime=realtime,
        commitment=commitment_table(m),
        congestion=congestion_table(m, dispatch),
        bidding_data=bidding_data(day_ahead, realtime, bus),
        test_data=test_data,
        notes=notes,
        inputs=input_facts(m, source_name(data)),
    )


def _proven_gap(committed: Solution, dispatch: Solution) -> float | None:
    """Solving again can only improve the dispatch, so the commitment's bound still holds."""
    if committed.gap is None:
        return None
    return relative_gap(dispatch.objective, committed.objective - committed.gap * abs(committed.objective))


def _with_commitment(m: pyo.ConcreteModel, committed: pyo.ConcreteModel, settings: Settings) -> Solution:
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
def _nudged(m: pyo.ConcreteModel) -> Iterator[None]:
    original = {index: (row.expr, m.unserved[index].ub) for index, row in m.balance.items()}
    for index, row in m.balance.items():
        row.set_value(row.body == row.ub + _NUDGE_MW)
        m.unserved[index].setub(original[index][1] + _NUDGE_MW)
    yield
    for index, (equation, most_shed) in original.items():
        m.balance[index].set_value(equation)
        m.unserved[index].setub(most_shed)
