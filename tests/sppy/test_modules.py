from importlib import import_module

import pytest
from pyomo.repn import generate_standard_repn
from support import CASES
from support.stock import objective_of

import windstore
from windstore import solve_instance


@pytest.mark.parametrize(
    ("model", "name"),
    [
        ("sizing", "sizing_1.dat"),
        ("reserve_bidding", "reserve_bidding_1.dat"),
        ("trading", "trading_1.dat"),
        ("trading", "trading_2.dat"),
    ],
)
def test_mpi_sppys_extensive_form_has_our_optimum(model, name):
    from mpisppy.utils import config, sputils

    module, cfg = import_module(f"windstore.sppy.{model}"), config.Config()
    module.inparser_adder(cfg)
    cfg.windstore_data, cfg.num_scens = str(CASES / name), len(windstore.read_data(model, CASES / name)["SCENARIOS"])
    names = module.scenario_names_creator(cfg.num_scens)
    form = sputils.create_EF(names, module.scenario_creator, scenario_creator_kwargs=module.kw_creator(cfg))
    assert solve_instance(form).objective == pytest.approx(windstore.solve(model, CASES / name).objective, rel=1e-6)


@pytest.mark.parametrize(("model", "data"), [("sizing", "sizing_classroom"), ("reserve_bidding", "rts24_bus21")])
def test_scenarios_differ_only_on_second_stage_variables(model, data):
    """What the L-shaped method assumes: no constant, and the same cost on the first stage in every scenario."""
    module, costs = import_module(f"windstore.sppy.{model}"), []
    for name in module.scenario_names_creator(2):
        scenario = module.scenario_creator(name, data=data)
        terms = generate_standard_repn(objective_of(scenario).expr)
        first_stage = {id(item) for item in scenario._mpisppy_node_list[0].nonant_vardata_list}  # noqa: SLF001
        weights = zip(terms.linear_vars, terms.linear_coefs, strict=True)
        costs.append({item.name: weight for item, weight in weights if id(item) in first_stage})
        assert terms.constant == 0
    assert costs[0] == costs[1] != {}
