import pytest
from support import CASES

import windstore
from windstore import solve_instance


@pytest.mark.parametrize(("model", "name"), [("sizing", "sizing_1.dat"), ("reserve_bidding", "reserve_bidding_1.dat")])
def test_mpi_sppys_extensive_form_has_our_optimum(model, name):
    from importlib import import_module

    from mpisppy.utils import config, sputils

    module, cfg = import_module(f"windstore.sppy.{model}"), config.Config()
    module.inparser_adder(cfg)
    cfg.windstore_data, cfg.num_scens = str(CASES / name), len(windstore.read_data(model, CASES / name)["SCENARIOS"])
    names = module.scenario_names_creator(cfg.num_scens)
    form = sputils.create_EF(names, module.scenario_creator, scenario_creator_kwargs=module.kw_creator(cfg))
    assert solve_instance(form).objective == pytest.approx(windstore.solve(model, CASES / name).objective, rel=1e-6)
