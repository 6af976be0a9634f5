"""The levels that earn the most with perfect foresight, by the fastest method that is exact."""

from dataclasses import asdict

from windstore.data import load_instance
from windstore.data.components import as_array
from windstore.methods.prescient import merit_order
from windstore.methods.prescient.cycle_budget import proven_schedule
from windstore.methods.solving import solve_with
from windstore.plant.plant import Plant
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Settings


def best_levels(plant: Plant, price: Vector, wind: Vector, settings: Settings) -> tuple[Vector, str]:
    """The level after each period, and the name of the method."""
    if settings.solver is None and (schedule := proven_schedule(plant, price, wind, plant.energy_min)):
        return schedule.level, merit_order.NAME
    instance = load_instance("prescient", asdict(plant) | {"price": price, "wind": wind})
    solution = solve_with(instance, settings)
    return as_array(instance.level), f"{solution.solver} ({solution.problem_class})"
