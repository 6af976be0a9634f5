"""The prescient problem in PyPSA, for a 1 MW farm. Prints the revenue."""

import sys

import pandas as pd
import pypsa

price, wind = (pd.read_csv(path).iloc[:, 1] for path in sys.argv[1:3])
capacity, efficiency, step = map(float, sys.argv[3:6])

network = pypsa.Network()
network.set_snapshots(price.index)
network.snapshot_weightings = pd.Series(step, network.snapshots)
network.add("Bus", "farm")
network.add("Generator", "wind", bus="farm", p_nom=1, p_max_pu=wind)
network.add("Generator", "market", bus="farm", p_nom=1, p_min_pu=-1, p_max_pu=0, marginal_cost=price)
network.add("StorageUnit", "store", bus="farm", p_nom=1, max_hours=capacity, efficiency_dispatch=efficiency)
_, condition = network.optimize(solver_name="highs", solver="hipo", io_api="direct", include_objective_constant=False)
if condition != "optimal":
    sys.exit(f"PyPSA ended with {condition}")
print(-network.objective)
