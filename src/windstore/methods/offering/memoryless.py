"""`offering` with no wind rule, no memory and no price impact, written as matrices. Tests hold it equal to the model.

A backtest solves that case for each day, and Pyomo would spend most of the time on building it. A linear expression
is a sparse matrix here, with a row for each of its indices and a column for each variable. Numbers in brackets are
the model's.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.methods.offering.days import Days
from windstore.methods.offering.foresight import Terms
from windstore.plant.store import Store
from windstore.runtime.arrays import Vector
from windstore.solvers import highs
from windstore.solvers.linear import LinearModel
from windstore.solvers.program import Settings

_SERIES = 3  # the day-ahead price, the balancing price and the wind


class Stance(NamedTuple):
    """The model's parameters of these names."""

    bandwidth: float
    expectation_weight: float
    tail_probability: float
    price_delay: int


class Rules(NamedTuple):
    """The optimum, with each scenario's profit. The last three are laid out as in an OfferController."""

    objective: float
    profits: Vector
    offers: Vector
    forecast: Vector
    nominal: Vector
    weights: Vector


class _Rule(NamedTuple):
    """By period, but for the `weight`, which is by period and series."""

    nominal: sparse.csr_array
    weight: sparse.csr_array
    swing: sparse.csr_array


class _Errors:
    """By period and series, the error that the rules may use: that of the period `seen`, if it `is_usable`."""

    def __init__(self, days: Days, stance: Stance) -> None:
        series, (scenarios, periods) = np.array(days[:_SERIES]), days.wind.shape
        self.forecast = days.probability @ series
        self.seen = np.arange(periods)[:, None] - np.array([0, stance.price_delay, 0])
        place = np.arange(_SERIES), self.seen.clip(0)
        mean = self.forecast[place]
        self.is_usable = (self.seen >= 0) & (np.abs(mean) > 1e-9)
        self.radius = _by_period(stance.bandwidth * np.abs(mean)[None])
        self.in_scenarios = _by_period(self.is_usable * (series.swapaxes(0, 1)[:, *place] - mean))
        self.repeated = _by_period(np.ones((scenarios, periods, 1)))

    def value_of(self, rule: _Rule) -> sparse.csr_array:
        """By scenario and period."""
        return self.repeated @ rule.nominal + self.in_scenarios @ rule.weight


def best_rules(
    store: Store, terms: Terms, stance: Stance, days: Days, offer_range: tuple[Vector, Vector], settings: Settings
) -> Rules:
    errors, (scenarios, periods) = _Errors(days, stance), days.wind.shape
    model = LinearModel(most_columns=periods * (3 + 6 * _SERIES + 2 * scenarios) + 1 + scenarios)
    offer = model.variables(periods, *offer_range)
    charge, discharge = _robust_flows(model, store, errors)
    flows = errors.value_of(charge), errors.value_of(discharge)
    profit, sure = _profits(model, store, terms, days, errors.repeated @ offer, *flows, not stance.price_delay)
    utility = _blend_with_cvar(model, stance, days.probability, profit, sure)
    program = model.maximising(utility, stance.expectation_weight * float(days.probability @ sure))
    # Resting the store is feasible, and from there the primal method needs a quarter of the dual's iterations.
    objective, x, _ = highs.solve(program, replace(settings, options=highs.PRIMAL_SIMPLEX)).optimum(
        "The rules could not be found"
    )
    x = model.point(x.clip(program.lower, program.upper))

    nominal, weights = np.zeros((3, periods)), np.zeros((3, periods, _SERIES, periods))
    period, series = np.nonzero(errors.is_usable)
    for row, rule in enumerate((charge, discharge), 1):
        nominal[row] = rule.nominal @ x
        weights[row, period, series, errors.seen[period, series]] = (rule.weight @ x)[errors.is_usable.ravel()]
    return Rules(-objective, profit @ x + sure, offer @ x, errors.forecast, nominal, weights)


