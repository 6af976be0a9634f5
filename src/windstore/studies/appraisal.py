"""A planner's saving for each day, as an investment: the capital, what it saves in a year, and the NPV."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import pyomo.environ as pyo

from windstore.errors import InputError
from windstore.models.sizing import discounted_days
from windstore.studies.result import Fact

_DAYS_A_YEAR = 365
_ROUNDING = 1e-9  # of the cost


class Terms(NamedTuple):
    """The capital for a MWh and a MW, and the days over which it is spread once later ones count for less."""

    energy_cost: float
    power_cost: float
    discount_rate: float
    days: float

    @classmethod
    def of(cls, m: pyo.Block) -> "Terms":
        return cls(m.energy_cost.value, m.power_cost.value, m.discount_rate.value, discounted_days(m))

    def appraised(self, saving: float, energy_capacity: float, power_rating: float) -> dict[str, float]:
        """From a day's `saving`, which is net of the capital."""
        capital = float(self.energy_cost * energy_capacity + self.power_cost * power_rating)
        yearly_saving = _DAYS_A_YEAR * (saving + capital / self.days)
        return {"capital": capital, "yearly_saving": yearly_saving, "npv": saving * self.days}

    @property
    def notes(self) -> list[str]:
        note = "Nothing is discounted, so a saving in the last year counts like one now. Give a --discount-rate."
        return [] if self.discount_rate else [note]


def with_discount_rate(overrides: Mapping[str, object] | None, rate: float | None) -> dict[str, object]:
    if rate is not None and "discount_rate" in (overrides or {}):
        raise InputError("Give --discount-rate or --set discount_rate, but not both.")
    return dict(overrides or {}) | ({} if rate is None else {"discount_rate": rate})


def saved(cost_without: float, cost: float) -> float:
    """A difference that is only rounding is 0."""
    return 0.0 if math.isclose(cost_without, cost, rel_tol=_ROUNDING) else cost_without - cost


def appraisal_facts(capital: float, yearly_saving: float, npv: float) -> list[Fact]:
    return [
        Fact("capital", capital, "$"),
        Fact("yearly_saving", yearly_saving, "$/year", "In operation, before the capital"),
        Fact("NPV", npv, "$", "The savings over the store's life, less the capital"),
    ]
