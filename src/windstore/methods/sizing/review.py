"""Tidy a solution of `sizing`, and remark on it."""

import pyomo.environ as pyo


def review(m: pyo.Block) -> list[str]:
    return _net_flows(m) + _remark_on_free_sizes(m)


def _remark_on_free_sizes(m: pyo.Block) -> list[str]:
    """A size that costs nothing may come out at any value above what the dispatch needs."""
    notes = []
    if m.energy_cost.value == 0:
        levels = [level.value for level in m.level.values()]
        notes.append(f"energy_cost is 0, so every capacity from {max(levels) - min(levels):.4g} MWh up does as well.")
    if m.power_cost.value == 0:
        needed = max(flow.value for flow in (*m.charge.values(), *m.discharge.values()))
        notes.append(f"power_cost is 0, so every rating from {needed:.4g} MW up does as well.")
    return notes


def _net_flows(m: pyo.Block) -> list[str]:
    """Cancel charging against discharging wherever that is free, and report the energy burnt elsewhere."""
    round_trip = m.charge_efficiency.value * m.discharge_efficiency.value
    noise = 1e-6 * max(1, *m.demand.values())  # an interior-point solver leaves traces this small
    burnt = 0.0
    for (s, t), charge in m.charge.items():
        discharge, spill = m.discharge[s, t], m.spill[s, t]
        overlap = min(charge.value, discharge.value / round_trip)
        if overlap <= noise:
            continue
        # Cancelling leaves the level alone, and frees the losses, which spilt wind must make room for.
        room = max(0, m.wind[s, t] - spill.value)
        cancelled = overlap if round_trip == 1 else min(overlap, room / (1 - round_trip))
        charge.value -= cancelled
        discharge.value = max(0, discharge.value - cancelled * round_trip)
        spill.value = min(m.wind[s, t], spill.value + cancelled * (1 - round_trip))
        if overlap - cancelled > noise:
            burnt += m.probability[s] * m.step_hours.value * (overlap - cancelled) * (1 - round_trip)
    if burnt == 0:
        return []
    return [f"The store burns {burnt:.4g} MWh on an average day by charging and discharging at once."]
