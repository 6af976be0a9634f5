"""Tidy a solution of `prescient`."""

import pyomo.environ as pyo

from windstore.errors import listing
from windstore.models.prescient import (
    energy_can_be_unwanted,
    must_use,
    periods_to_switch,
    retention,
    selling_price,
    whole_credit,
)


def tidy(m: pyo.Block) -> None:
    """Cancel charging against discharging, which an LP may do at once where that costs it nothing.

    Cancelling saves the losses. They stay in the store, until it is full, and so the export does not change.
    Where energy can be unwanted, they are spilt or sold instead, if the price allows, and always sold if
    wind earns a credit. Revenue does not fall.
    """
    step, kept, capacity = m.step_hours.value, retention(m), m.energy_capacity.value
    into, out_of = m.charge_efficiency.value, m.discharge_efficiency.value
    for t in set(periods_to_switch(m)) - set(m.SWITCHED):
        if min(m.charge[t].value, m.discharge[t].value) > 1e-6:
            raise ValueError(f"price[{t}] has turned negative and needs a binary: set switch_everywhere to 1")
    level, may_keep = m.initial_energy.value, not energy_can_be_unwanted(m)
    for t in m.PERIODS:
        flow = m.charge[t].value - m.discharge[t].value
        if may_keep or selling_price(m, t) < 0:
            rate = flow * into if flow > 0 else flow / out_of
        else:
            rate = into * m.charge[t].value - m.discharge[t].value / out_of
        rate = min(rate, (capacity - kept * level) / step)
        level = min(max(m.energy_min.value, kept * level + step * rate), capacity)
        charge, discharge = max(0.0, rate) / into, max(0.0, -rate) * out_of
        wind_used = min(m.wind[t], max(must_use(m, t), m.export[t].value + charge - discharge))
        if whole_credit(m, t) > 0:
            wind_used = m.wind_used[t].value
        values = charge, discharge, level, wind_used, wind_used + discharge - charge
        for variable, value in zip((m.charge, m.discharge, m.level, m.wind_used, m.export), values, strict=True):
            variable[t].set_value(value, skip_validation=True)
    for t, imported in m.imported.items():
        imported.set_value(max(0.0, -m.export[t].value), skip_validation=True)


def remarks(m: pyo.Block) -> list[str]:
    noise = 1e-6 * (1 + m.power_rating.value)
    overlaps = [t for t in m.PERIODS if min(m.charge[t].value, m.discharge[t].value) > noise]
    if not overlaps:
        return []
    return [
        f"The store charges and discharges at once in period {listing(overlaps, 4)}, which a real one cannot. "
        "Set switch_everywhere to 1 to forbid that."
    ]
