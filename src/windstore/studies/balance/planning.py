"""The policies, and their costs computed from the Markov chains."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from windstore.methods.balancing import policy_iteration, real_system
from windstore.models.balancing import Chain, build_chain
from windstore.plant.store import Store
from windstore.policies.balancing.correlated import CorrelatedPolicy, fit_correlated
from windstore.policies.balancing.offsets import OffsetPolicy, nearest
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.studies.balance.inputs import Setting
from windstore.studies.balance.noise import Errors


class PaperPlan(NamedTuple):
    """The paper's policy by forecast level, its MEASURES in the paper's chain, and the iterations that found it."""

    columns: dict[str, Vector]
    figures: dict[str, float]
    iterations: int


def papers_plan(parameters: pyo.Block, errors: Errors, net_demand: float | None = None) -> PaperPlan:
    chain = build_chain(parameters, errors.noise(2))
    solved = policy_iteration.solve(chain)
    chosen = np.arange(len(chain.levels)), solved.policy
    figures = {name: float(solved.stationary @ getattr(chain, name)[chosen]) for name in real_system.MEASURES}
    offsets = chain.offsets[solved.policy].round(12)
    set_points = {} if net_demand is None else {"set_point": net_demand + offsets}
    columns = {
        "level": chain.levels,
        "offset": offsets,
        **set_points,
        "probability": solved.stationary,
        "bias": solved.bias,
    }
    return PaperPlan(columns, figures, solved.iterations)


def offset_policies(setting: Setting, chain: Chain, papers: Vector, target: float) -> dict[str, OffsetPolicy]:
    """Every policy for independent errors, on the grid of the real system's chain."""
    values = setting.values
    same = "step_hours", "charge_limit", "discharge_limit", "charge_efficiency", "discharge_efficiency"
    store = Store(energy_min=0, energy_max=values["energy_capacity"], initial_energy=0, **{n: values[n] for n in same})
    wanted = store.flow_for(target - chain.levels).clip(-store.discharge_limit, store.charge_limit)
    tables = {
        "none": np.zeros(len(chain.levels)),
        "target": chain.offsets[nearest(chain.offsets, wanted)],
        "paper": papers,
        "exact": chain.offsets[real_system.best_policy(chain)],
    }
    return {
        name: OffsetPolicy(store, chain.levels, chain.offsets, table.round(12), setting.unit)
        for name, table in tables.items()
    }


def computed_costs(chain: Chain, policies: Mapping[str, OffsetPolicy]) -> pd.DataFrame:
    """Each policy's long run in the real system's chain."""
    states, rows = np.meshgrid(chain.levels, chain.offsets, indexing="ij"), []
    for name, policy in policies.items():
        following = nearest(chain.offsets, policy.decide_all(*states))
        rows.append({"policy": name, **real_system.long_run(chain, following)})
    return pd.DataFrame(rows)


def learnt_policies(setting: Setting, store: Store) -> dict[str, CorrelatedPolicy]:
    """The policy for correlated errors, if there is a history to count them in."""
    if setting.earlier_errors is None or not store.energy_max:
        return {}
    announce("The MDP with correlated errors")
    terms = setting.values["offset_limit"], setting.values["fast_weight"], setting.unit
    return {"correlated": fit_correlated(store, setting.earlier_errors, *terms)}
