"""The real system: one error a slot, offsets decided a slot ahead, and a greedy store."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.methods.balancing.real_system import MEASURES, slot_cost
from windstore.policies.balancing.correlated import CorrelatedPolicy
from windstore.policies.balancing.offsets import OffsetPolicy
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.scenario_tools import compare, estimate
from windstore.studies.balance.inputs import Setting

Policy = OffsetPolicy | CorrelatedPolicy
_PATHS, _WARM_UP_SLOTS, _SLOTS, _EARLY_PATHS = 200, 1000, 2000, 4000


def simulate(policy: Policy, errors: Vector, fast_weight: float, level: float = 0) -> Vector:
    """The three MEASURES in each slot of each path. `errors` is slots × paths, and the first slot has no offset."""
    store = policy.store
    levels, (offset, last) = np.full(errors.shape[1], float(level)), np.zeros((2, errors.shape[1]))
    surplus, flow = np.empty_like(errors), np.empty_like(errors)
    for slot, error in enumerate(errors):
        surplus[slot], offset = offset + error, policy.decide_all(levels, offset, last)
        last = error
        flow[slot], levels = store.saturate(surplus[slot], levels)
    return np.array([slot_cost(store, surplus, flow, fast_weight), surplus > flow, surplus < flow])


def summarise(outcomes: Mapping[str, Vector]) -> pd.DataFrame:
    """Means with 95% intervals, and what the exact policy saves over each. Outcomes are MEASURES × independent runs."""
    saving = compare({name: -runs[0] for name, runs in outcomes.items()}, "exact").set_index("strategy")
    rows = []
    for name, runs in outcomes.items():
        row: dict[str, object] = {"policy": name}
        for measure, values in zip(MEASURES, runs, strict=True):
            found = estimate(values)
            row |= {measure: found.mean, f"{measure}_low": np.maximum(found.low, 0), f"{measure}_high": found.high}
        rows.append(row | {f"exact_saves{part}": saving[f"gain{part}"][name] for part in ("", "_low", "_high")})
    return pd.DataFrame(rows)


class Simulated(NamedTuple):
    long_run: pd.DataFrame
    first_hours: pd.DataFrame
    first_slots: pd.DataFrame


def simulate_all(
    policies: dict[str, OffsetPolicy], setting: Setting, target: float, early_slots: int, seed: int
) -> Simulated:
    """Every policy on the same random errors: in the long run, and over the first slots from an empty store."""
    announce("Simulating")
    random, weight = np.random.default_rng(seed), setting.values["fast_weight"]
    long = setting.errors.draw(random, (_WARM_UP_SLOTS + _SLOTS, _PATHS))
    early = setting.errors.draw(random, (early_slots, _EARLY_PATHS))
    steady = {name: simulate(p, long, weight, target)[:, _WARM_UP_SLOTS:].mean(axis=1) for name, p in policies.items()}
    starting = {name: simulate(policy, early, weight) for name, policy in policies.items()}
    hours = setting.values["step_hours"] * np.arange(1.0, early_slots + 1)
    return Simulated(
        summarise(steady),
        summarise({name: runs.mean(axis=1) for name, runs in starting.items()}),
        pd.DataFrame({"hours": hours} | {name: runs[0].mean(axis=1) for name, runs in starting.items()}),
    )


def replay(policies: Mapping[str, Policy], errors: np.ndarray, weight: float) -> pd.DataFrame:
    """One run from empty through the real errors. Its weeks, or its days if few, give the intervals."""
    days = len(errors) * policies["none"].store.step_hours / 24
    batches = min(len(errors), max(2, int(days // 7 if days >= 70 else days)))
    outcomes = {}
    for name, policy in policies.items():
        announce(f"Replaying: {name}")
        parts = np.array_split(simulate(policy, errors[:, None], weight)[..., 0], batches, axis=1)
        outcomes[name] = np.column_stack([part.sum(axis=1) * batches / len(errors) for part in parts])
    return summarise(outcomes)
