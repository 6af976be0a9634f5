"""`reserve_bidding` as a model module for mpi-sppy."""

from windstore.sppy._module import TwoStageModule

__all__ = ["inparser_adder", "kw_creator", "scenario_creator", "scenario_denouement", "scenario_names_creator"]

_MODULE = TwoStageModule("reserve_bidding", "rts24_bus21", "day_ahead_revenue", ("energy_bid", "reserve_bid"))
scenario_creator, scenario_names_creator = _MODULE.scenario_creator, _MODULE.scenario_names_creator
inparser_adder, kw_creator, scenario_denouement = (
    _MODULE.inparser_adder,
    _MODULE.kw_creator,
    _MODULE.scenario_denouement,
)
