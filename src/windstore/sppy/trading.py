"""`trading` as a model module for mpi-sppy. It must be risk-neutral, since CVaR ties the scenarios together."""

import pyomo.environ as pyo

from windstore.errors import InputError
from windstore.models.trading import PLAN
from windstore.sppy.two_stage import TwoStageModule

__all__ = ["inparser_adder", "kw_creator", "scenario_creator", "scenario_denouement", "scenario_names_creator"]


def _limit_bids(m: pyo.ConcreteModel, _scenarios: object) -> None:
    """Bounds that every solution keeps. Without them, a master problem with no cuts yet is unbounded."""
    if m.AT_RISK:
        raise InputError("mpi-sppy's module takes expectation_weight = 1 only. Use mpi-sppy's own CVaR for risk.")
    for award in m.award.values():
        award.setub(2 * m.power_rating.value)
    for position in m.position.values() if PLAN in m.SCHEDULES else ():
        position.bounds = -m.import_limit.value, m.export_limit.value


_MODULE = TwoStageModule(
    "trading", "trading_classroom", None, ("position", "award"), _limit_bids, shared=("plan_wind",)
)
inparser_adder = _MODULE.inparser_adder
kw_creator = _MODULE.kw_creator
scenario_creator = _MODULE.scenario_creator
scenario_denouement = _MODULE.scenario_denouement
scenario_names_creator = _MODULE.scenario_names_creator
