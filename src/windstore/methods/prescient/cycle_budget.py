"""The `prescient` optimum under a cycle budget, by putting a price on each MWh discharged.

At the right price, the *hurdle*, one best schedule spends more than the budget and another less. A mix of
the two spends just the budget. What they earn at that price bounds the optimum, which proves the mix.
"""

from typing import NamedTuple

from windstore.methods.prescient.schedule import merit_schedule
from windstore.plant.meter import Meter
from windstore.plant.plant import Plant, Schedule, discharge_budget, with_extra_wear
from windstore.runtime.arrays import Vector

_MOST_ROUNDS = 100


class _Trial(NamedTuple):
    schedule: Schedule[Vector]
    revenue: float
    excess: float  # the MWh discharged beyond the budget

    def worth_at(self, hurdle: float) -> float:
        return self.revenue - hurdle * self.excess


class _Problem(NamedTuple):
    plant: Plant
    price: Vector
    wind: Vector
    start: float
    end: float | None
    budget: float
    exact: bool = True
    credit: Vector | float | None = None

    @property
    def meter(self) -> Meter:
        return Meter(self.plant, self.price, self.wind, credit=self.credit)

    def score(self, schedule: Schedule[Vector]) -> _Trial:
        excess = self.plant.step_hours * schedule.discharge.sum() - self.budget
        return _Trial(schedule, self.meter.revenue(schedule), excess)

    def best_at(self, hurdle: float) -> _Trial:
        plant = with_extra_wear(self.plant, hurdle)
        problem = plant, self.price, self.wind, self.start, self.end
        return self.score(merit_schedule(*problem, exact=self.exact, credit=self.credit))

    def bracket(self, tolerance: float) -> tuple[_Trial, _Trial, float]:
        """Schedules that spend more and less than the budget, and the hurdle at which both are best."""
        spender = self.best_at(0.0)
        if spender.excess <= 0:
            return spender, spender, 0.0
        round_trip = self.plant.charge_efficiency * self.plant.discharge_efficiency
        hurdle = 1 + 2 * self.meter.dearest() / round_trip
        saver = self.best_at(hurdle)
        for _ in range(_MOST_ROUNDS):
            if saver.excess >= 0:
                break
            hurdle = max(0.0, (spender.revenue - saver.revenue) / (spender.excess - saver.excess))
            trial = self.best_at(hurdle)
            if trial.worth_at(hurdle) - saver.worth_at(hurdle) <= tolerance * (1 + abs(trial.revenue)):
                break
            spender, saver = (trial, saver) if trial.excess >= 0 else (spender, trial)
        return spender, saver, hurdle


def proven_schedule(
    plant: Plant,
    price: Vector,
    wind: Vector,
    initial_energy: float,
    final_energy: float | None = None,
    *,
    credit: Vector | float | None = None,
) -> Schedule[Vector] | None:
    """The optimum with or without a budget, or None if it takes a solver to prove."""
    budget = discharge_budget(plant, len(price))
    problem = _Problem(plant, price, wind, initial_energy, final_energy, budget, credit=credit)
    spender, saver, hurdle = problem.bracket(1e-10)
    if spender is saver:
        return spender.schedule
    if saver.excess > 1e-9 * (1 + problem.budget):
        return None
    share = -saver.excess / (spender.excess - saver.excess) if saver.excess < 0 else 0.0
    levels = share * spender.schedule.level + (1 - share) * saver.schedule.level
    mix = problem.score(problem.meter.schedule_along(levels, initial_energy))
    ceiling = problem.best_at(hurdle).worth_at(hurdle)
    return mix.schedule if ceiling - mix.revenue <= 1e-7 * (1 + abs(ceiling)) else None


def rough_hurdle(plant: Plant, price: Vector, wind: Vector, budget: float) -> float:
    """About the price on each MWh discharged at which the best schedule discharges `budget` MWh."""
    return float(_Problem(plant, price, wind, plant.energy_min, None, budget, exact=False).bracket(1e-4)[2])
