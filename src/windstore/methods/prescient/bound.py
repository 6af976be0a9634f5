"""The schedule that earns the most with perfect foresight, by the fastest method that is exact."""

import numpy as np

from windstore.data import load_instance
from windstore.data.components import as_array
from windstore.methods.prescient.cycle_budget import proven_schedule
from windstore.methods.prescient.schedule import NAME
from windstore.methods.solving import solve_with
from windstore.plant.meter import Meter
from windstore.plant.plant import Schedule, has_contract, model_data
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Settings


def best_schedule(meter: Meter, settings: Settings, start: float) -> tuple[Schedule[Vector], str]:
    """For the meter's series, with the name of the method."""
    plant, price, wind = meter.plant, np.asarray(meter.price), np.asarray(meter.wind)
    if settings.solver is None and (schedule := proven_schedule(plant, price, wind, start, credit=meter.credit)):
        return schedule, NAME
    series = {"price": price, "wind": wind} | ({"credit": meter.varying_credit} if has_contract(plant) else {})
    instance = load_instance("prescient", model_data(plant) | series | {"initial_energy": start})
    solution = solve_with(instance, settings)
    return meter.schedule_along(as_array(instance.level), start), f"{solution.solver} ({solution.problem_class})"