def _robust_flows(model: LinearModel, store: Store, errors: _Errors) -> tuple[_Rule, _Rule]:
    """The rules for charge and discharge, which keep all the limits in the whole box."""
    periods = len(errors.seen)

    def weight_and_swing() -> tuple[sparse.csr_array, sparse.csr_array]:
        most = np.where(errors.is_usable.ravel(), np.inf, 0)
        upper_dual, lower_dual = (model.variables(len(most), 0, most) for _ in range(2))
        return upper_dual - lower_dual, errors.radius @ (upper_dual + lower_dual)

    def inflow(charge: sparse.csr_array, discharge: sparse.csr_array) -> sparse.csr_array:
        return store.step_hours * (store.charge_efficiency * charge - discharge / store.discharge_efficiency)

    charge, discharge = (_Rule(model.variables(periods, 0, np.inf), *weight_and_swing()) for _ in range(2))
    (weight, swing), so_far = weight_and_swing(), sparse.csr_array(np.tri(periods))
    gained = _Rule(so_far @ inflow(charge.nominal, discharge.nominal), weight, so_far @ swing)  # (2) and (11)
    model.require(gained.weight - inflow(charge.weight, discharge.weight), 0, 0)  # (3)
    room = store.energy_min - store.initial_energy, store.energy_max - store.initial_energy
    for rule, floor, ceiling in (
        (charge, 0, store.charge_limit),
        (discharge, 0, store.discharge_limit),
        (gained, *room),
    ):
        model.require(rule.nominal - rule.swing, lower=floor)  # (5)
        model.require(rule.nominal + rule.swing, upper=ceiling)  # (6)
    return charge, discharge


def _profits(
    model: LinearModel,
    store: Store,
    terms: Terms,
    days: Days,
    offer: sparse.csr_array,
    charge: sparse.csr_array,
    discharge: sparse.csr_array,
    may_spill: bool,
) -> tuple[sparse.csr_array, Vector]:
    """(9) From amounts by scenario and period, each scenario's profit: its decided part, and its sure part."""
    wind, down, up = days.wind.ravel(), days.down_price.ravel(), days.up_price.ravel()
    spillable, two_priced = (down < 0) & may_spill, up > down
    spilt = model.variables_where(spillable, 0, wind[spillable])
    shortfall, beyond_wind = model.variables_where(two_priced, 0, np.inf), discharge - charge - spilt
    model.require((shortfall + beyond_wind - offer)[two_priced], lower=-wind[two_priced])  # (8)
    pay = (
        (days.day_ahead_price.ravel() - down, offer),
        (down, beyond_wind),
        (down - up, shortfall),
        (terms.energy_value * store.charge_efficiency, charge),
        (-terms.energy_value / store.discharge_efficiency - terms.degradation_cost, discharge),
    )
    hours = np.full(len(wind), store.step_hours)
    parts = [_by_scenario(hours * price, len(days.wind)) @ amount for price, amount in pay]
    return sum(parts[1:], parts[0]), store.step_hours * (days.down_price * days.wind).sum(axis=1)


def _blend_with_cvar(
    model: LinearModel, stance: Stance, probability: Vector, profit: sparse.csr_array, sure: Vector
) -> Vector:
    """(1) The weight of each variable in the objective."""
    mean = probability @ profit
    if stance.expectation_weight == 1:
        return mean
    value_at_risk, tail_loss = model.variables(1, -np.inf, np.inf), model.variables(len(sure), 0, np.inf)
    model.require(tail_loss + profit - value_at_risk[np.zeros(len(sure), dtype=int)], lower=-sure)  # (10)
    cvar = np.ones(1) @ value_at_risk - probability @ tail_loss / min(stance.tail_probability, probability.sum())
    return np.asarray(stance.expectation_weight * mean + (1 - stance.expectation_weight) * cvar)


def _by_period(factors: Vector) -> sparse.csr_array:
    """From factors by scenario, period and item: what sums a period's items, for each scenario and period."""
    scenarios, periods, items = factors.shape
    columns, starts = np.tile(np.arange(periods * items), scenarios), np.arange(0, factors.size + 1, items)
    return sparse.csr_array((factors.ravel(), columns, starts))


def _by_scenario(factors: Vector, scenarios: int) -> sparse.csr_array:
    """What sums each scenario's periods, with these factors."""
    count = len(factors)
    return sparse.csr_array((factors, np.arange(count), np.arange(0, count + 1, count // scenarios)))
