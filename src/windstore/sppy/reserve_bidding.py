"""`reserve_bidding` as a model module for mpi-sppy."""

import pyomo.environ as pyo

from windstore.sppy.two_stage import TwoStageModule

__all__ = ["inparser_adder", "kw_creator", "scenario_creator", "scenario_denouement", "scenario_names_creator"]


def _limit_bids(m: pyo.ConcreteModel, _scenarios: object) -> None:
    """The L-shaped method would otherwise have to learn the limits of the level cut by cut."""

    def level_within_capacity(m: pyo.ConcreteModel, t: int) -> tuple[object, ...]:
        sold = sum(m.energy_bid[k] + m.reserve_bid[k] for k in m.PERIODS if k <= t)
        return 0, m.initial_energy - sold, m.energy_capacity

    m.bids_within_capacity = pyo.Constraint(m.PERIODS, rule=level_within_capacity)


_MODULE = TwoStageModule(
    "reserve_bidding", "rts24_bus21", "day_ahead_revenue", ("energy_bid", "reserve_bid"), _limit_bids
)
inparser_adder = _MODULE.inparser_adder
kw_creator = _MODULE.kw_creator
scenario_creator = _MODULE.scenario_creator
scenario_denouement = _MODULE.scenario_denouement
scenario_names_creator = _MODULE.scenario_names_creator
