"""The schedule that earns the most with perfect foresight, by the fastest method that is exact."""

from dataclasses import asdict

from windstore.data import load_instance
from windstore.data.components import as_array
from windstore.methods.prescient.cycle_budget import proven_schedule
from windstore.methods.prescient.schedule import NAME
from windstore.methods.solving import solve_with
from windstore.plant.meter import Meter
from windstore.plant.plant import Plant, Schedule
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Settings


def best_schedule(
    plant: Plant, price: Vector, wind: Vector, settings: Settings, start: float | None = None
) -> tuple[Schedule[Vector], str]:
    """From the floor or another `start`, with the name of the method."""
    start = plant.energy_min if start is None else start
    if settings.solver is None and (schedule := proven_schedule(plant, price, wind, start)):
        return schedule, NAME
    instance = load_instance("prescient", asdict(plant) | {"price": price, "wind": wind, "initial_energy": start})
    solution = solve_with(instance, settings)
    schedule = Meter(plant, price, wind).schedule_along(as_array(instance.level), start)
    return schedule, f"{solution.solver} ({solution.problem_class})"
