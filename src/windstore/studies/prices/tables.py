"""Read prices, the commitment and the congestion from a solved dispatch."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from windstore.data import read_data
from windstore.data.components import Label, as_array
from windstore.data.network import radial_lines
from windstore.errors import listing
from windstore.methods.unit_commitment.pricing import Priced

PAPER_STORE = {"energy_capacity": 4.5, "initial_energy": 1.5, "charge_limit": 1, "discharge_limit": 2}
_HOLDS_RESERVE_MW = 1e-6


def price_tables(m: pyo.ConcreteModel, dispatch: Priced) -> tuple[pd.DataFrame, pd.DataFrame]:
    probability = as_array(m.probability)
    shape = len(m.SCENARIOS), len(m.PERIODS), len(m.BUSES)
    # One more MW of load could always be shed, which the dual alone does not see.
    realtime = np.minimum(dispatch.balance / probability[:, None, None], m.unserved_cost.value).round(9) + 0.0
    day_ahead = np.tensordot(probability, realtime, axes=1).round(9)

    position = {name: number for number, name in enumerate(m.BUSES)}
    reserve_price, call = np.zeros(shape[1]), np.zeros(shape[:2])
    for hour, t in enumerate(m.PERIODS):
        holders = [g for g in m.SLOW_UNITS if m.reserve[t, g].value > _HOLDS_RESERVE_MW]
        if holders:
            forgone = {g: day_ahead[hour, position[m.generator_bus[g]]] - _marginal_cost(m, t, g) for g in holders}
            reserve_price[hour] = max(max(0, forgone[g]) + m.reserve_cost[g] for g in holders)
            # Identical units that are on share their group's reserve, so each of them counts.
            holding = {m.unit_data[g] for g in holders}
            units = sum(m.units_on[t, g].value for g in m.SLOW_UNITS if m.unit_data[g] in holding)
            call[:, hour] = [sum(m.deployed[s, t, g].value for g in holders) / units for s in m.SCENARIOS]

    def table(columns: dict[str, np.ndarray], **axes: pyo.Set) -> pd.DataFrame:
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


def _marginal_cost(m: pyo.ConcreteModel, t: int, g: Label) -> float:
    """Of a unit's next MW above its schedule."""
    each = m.energy[t, g].value / max(1, m.units_on[t, g].value) + 1e-6
    return float(m.cost_linear[g] + sum(m.segment_rise[g, k] for k in m.SEGMENTS if m.segment_start[g, k] <= each))


def bidding_data(day_ahead: pd.DataFrame, realtime: pd.DataFrame, bus: Label) -> dict[str, object]:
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


def commitment_table(m: pyo.ConcreteModel) -> pd.DataFrame:
    rows = [
        (t, g, m.unit_count[g], m.units_on[t, g].value, m.energy[t, g].value, m.reserve[t, g].value)
        for t, g in m.units_on
    ]
    return pd.DataFrame(rows, columns=["period", "generator", "identical_units", "units_on", "energy", "reserve"])


def congestion_table(m: pyo.ConcreteModel, dispatch: Priced) -> pd.DataFrame:
    """For each line that binds: its expected hours at the limit, and what one more MW of limit would save."""
    radial, rows = radial_lines(m), []
    for line, duals in zip(m.LIMITED_LINES, np.abs(dispatch.line_flow).transpose(2, 0, 1), strict=True):
        if hours := float(as_array(m.probability) @ (duals > 1e-7).sum(axis=1)):
            rows.append(
                (line, m.from_bus[line], m.to_bus[line], m.line_limit[line], hours, duals.sum(), line in radial)
            )
    return pd.DataFrame(
        rows, columns=["line", "from_bus", "to_bus", "limit", "hours_bound", "worth_per_mw", "is_only_path"]
    )


def remark_on_scarcity(m: pyo.ConcreteModel, realtime: pd.DataFrame) -> list[str]:
    """Explain a price of `unserved_cost` in a scenario and hour in which no load is shed."""
    scarce = realtime[realtime.realtime_price >= m.unserved_cost.value * (1 - 1e-9)]
    cases = set(zip(scarce.scenario, scarce.period, strict=True))
    hours = sorted({t for s, t in cases if sum(m.unserved[s, t, b].value for b in m.BUSES) <= 1e-6})
    if not hours:
        return []
    return [
        f"In hour {listing(hours, 6)} a price is unserved_cost, {m.unserved_cost.value:,g}, though no load is shed. "
        "The committed units are full or cannot get more to that bus, and pricing commits no others, "
        "so the next MW would be shed."
    ]
