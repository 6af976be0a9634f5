"""Run the adaptive policy through a history, refitting it on the past as a plant would."""

from typing import NamedTuple

import numpy as np

from windstore.arrays import Vector
from windstore.plant import Plant
from windstore.policies.store_or_sell.adaptive import plan, targets_in
from windstore.policies.store_or_sell.market_chain import (
    MEMORY_HOURS,
    Market,
    States,
    fit_market,
    periods_in,
    reference_price,
)
from windstore.policies.store_or_sell.operation import Observed, follow
from windstore.progress import announce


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
        spells.append(Spell(market, history.cut(-1), series.cut(first, last), states, reference[first:last]))
    return spells


def adaptive_levels(plant: Plant, spells: list[Spell]) -> Vector:
    """The level after each period, from an empty store."""
    paths, level = [], 0.0
    for spell in spells:
        policy = plan(plant, spell.market, spell.before)
        targets = targets_in(policy, spell.states, spell.periods.price, spell.reference)
        paths.append(follow(plant, spell.periods.wind, targets, level))
        level = float(paths[-1][-1])
    return np.concatenate(paths)
