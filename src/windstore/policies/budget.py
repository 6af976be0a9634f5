"""How a policy spends `cycles_per_year` where it pays most."""

import math
from dataclasses import dataclass

from windstore.methods.prescient.cycle_budget import rough_hurdle
from windstore.plant.plant import Plant, accrual, discharge_budget, with_extra_wear
from windstore.runtime.arrays import Vector

REFIT_DAYS = 28  # the hurdle is fitted on so many days, and serves as long
_CUSHION_DAYS = 7  # of allowance to keep in hand for good days
_SPENDING_DAYS = 45  # over which the allowance is steered to that cushion


@dataclass
class CycleBudget:
    """The policy adds `hurdle` to the wear of each MWh discharged, so that cycles go to the widest spreads.

    `allowance` is the MWh that it may still withdraw. It accrues evenly, and is never overdrawn.
    """

    hurdle: float
    allowance: float = 0.0


def fit_budget(plant: Plant, price: Vector, wind: Vector, allowance: float = 0.0) -> CycleBudget | None:
    """The hurdle at which foresight would have kept to the budget lately."""
    if math.isinf(accrual(plant)):
        return None
    recent = slice(-math.ceil(24 * REFIT_DAYS / plant.step_hours), None)
    days_in_hand = allowance / accrual(plant) * plant.step_hours / 24 if accrual(plant) else 0.0
    budget = discharge_budget(plant, len(price[recent])) * (1 + (days_in_hand - _CUSHION_DAYS) / _SPENDING_DAYS)
    return CycleBudget(rough_hurdle(plant, price[recent], wind[recent], budget), allowance)


def as_planned(plant: Plant, budget: CycleBudget | None) -> Plant:
    return with_extra_wear(plant, budget.hurdle) if budget else plant
