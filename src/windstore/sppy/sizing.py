"""`sizing` as a model module for mpi-sppy."""

from windstore.sppy._module import TwoStageModule

__all__ = ["inparser_adder", "kw_creator", "scenario_creator", "scenario_denouement", "scenario_names_creator"]

_MODULE = TwoStageModule("sizing", "isone", "capital_cost", ("energy_capacity", "power_rating", "initial_energy"))
scenario_creator, scenario_names_creator = _MODULE.scenario_creator, _MODULE.scenario_names_creator
inparser_adder, kw_creator, scenario_denouement = (
    _MODULE.inparser_adder,
    _MODULE.kw_creator,
    _MODULE.scenario_denouement,
)
