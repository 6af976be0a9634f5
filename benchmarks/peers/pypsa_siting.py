"""The siting problem in PyPSA, with HiPO. Prints the cost of a day."""

import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa

d = pickle.loads(Path(sys.argv[1]).read_bytes())
days, periods, buses = len(d["SCENARIOS"]), d["periods"], [f"b{bus}" for bus in d["BUSES"]]
cells, life = [f"{bus} cells" for bus in buses], d["lifetime_days"]


def named(places: dict | list) -> list[str]:
    return [f"b{bus}" for bus in (places.values() if isinstance(places, dict) else places)]


network = pypsa.Network()
network.set_snapshots(range(days * periods))
network.snapshot_weightings["objective"] = 1 / days
network.add("Bus", buses + cells)
limits = [d["line_limit"].get(line, np.inf) for line in d["LINES"]]
network.add(
    "Line",
    d["LINES"],
    bus0=named(d["from_bus"]),
    bus1=named(d["to_bus"]),
    x=list(d["reactance"].values()),
    s_nom=limits,
)
network.add(
    "Generator", d["GENERATORS"], bus=named(d["generator_bus"]), p_nom=d["power_max"], marginal_cost=d["cost_linear"]
)
wind = pd.DataFrame(d["wind"].reshape(days * periods, -1), columns=d["FARMS"])
network.add("Generator", d["FARMS"], bus=named(d["farm_bus"]), p_nom=wind.max(), p_max_pu=wind / wind.max())
demand = pd.DataFrame(d["demand"].reshape(days * periods, -1), columns=buses)
network.add("Load", buses, bus=buses, p_set=demand)
served = demand.loc[:, demand.max() > 0]
network.add(
    "Generator",
    served.columns,
    bus=served.columns,
    p_nom=served.max(),
    p_max_pu=served / served.max(),
    marginal_cost=d["unserved_cost"],
)
network.add("Store", cells, bus=cells, e_nom_extendable=True, e_cyclic=True, capital_cost=d["energy_cost"] / life)
charge, discharge = [f"{bus} in" for bus in buses], [f"{bus} out" for bus in buses]
network.add(
    "Link",
    charge,
    bus0=buses,
    bus1=cells,
    efficiency=d["charge_efficiency"],
    p_nom_extendable=True,
    capital_cost=d["power_cost"] / life,
)
network.add("Link", discharge, bus0=cells, bus1=buses, efficiency=d["discharge_efficiency"], p_nom=1e7)


def our_rules(network: pypsa.Network, _snapshots: pd.Index) -> None:
    """One converter for both directions, and each day ends where it began, at a level of its own."""
    model, time = network.model, np.arange(days * periods)
    flow, level = model["Link-p"], model["Store-e"]
    out = flow.sel(name=discharge).assign_coords(name=charge)
    model.add_constraints(
        flow.sel(name=charge) + d["discharge_efficiency"] * out <= model["Link-p_nom"].sel(name=charge)
    )
    model.remove_constraints("Store-energy_balance")
    before = level.isel(snapshot=time - time % periods + (time - 1) % periods).assign_coords(snapshot=time)
    model.add_constraints(level - before + model["Store-p"] == 0)


_, condition = network.optimize(
    solver_name="highs",
    solver="hipo",
    run_crossover="off",
    io_api="direct",
    extra_functionality=our_rules,
    include_objective_constant=False,
)
if condition != "optimal":
    sys.exit(f"PyPSA ended with {condition}")
print(network.objective)
