"""`sizing` as a model module for mpi-sppy."""

import pyomo.environ as pyo

from windstore.data.components import Values
from windstore.sppy.two_stage import TwoStageModule

__all__ = ["inparser_adder", "kw_creator", "scenario_creator", "scenario_denouement", "scenario_names_creator"]


def _limit_size(m: pyo.ConcreteModel, days: list[Values]) -> None:
    """Progressive hedging may pay a day to build, and its Lagrangian bound is wrong if nothing limits the size."""
    peaks = {name: max(max(day[name].values()) for day in days) for name in ("demand", "wind")}
    most_flow = max(peaks["demand"], peaks["wind"] + sum(m.power_max.values()))
    lost = 1 - m.charge_efficiency.value * m.discharge_efficiency.value
    m.energy_capacity.setub(m.step_hours.value * m.periods.value * most_flow)
    # A store that burns a whole day's surplus in one period needs more than the net flow.
    m.power_rating.setub(m.periods.value * most_flow / lost if lost else most_flow)
    m.start_within_capacity = pyo.Constraint(expr=m.initial_energy <= m.energy_capacity)


_MODULE = TwoStageModule(
    "sizing", "isone", "capital_cost", ("energy_capacity", "power_rating", "initial_energy"), _limit_size
)
inparser_adder = _MODULE.inparser_adder
kw_creator = _MODULE.kw_creator
scenario_creator = _MODULE.scenario_creator
scenario_denouement = _MODULE.scenario_denouement
scenario_names_creator = _MODULE.scenario_names_creator
