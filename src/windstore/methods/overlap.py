"""For the linear models whose store may share a period between charging and discharging."""

import pyomo.environ as pyo


def net_if_lossless(m: pyo.Block) -> None:
    """Without losses, doing both is the same as doing the difference."""
    if m.charge_efficiency.value * m.discharge_efficiency.value == 1:
        for index, charge in m.charge.items():
            both = max(0.0, min(charge.value, m.discharge[index].value))
            for flow in (charge, m.discharge[index]):
                flow.set_value(flow.value - both, skip_validation=True)


def burning_remarks(m: pyo.Block) -> list[str]:
    """How much energy that burns, on average over the scenarios, which come first in the flows' index."""
    round_trip = m.charge_efficiency.value * m.discharge_efficiency.value
    both = sum(
        m.probability[index[0]] * min(charge.value * round_trip, m.discharge[index].value)
        for index, charge in m.charge.items()
        if index[0] in m.SCENARIOS
    )
    burnt = m.step_hours.value * both * (1 / round_trip - 1)
    if burnt < 1e-5:
        return []
    return [f"The store burns {burnt:,.4g} MWh on average, by charging and discharging in turn within a period."]
