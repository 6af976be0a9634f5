"""The best size under foresight in PyPSA, beside a 1 MW farm, at windstore's default costs. Prints the NPV."""

import sys

import pandas as pd
import pypsa

table, energy_cost = pd.read_csv(sys.argv[1]).iloc[28 * 24 :], float(sys.argv[2])
annuity, efficiency = (1 - 1.08**-15) / 0.08, 0.85**0.5
worth, burden = annuity * 8760 / len(table), 1 + 0.04 * annuity

network = pypsa.Network()
network.set_snapshots(table.index)
network.add("Bus", ["farm", "cells"])
network.add("Generator", "wind", bus="farm", p_nom=1, p_max_pu=table.wind)
network.add("Generator", "market", bus="farm", p_nom=1, p_min_pu=-1, p_max_pu=0, marginal_cost=table.price)
network.add("Store", "store", bus="cells", e_nom_extendable=True, capital_cost=energy_cost * burden / worth)
converter = {"efficiency": efficiency, "p_nom_extendable": True}
network.add("Link", "charge", bus0="farm", bus1="cells", capital_cost=372_000 * burden / worth, **converter)
network.add("Link", "discharge", bus0="cells", bus1="farm", **converter)


def one_converter(network: pypsa.Network, _snapshots: pd.Index) -> None:
    size = network.model["Link-p_nom"]
    network.model.add_constraints(size.loc["charge"] == efficiency * size.loc["discharge"])


_, condition = network.optimize(
    solver_name="highs", io_api="direct", extra_functionality=one_converter, include_objective_constant=False
)
if condition != "optimal":
    sys.exit(f"PyPSA ended with {condition}")
print(worth * (-network.objective - table.price.clip(0) @ table.wind))
