"""Tidy a solution of `unit_commitment`, and remark on it."""

import pyomo.environ as pyo

from windstore.errors import listing


def tidy(m: pyo.Block) -> None:
    """Reserve that costs nothing could be anything, so hold just what some scenario deploys."""
    for (t, g), reserve in m.reserve.items():
        calls = [m.deployed[s, t, g] for s in m.SCENARIOS]
        if m.reserve_cost[g] == 0 and not reserve.fixed and not m.energy[t, g].fixed:
            always = min(call.value for call in calls)
            m.energy[t, g].value += always
            for call in calls:
                call.value -= always
            reserve.value = max(call.value for call in calls)


def remarks(m: pyo.Block) -> list[str]:
    return _remark_on_fast_units(m) + _remark_on_shedding(m)


def _remark_on_fast_units(m: pyo.Block) -> list[str]:
    """A fast unit has no commitment, and so nothing that these data could limit or charge."""
    neutral = {
        "power_min": 0,
        "startup_cost": 0,
        "min_up_hours": 1,
        "min_down_hours": 1,
        "reserve_cost": 0,
        "must_run": 0,
    }
    given = [
        (name, g)
        for name, value in neutral.items()
        for g in m.GENERATORS
        if m.is_fast[g] and m.component(name)[g] != value
    ]
    if not given:
        return []
    names, units = (dict.fromkeys(column) for column in zip(*given, strict=True))
    return [
        f"Fast units ({listing(units, 4)}) run at any output without commitment, so these data of theirs are ignored: "
        f"{listing(names)}. Set is_fast to 0 to have them honoured."
    ]


def _remark_on_shedding(m: pyo.Block) -> list[str]:
    shed = sum(m.probability[s] * load.value for (s, _, _), load in m.unserved.items())
    return [f"On average {shed:.4g} MWh of load is shed."] if shed > 1e-6 else []
