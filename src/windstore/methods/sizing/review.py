"""Tidy a solution of `sizing`, and remark on it."""

import pyomo.environ as pyo

from windstore.data.components import Label


def tidy(m: pyo.Block) -> None:
    """Cancel charging against discharging wherever that is free."""
    round_trip = _round_trip(m)
    for (s, t), overlap in _overlaps(m).items():
        charge, discharge, spill = m.charge[s, t], m.discharge[s, t], m.spill[s, t]
        # Cancelling leaves the level alone, and frees the losses, which spilt wind must make room for.
        room = max(0, m.wind[s, t] - spill.value)
        cancelled = overlap if round_trip == 1 else min(overlap, room / (1 - round_trip))
        charge.value -= cancelled
        discharge.value = max(0, discharge.value - cancelled * round_trip)
        spill.value = min(m.wind[s, t], spill.value + cancelled * (1 - round_trip))


def remarks(m: pyo.Block) -> list[str]:
    lost = m.step_hours.value * (1 - _round_trip(m))
    burnt = sum(m.probability[s] * lost * overlap for (s, _), overlap in _overlaps(m).items())
    return remark_on_burning(burnt) + _remark_on_free_sizes(m)


def remark_on_burning(burnt: float) -> list[str]:
    return [f"The store burns {burnt:.4g} MWh on an average day by charging and discharging at once."] if burnt else []


def _round_trip(m: pyo.Block) -> float:
    return m.charge_efficiency.value * m.discharge_efficiency.value


def _overlaps(m: pyo.Block) -> dict[tuple[Label, int], float]:
    """The charging power that discharging undoes at once, where there is any."""
    round_trip = _round_trip(m)
    noise = 1e-6 * max(1, *m.demand.values())  # an interior-point solver leaves traces this small
    flows = zip(m.charge.items(), m.discharge.values(), strict=True)
    overlaps = ((index, min(charge.value, discharge.value / round_trip)) for (index, charge), discharge in flows)
    return {index: overlap for index, overlap in overlaps if overlap > noise}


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
