"""Run a policy through a history, refitting it on the past as a plant would."""

from typing import NamedTuple

import numpy as np

from windstore.plant.plant import Plant
from windstore.policies.store_or_sell.adaptive import plan, targets_for, worth_before_the_end
from windstore.policies.store_or_sell.budget import as_planned, fit_budget
from windstore.policies.store_or_sell.market_chain import (
    MEMORY_HOURS,
    Market,
    States,
    fit_market,
    periods_in,
    reference_price,
)
from windstore.policies.store_or_sell.operation import Observed, follow
from windstore.policies.store_or_sell.outlook import Outlook
from windstore.policies.store_or_sell.published import Published
from windstore.policies.store_or_sell.surprises import fit_surprises
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce

_MONTH_DAYS = 28


class Spell(NamedTuple):
    """The periods until the next refit, with the market as it was known before them."""

    market: Market
    before: Observed
    periods: Observed
    states: States
    reference: Vector


def fit_spells(series: Observed, start: int, refit: int, step: float) -> list[Spell]:
    """Refit on all that is past every `refit` periods. With no training days, fit once on everything."""
    end, reference, spells = len(series.price), reference_price(series.price, step), []
    stride = refit if start else end
    for first in range(start, end, stride):
        announce(f"Fitting the market: {(first - start) / (end - start):.0%}")
        history, last = series.cut(0, first or end), min(end, first + stride)
        market = fit_market(history, reference[: len(history.price)], step)
        lead = min(first, periods_in(MEMORY_HOURS, step))
        with_lead = market.classes.states(series.cut(first - lead, last), reference[first - lead : last])
        states = States(*(column[lead:] for column in with_lead))
        spells.append(Spell(market, history, series.cut(first, last), states, reference[first:last]))
    return spells


def adaptive_levels(plant: Plant, spells: list[Spell]) -> Vector:
    """The level after each period, from a store at its floor."""
    paths, level, budget, next_hurdle = [], plant.energy_min, None, -np.inf
    periods_left = sum(len(spell.reference) for spell in spells)
    for spell in spells:
        if spell.periods.seconds[0] >= next_hurdle:
            budget = fit_budget(plant, spell.before.price, spell.before.wind, budget)
            next_hurdle = spell.periods.seconds[0] + 86400 * _MONTH_DAYS
        policy = plan(plant, spell.market, spell.before, budget)
        countdown = periods_left - 1 - np.arange(len(spell.reference))
        worth = worth_before_the_end(policy, spell.market, spell.states, countdown) * spell.reference[:, None]
        targets, periods_left = targets_for(policy, worth, spell.periods.price), countdown[-1]
        paths.append(follow(plant, spell.periods, targets, level, budget))
        level = float(paths[-1][-1])
    return np.concatenate(paths)


class Month(NamedTuple):
    """Four weeks for the lookahead policy, with what it learnt before them and what it expected on each day."""

    before: Observed
    periods: Observed
    outlook: Outlook


def fit_months(series: Observed, start: int, step: float, published: Published) -> list[Month]:
    """Refit on all that is past every four weeks. With no training days, always fit on everything."""
    months, stride = [], periods_in(24 * _MONTH_DAYS, step)
    for first in range(start, len(series.price), stride):
        history, periods = series.cut(0, first if start else None), series.cut(first, first + stride)
        outlook = Outlook(published, fit_surprises(history, published), periods, last_period=int(series.seconds[-1]))
        months.append(Month(history, periods, outlook))
    return months


def lookahead_levels(plant: Plant, months: list[Month]) -> Vector:
    """The level after each period, from a store at its floor."""
    paths, level, budget = [], plant.energy_min, None
    for month in months:
        budget = fit_budget(plant, month.before.price, month.before.wind, budget)
        targets = month.outlook.targets(as_planned(plant, budget))
        paths.append(follow(plant, month.periods, targets, level, budget))
        level = float(paths[-1][-1])
    return np.concatenate(paths)
