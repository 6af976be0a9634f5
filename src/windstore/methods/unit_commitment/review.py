"""Tidy a solution of `unit_commitment`, and remark on it."""

import pyomo.environ as pyo


def review(m: pyo.Block) -> list[str]:
    """Reserve that costs nothing could be anything, so hold just what some scenario deploys."""
    for (t, g), reserve in m.reserve.items():
        calls = [m.deployed[s, t, g] for s in m.SCENARIOS]
        if m.reserve_cost[g] == 0 and not reserve.fixed and not m.energy[t, g].fixed:
            always = min(call.value for call in calls)
            m.energy[t, g].value += always
            for call in calls:
                call.value -= always
            reserve.value = max(call.value for call in calls)
    shed = sum(m.probability[s] * load.value for (s, _, _), load in m.unserved.items())
    return [f"On average {shed:.4g} MWh of load is shed."] if shed > 1e-6 else []
