"""The sizing problem in PyPSA, for equally likely days. Prints the capacity and the objective."""

import pickle
import sys
from pathlib import Path

import pandas as pd
import pypsa

data = pickle.loads(Path(sys.argv[1]).read_bytes())
days, step, lifetime = data["SCENARIOS"], data["step_hours"], data["lifetime_days"]
demand, wind = (pd.Series(data[name]).unstack(0)[days] for name in ("demand", "wind"))

network = pypsa.Network()
network.set_snapshots(demand.index)
network.snapshot_weightings = pd.Series(step, network.snapshots)
network.add("Bus", "bus")
network.add("Load", "load", bus="bus", p_set=demand[days[0]])
for name in data["GENERATORS"]:
    ramp = step * data["ramp_rate"][name] / data["power_max"][name]
    network.add(
        "Generator",
        name,
        bus="bus",
        p_nom=data["power_max"][name],
        marginal_cost=data["cost_linear"][name],
        marginal_cost_quadratic=data["cost_quadratic"][name],
        ramp_limit_up=ramp,
        ramp_limit_down=ramp,
    )
peak_wind = wind.to_numpy().max()
network.add("Generator", "wind", bus="bus", p_nom=peak_wind, p_max_pu=wind[days[0]] / peak_wind)
network.add("Generator", "unserved", bus="bus", p_nom=demand.to_numpy().max(), marginal_cost=1000)
network.add(
    "StorageUnit",
    "store",
    bus="bus",
    p_nom_extendable=True,
    capital_cost=data["power_cost"] / lifetime,
    max_hours=24,  # never binds: the capacity is a variable of its own, below
    efficiency_store=data["charge_efficiency"],
    efficiency_dispatch=data["discharge_efficiency"],
    cyclic_state_of_charge=True,
)
network.set_scenarios(dict.fromkeys(days, 1 / len(days)))
network.loads_t.p_set.loc[:, :] = demand.to_numpy()
network.generators_t.p_max_pu.loc[:, :] = wind.to_numpy() / peak_wind

model = network.optimize.create_model(include_objective_constant=False)
level = model["StorageUnit-state_of_charge"]
capacity = model.add_variables(lower=0, name="capacity")
start = model.add_variables(lower=0, name="start")
model.add_constraints(level - capacity <= 0, name="fits")
model.add_constraints(level.isel(snapshot=-1) - start == 0, name="closes")
model.add_objective(model.objective.expression + data["energy_cost"] / lifetime * capacity, overwrite=True)
_, condition = network.optimize.solve_model(solver_name="highs", solver="hipo", io_api="direct")
if condition != "optimal":
    sys.exit(f"PyPSA ended with {condition}")
fixed_cost = sum(data["cost_fixed"].values()) * step * data["periods"]
print(float(capacity.solution), model.objective.value + fixed_cost)
