"""Commit the units, then price energy and reserve at every bus."""

from collections.abc import Mapping

from windstore.data import Data, source_name
from windstore.data.components import Label
from windstore.methods.solving import solve_with
from windstore.methods.unit_commitment.limits import within_all_limits
from windstore.methods.unit_commitment.pricing import price_commitment
from windstore.series import Alignment, SeriesInput
from windstore.solvers.program import Settings, relative_gap
from windstore.studies.facts import input_facts
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.network import NetworkPicture, line_ends
from windstore.studies.prices.inputs import read_inputs
from windstore.studies.prices.result import PricesResult
from windstore.studies.prices.tables import (
    bidding_data,
    commitment_table,
    congestion_table,
    price_tables,
    remark_on_scarcity,
)
from windstore.studies.profiles import NetworkSeries


@with_alignment_keywords
def prices(
    data: Data,
    *,
    bus: Label | None = None,
    test: Data | None = None,
    load: SeriesInput | None = None,
    wind: SeriesInput | None = None,
    farms: Mapping[Label, float] | None = None,
    peak_load: float | None = None,
    pair_days: bool = False,
    alignment: Alignment | None = None,
    overrides: Mapping[str, object] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> PricesResult:
    """Solve the commitment, fix it, and read prices from the duals of what is left.

    A MATPOWER case, whose name ends in .m, gives one hour with every unit on. `bus` is where the store stands; by
    default the first. `test` is the same system with other wind scenarios, which are priced under the same commitment
    to give `bid` a test set. With `load` and `wind`, the first day's load is priced under each day of wind.
    """
    settings = Settings(solver, time_limit, gap)
    series = NetworkSeries(load, wind, farms or {}, alignment or Alignment(), peak_load, pair_days)
    m, bus, fresh, reading_notes = read_inputs(data, series, bus, test, overrides or {})
    committed = within_all_limits(m, lambda: solve_with(m, settings))
    dispatch = price_commitment(m, m, settings)
    day_ahead, realtime = price_tables(m, dispatch)
    test_data, notes = None, (*reading_notes, *dispatch.notes, *remark_on_scarcity(m, realtime))
    if fresh is not None:
        # The day-ahead market has cleared by then, so only the real-time prices and calls are new.
        retried = price_commitment(fresh, m, settings)
        test_data = bidding_data(day_ahead, price_tables(fresh, retried)[1], bus)
        notes += tuple(f"Test scenarios: {note}" for note in retried.notes if note not in notes)
    congestion = congestion_table(m, dispatch)
    mean_prices = dict(zip(m.BUSES, day_ahead.groupby("bus", sort=False).day_ahead_price.mean(), strict=True))
    return PricesResult(
        objective=dispatch.objective,
        # Solving again can only improve the dispatch, so the commitment's bound still holds.
        gap=None if committed.bound is None else relative_gap(dispatch.objective, committed.bound),
        solver=committed.solver,
        bus=bus,
        day_ahead=day_ahead,
        realtime=realtime,
        commitment=commitment_table(m),
        congestion=congestion,
        bidding_data=bidding_data(day_ahead, realtime, bus),
        test_data=test_data,
        network=NetworkPicture(line_ends(m), mean_prices, congestion.line.tolist(), {}),
        notes=notes,
        inputs=input_facts(m, source_name(data)),
    )
