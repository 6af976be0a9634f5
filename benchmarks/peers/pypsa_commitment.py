"""One scenario of unit commitment in PyPSA, with no reserve. Prints the cost."""

import pickle
import sys
from pathlib import Path

import pandas as pd
import pypsa

d = pickle.loads(Path(sys.argv[1]).read_bytes())
demand, wind = pd.Series(d["demand"]).unstack(0), pd.Series(d["wind"]).droplevel(0).unstack()

network = pypsa.Network()
network.set_snapshots(demand.index)
for bus in d["BUSES"]:
    network.add("Bus", str(bus))
    network.add("Load", str(bus), bus=str(bus), p_set=demand[bus])
    network.add("Generator", f"shed {bus}", bus=str(bus), p_nom=1e3, p_max_pu=demand[bus] / 1e3, marginal_cost=1000)
for k in d["LINES"]:
    ends = {"bus0": str(d["from_bus"][k]), "bus1": str(d["to_bus"][k])}
    network.add("Line", k, x=d["reactance"][k], s_nom=d["line_limit"][k], **ends)
for farm in d["FARMS"]:
    network.add("Generator", farm, bus=str(d["farm_bus"][farm]), p_nom=1e3, p_max_pu=wind[farm] / 1e3)
for g in d["GENERATORS"]:
    size, bus = d["power_max"][g], str(d["generator_bus"][g])
    if d["is_fast"][g]:
        network.add("Generator", g, bus=bus, p_nom=size, marginal_cost=d["cost_linear"][g] + d["cost_fixed"][g] / size)
        continue
    ramp = min(1, d["ramp_rate"][g] / size)
    network.add(
        "Generator",
        g,
        bus=bus,
        p_nom=size,
        committable=True,
        p_min_pu=d["power_min"][g] / size,
        marginal_cost=d["cost_linear"][g],
        stand_by_cost=d["cost_fixed"][g],
        start_up_cost=d["startup_cost"][g],
        min_up_time=d["min_up_hours"][g],
        min_down_time=d["min_down_hours"][g],
        up_time_before=100 * d["initially_on"][g],
        down_time_before=100 * (1 - d["initially_on"][g]),
        ramp_limit_up=ramp,
        ramp_limit_down=ramp,
        ramp_limit_start_up=1,
        ramp_limit_shut_down=1,
    )
_, condition = network.optimize(solver_name="highs", mip_rel_gap=1e-7, include_objective_constant=False)
if condition != "optimal":
    sys.exit(f"PyPSA ended with {condition}")
print(network.objective)
