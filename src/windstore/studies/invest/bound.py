"""The ceiling on the NPV of any size, on a project's terms."""

from typing import NamedTuple, cast

import numpy as np

from windstore.methods.ceiling import Ceiling, ceiling
from windstore.methods.subhorizons import Subhorizon
from windstore.runtime.arrays import Vector
from windstore.studies.invest import terms
from windstore.studies.invest.trials import Trials
from windstore.studies.owner.options import Project

_LEAST_WORTH = 1e-9  # a toll for the whole life leaves revenue worth 0, and more than its worth is still a bound


class _ContractPay(NamedTuple):
    """Contracts pay for power that the `line` can carry, and that the store can hold for some `hours`.

    That is concave in the size, as a subhorizon's revenue is, so the ceiling can take it as one more.
    """

    for_each_mw: float
    line: float
    hours: float

    def revenue(self, size: Vector) -> tuple[float, Vector]:
        limits = (self.line, (0, 0)), (size[0], (1, 0)), (size[1] / self.hours, (0, 1 / self.hours))
        power, slopes = min(limits)
        return self.for_each_mw * float(power), self.for_each_mw * np.array(slopes)


def npv_ceiling(project: Project, trials: Trials, start: Vector) -> Ceiling:
    """A floor never pays more than its whole amount, so that is counted on top of the revenue."""
    earning, (worth, costs) = trials.earning, terms.unit_values(project)
    contracts = []
    if terms.has_contract(project):
        worth = max(worth, _LEAST_WORTH)
        pay = _ContractPay(terms.contract_value(project) / worth, earning.plant.export_limit, _shortest(trials))
        contracts.append(cast(Subhorizon, pay))
    for_each_mwh = earning.weights[0] * earning.starting_cost
    alone = float(earning.weights @ earning.farm_alone.sum(axis=1) - for_each_mwh * project.energy_min)
    costs, least = costs + np.array([0, worth * for_each_mwh]), np.array(trials.least)
    bounds = earning.foresight([size.built(earning.plant) for size in trials.outcomes])
    return max(ceiling([*subhorizons, *contracts], alone, worth, costs, start, least) for subhorizons in bounds)


def contract_notes(project: Project, trials: Trials) -> list[str]:
    if not terms.has_contract(project):
        return []
    shortest = _shortest(trials)
    covers = (
        "The ceiling takes the contract to pay only for power that the connection can carry, and that the store can "
        f"hold for {shortest:g} h."
    )
    loose = " It counts the whole floor on top of the revenue, and so is loose." * bool(project.floor)
    favours = (
        "The contract pays the same for a MW of any duration, which favours short stores. "
        "A real offer is for one duration, so give that as --hours."
    )
    return [favours] * any(size.hours > shortest for size in trials.outcomes) + [covers + loose]


def _shortest(trials: Trials) -> float:
    return min(size.hours for size in trials.outcomes)
