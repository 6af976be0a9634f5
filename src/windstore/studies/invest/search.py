"""Which sizes to try: a coarse grid, and then ever closer around the best. What the user lists stays as given."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from windstore.errors import InputError
from windstore.runtime.limits import require_few_points
from windstore.studies.invest import terms
from windstore.studies.invest.trials import Size, Trials
from windstore.studies.owner.options import Project

_SHARES_OF_LINE, _HOURS = (0.1, 0.25, 0.5, 1), (1, 2, 3, 4, 6, 8)
_LEAST_SHARE = 0.001  # of the line: a store so small that it has the best hours to itself
LEAST_HOURS, MOST_HOURS = 0.25, 96
_CLOSE_ENOUGH = 1.13  # the ratio between neighbours at which a search stops
_WORTH_TRYING = 0.005  # of the money at stake: the least gain for which a size is run
_MOST_ROUNDS = 10

Score = Callable[[Size], float]


def first_sizes(project: Project, line: float) -> list[Size]:
    if project.hours is not None and project.capacity is not None:
        raise InputError("Give the sizes to try as --hours or as --capacity, but not both.")
    powers = _listed(project.power_rating, [share * line for share in _SHARES_OF_LINE])
    if terms.has_contract(project) and max(powers) > line:
        raise InputError(
            f"--power-rating is {max(powers):g}, but the connection carries {line:g} MW. "
            "A toll or a floor cannot be paid on more than that."
        )
    sizes = [size for power in powers for size in _sizes_at(project, power, _HOURS)]
    require_few_points("The search", sizes)
    return sizes


def _sizes_at(project: Project, power: float, usual_hours: Sequence[float]) -> list[Size]:
    if project.capacity is None:
        return [Size.lasting(power, hours) for hours in _listed(project.hours, usual_hours)]
    return [Size(power, energy) for energy in _listed(project.capacity, ())]


def _listed(given: float | Sequence[float] | None, usual: Sequence[float]) -> list[float]:
    return np.unique(np.array(usual if given is None else given, dtype=float)).tolist()


class Search:
    """Refines the power and the duration, each unless the project lists it."""

    def __init__(self, project: Project, trials: Trials) -> None:
        self.project, self.trials, plant = project, trials, trials.earning.plant
        self.least_power = _LEAST_SHARE * plant.export_limit
        self.most_power = max(plant.export_limit, plant.import_limit + float(trials.earning.wind.max()))
        self.least_hours = 0.0
        if terms.has_contract(project):  # it pays for each MW, however short the store and however narrow the line
            self.most_power, self.least_hours = plant.export_limit, min(size.hours for size in trials.outcomes)
        self.npv, self.break_even = cache(self._npv), cache(self._break_even)
        self.varies_hours = project.hours is None and project.capacity is None
        # Where revenue is proportional to power all the way, the grid already has the best.
        is_proportional = trials.free_power >= self.most_power and project.capacity is None
        self.varies_power = project.power_rating is None and not is_proportional

    def refine(self, under_foresight: Size) -> None:
        """First for the break-even cost, which may find a small store that pays, and then for the NPV."""
        if not (self.varies_power or self.varies_hours):
            return
        self._add(self._near(under_foresight))
        # Each further MW adds less than the one before, so the smallest store is the first to pay.
        small, best = self.trials.free_power or self.least_power, self._best(self.break_even)
        if self.varies_power and self.project.capacity is None and small < best.power:
            self._add(_sizes_at(self.project, small, _HOURS if self.trials.free_power else [best.hours]))
        self._climb(self.break_even, with_power=self.project.capacity is not None)
        if self.npv(self._best(self.npv)) > 0:
            self._climb(self.npv, with_power=True)

    def _add(self, sizes: list[Size]) -> bool:
        return self.trials.add(size for size in sizes if size.hours >= self.least_hours)

    def _npv(self, size: Size) -> float:
        return terms.flows(self.project, self.trials.outcomes[size].candidate).npv

    def _break_even(self, size: Size) -> float:
        return terms.worth_of_capacity(self.project, self.trials.outcomes[size].candidate)

    def _best(self, score: Score) -> Size:
        """Of sizes that tie, the most powerful."""
        scores = {size: score(size) for size in self.trials.outcomes}
        top = max(scores.values())
        tied = (size for size, value in scores.items() if value >= top - 1e-9 * abs(top))
        return max(tied, key=lambda size: size.power)

    def _near(self, size: Size) -> list[Size]:
        """The sizes nearest to this one that the project allows."""
        if not (0 < size.power < math.inf and 0 < size.energy < math.inf):
            return []
        hours = _rounded(min(max(size.hours, LEAST_HOURS, self.least_hours), MOST_HOURS))
        if self.varies_power:
            return _sizes_at(self.project, min(_rounded(size.power), self.most_power), [hours])
        power = min({tried.power for tried in self.trials.outcomes}, key=lambda power: abs(power - size.power))
        return _sizes_at(self.project, power, [hours])

    def _climb(self, score: Score, with_power: bool) -> None:
        for _ in range(_MOST_ROUNDS):
            best = self._best(score)
            capital = terms.capital(self.project, self.trials.outcomes[best].candidate)
            worthwhile = _WORTH_TRYING * (abs(score(best)) + (capital if score is self.npv else 0))
            around = self._other_durations(best, score, worthwhile) if self.varies_hours else []
            around += self._other_powers(best, score, worthwhile) if self.varies_power and with_power else []
            if not self._add(around):
                return

    def _other_durations(self, best: Size, score: Score, worthwhile: float) -> list[Size]:
        tried = {size.hours: score(size) for size in self.trials.outcomes if size.power == best.power}
        durations = _next_to(best.hours, tried, worthwhile, LEAST_HOURS, MOST_HOURS)
        return [Size.lasting(best.power, hours) for hours in durations]

    def _other_powers(self, best: Size, score: Score, worthwhile: float) -> list[Size]:
        """At the same duration, and at the same capacity, since either may be what limits the store."""
        sizes, limits = [], (worthwhile, self.least_power, self.most_power)
        if self.project.capacity is None:
            tried = {size.power: score(size) for size in self.trials.outcomes if size.hours == best.hours}
            sizes += [Size.lasting(power, best.hours) for power in _next_to(best.power, tried, *limits)]
        if self.project.hours is None:
            tried = {size.power: score(size) for size in self.trials.outcomes if size.energy == best.energy}
            sizes += [Size(power, best.energy) for power in _next_to(best.power, tried, *limits)]
        return sizes


def _next_to(best: float, scores: Mapping[float, float], worthwhile: float, least: float, most: float) -> list[float]:
    """On each side of the best value, one about half way to its neighbour, but within a factor of two or three.

    A side that promises too little is left.
    """
    below = max((value for value in scores if best / 3 < value < best), default=best / 3)
    above = min((value for value in scores if best < value < 2 * best), default=2 * best)
    found = []
    for near, far in ((below, above), (above, below)):
        if max(near / best, best / near) > _CLOSE_ENOUGH and _most_gain(scores, far, best, near) > worthwhile:
            found.append(min(max(_round_number_within(*sorted((near, best))), least), most))
    return [value for value in found if value not in scores]


def _most_gain(scores: Mapping[float, float], far: float, best: float, near: float) -> float:
    """Between `best` and `near`. The score is about concave, so it stays below the chords on both sides, extended."""
    width, rise = abs(near - best), (scores[best] - scores.get(far, -math.inf)) / abs(best - far)
    beyond = [value for value in scores if (value - near) * (near - best) > 0]
    if near not in scores or not beyond or math.isinf(rise):
        return rise * width
    outer = min(beyond, key=lambda value: abs(value - near))
    loss, fall = scores[best] - scores[near], (scores[near] - scores[outer]) / abs(outer - near)
    if fall * width <= loss:  # it is not concave here, so the outer chord says nothing
        return rise * width
    return rise * (fall * width - loss) / (rise + fall)


def _round_number_within(low: float, high: float) -> float:
    """Near the middle. Owners build round sizes, and prices change on the hour.

    One that is close enough to both ends comes first, since it ends the search.
    """
    middle = (low + high) / 2
    choices = [_rounded(middle, digits) for digits in (1, 2, 3)]
    central = [choice for choice in choices if abs(choice - middle) <= 0.3 * (high - low)]
    final = [choice for choice in central if max(high / choice, choice / low) <= _CLOSE_ENOUGH]
    return (final or central or [middle])[0]


def _rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")
