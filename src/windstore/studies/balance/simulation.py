"""The real system: one error a slot, offsets decided a slot ahead, and a greedy store."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from windstore.arrays import Vector
from windstore.policies.offsets import OffsetPolicy, nearest
from windstore.scenario_tools import compare, estimate

MEASURES = ("cost", "discard_probability", "fast_probability")


def simulate(
    policy: OffsetPolicy, errors: Vector, fast_weight: float, level: float = 0, on_grid: bool = False
) -> Vector:
    """The three MEASURES in each slot of each path. `errors` is slots × paths, and the first slot has no offset.

    The level is continuous, unless `on_grid` rounds it as the Markov chains do.
    """
    store = policy.store
    levels, offset = np.full(errors.shape[1], float(level)), np.zeros(errors.shape[1])
    surplus, flow = np.empty_like(errors), np.empty_like(errors)
    for slot, error in enumerate(errors):
        surplus[slot], offset = offset + error, policy._decide_all(levels, offset)
        flow[slot], after = store.saturate(surplus[slot], levels)
        levels = policy.levels[nearest(policy.levels, after, coming_from=levels)] if on_grid else after
    discarded, fast = np.maximum(surplus - flow, 0), np.maximum(flow - surplus, 0)
    cost = store.step_hours * (discarded + fast_weight * fast + flow) - store.level_change(flow)
    return np.array([cost, discarded > 0, fast > 0])


def summarise(outcomes: Mapping[str, Vector]) -> pd.DataFrame:
    """Means with 95% intervals, and what the exact policy saves over each. Outcomes are MEASURES × independent runs."""
    saving = compare({name: -runs[0] for name, runs in outcomes.items()}, "exact").set_index("strategy")
    rows = []
    for name, runs in outcomes.items():
        row: dict[str, Any] = {"policy": name}
        for measure, values in zip(MEASURES, runs, strict=True):
            found = estimate(values)
            row |= {measure: found.mean, f"{measure}_low": np.maximum(found.low, 0), f"{measure}_high": found.high}
        rows.append(row | {f"exact_saves{part}": saving[f"gain{part}"][name] for part in ("", "_low", "_high")})
    return pd.DataFrame(rows)
