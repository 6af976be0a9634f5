"""The policies, and their costs computed from the Markov chains."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from windstore.methods.balancing import committed_mdp, policy_iteration
from windstore.models.balancing import Chain, build_chain
from windstore.plant.store import Store
from windstore.policies.balancing.correlated import CorrelatedPolicy, fit_correlated
from windstore.policies.balancing.offsets import OffsetPolicy, nearest
from windstore.runtime.progress import announce
from windstore.studies.balance.inputs import Setting
from windstore.studies.balance.noise import Errors
from windstore.studies.balance.simulation import MEASURES


def papers_optimum(parameters: pyo.Block, errors: Errors) -> tuple[Chain, policy_iteration.Solved, dict[str, float]]:
    chain = build_chain(parameters, errors.noise(2))
    solved = policy_iteration.solve(chain)
    chosen = np.arange(len(chain.levels)), solved.policy
    return chain, solved, {name: float(solved.stationary @ getattr(chain, name)[chosen]) for name in MEASURES}


class PaperPlan(NamedTuple):
    """The paper's policy by forecast level, its MEASURES in the paper's chain, and the iterations that found it."""

    table: pd.DataFrame
    figures: dict[str, float]
    iterations: int


def papers_plan(parameters: pyo.Block, errors: Errors, net_demand: float | None) -> PaperPlan:
    announce("Policy iteration")
    chain, solved, figures = papers_optimum(parameters, errors)
    table = pd.DataFrame({"level": chain.levels, "offset": chain.offsets[solved.policy].round(12)})
    if net_demand is not None:
        table["set_point"] = net_demand + table.offset
    return PaperPlan(table.assign(probability=solved.stationary, bias=solved.bias), figures, solved.iterations)


def real_system(setting: Setting, paper: PaperPlan, target: float) -> tuple[dict[str, OffsetPolicy], pd.DataFrame]:
    """Every policy, and its long run in the real system's chain."""
    announce("The exact MDP")
    real = build_chain(setting.parameters, setting.errors.noise(1))
    policies = _policies(setting.values, real, paper.table.offset.to_numpy(), target, setting.unit)
    return policies, pd.DataFrame([{"policy": name} | _computed(real, policy) for name, policy in policies.items()])


def _policies(
    values: dict[str, Any], real: Chain, papers: np.ndarray, target: float, unit: float | None
) -> dict[str, OffsetPolicy]:
    same = "step_hours", "charge_limit", "discharge_limit", "charge_efficiency", "discharge_efficiency"
    store = Store(energy_min=0, energy_max=values["energy_capacity"], initial_energy=0, **{n: values[n] for n in same})
    wanted = store.flow_for(target - real.levels)
    tables = {
        "none": np.zeros(len(real.levels)),
        "target": real.offsets[nearest(real.offsets, wanted.clip(-store.discharge_limit, store.charge_limit))],
        "paper": papers,
        "exact": real.offsets[committed_mdp.best_policy(real)],
    }
    return {
        name: OffsetPolicy(store, real.levels, real.offsets, table.round(12), unit) for name, table in tables.items()
    }


def _computed(real: Chain, policy: OffsetPolicy) -> dict[str, float]:
    following = policy.decide_all(*np.meshgrid(real.levels, real.offsets, indexing="ij"))
    return committed_mdp.long_run(real, nearest(real.offsets, following))._asdict()


def learnt_policies(setting: Setting, store: Store) -> dict[str, CorrelatedPolicy]:
    """The policy for correlated errors, if there is a history to count them in."""
    if setting.earlier_errors is None or not store.energy_max:
        return {}
    announce("The MDP with correlated errors")
    terms = setting.values["offset_limit"], setting.values["fast_weight"], setting.unit
    return {"correlated": fit_correlated(store, setting.earlier_errors, *terms)}
