"""How a policy keeps to `cycles_per_year`."""

import math
from dataclasses import dataclass

import numpy as np

from windstore.methods.prescient.cycle_budget import rough_hurdle
from windstore.plant.plant import Plant, discharge_budget, with_extra_wear
from windstore.runtime.arrays import Vector

_HISTORY_DAYS = 28  # on which the hurdle is fitted
_CUSHION_DAYS = 7  # of allowance to keep in hand for a good spell
_SPENDING_DAYS = 45  # over which the allowance is steered to that cushion


@dataclass
class CycleBudget:
    """The policy adds `hurdle` to the wear of each MWh discharged, so that cycles go to the widest spreads.

    `allowance` is the MWh that it may still withdraw. It accrues evenly, and is never overdrawn.
    """

    hurdle: float
    allowance: float = 0.0

    def spend(self, plant: Plant, levels: Vector, start: float) -> None:
        withdrawn = plant.store.retention * np.r_[start, levels[:-1]] - levels
        self.allowance = max(0.0, self.allowance + len(levels) * accrual(plant) - float(withdrawn.clip(0).sum()))


def accrual(plant: Plant) -> float:
    return discharge_budget(plant, 1) / plant.discharge_efficiency


def fit_budget(plant: Plant, price: Vector, wind: Vector, before: CycleBudget | None = None) -> CycleBudget | None:
    """The hurdle at which foresight would have kept to the budget lately, with what is left from `before`."""
    if math.isinf(accrual(plant)):
        return None
    allowance = before.allowance if before else 0.0
    recent = slice(-math.ceil(24 * _HISTORY_DAYS / plant.step_hours), None)
    days_in_hand = allowance / accrual(plant) * plant.step_hours / 24 if accrual(plant) else 0.0
    budget = discharge_budget(plant, len(price[recent])) * (1 + (days_in_hand - _CUSHION_DAYS) / _SPENDING_DAYS)
    return CycleBudget(rough_hurdle(plant, price[recent], wind[recent], budget), allowance)


def as_planned(plant: Plant, budget: CycleBudget | None) -> Plant:
    return with_extra_wear(plant, budget.hurdle) if budget else plant
