"""How the offers respond to one thing at a time."""

from typing import Any

import numpy as np

from windstore.errors import InputError
from windstore.methods.offering.days import Days
from windstore.scenario_tools import estimate, price_scenarios, scenarios_with_correlation
from windstore.solvers.program import Settings
from windstore.studies.offer.fitting import fit
from windstore.studies.offer.strategies import score

BANDWIDTHS = (0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1)
_SIGMAS = (0.1, 0.2, 0.3, 0.4, 0.5)
DRAWN_SWEEPS = frozenset({"day_ahead_sigma", "balancing_sigma", "wind_correlation"})
OTHER_SWEEPS = (
    "tail_probability",
    "charge_limit",
    "discharge_limit",
    "energy_value",
    "degradation_cost",
    "causal",
    "rule_memory",
    "price_delay",
    "price_impact",
)


def usual_sweeps(values: dict[str, Any]) -> dict[str, Any]:
    low, high = values["energy_min"], values["energy_max"]
    sigmas = (
        {}
        if "up_price" in values or "down_price" in values
        else {"day_ahead_sigma": _SIGMAS, "balancing_sigma": _SIGMAS}
    )
    return {
        "expectation_weight": (0, 0.25, 0.5, 0.75, 0.9, 1),
        "bandwidth": BANDWIDTHS,
        **sigmas,
        "wind_correlation": (0, 0.5, 0.8, 0.95),
        "energy_max": [low + (high - low) * share for share in (0.25, 0.5, 1, 2, 4)],
        "initial_energy": np.linspace(low, high, 5).tolist(),
    }


def sweep_point(
    values: dict[str, Any], training: Days, tested: Days, seed: int, settings: Settings, name: str, value: float
) -> list[dict[str, Any]]:
    if name in DRAWN_SWEEPS:
        tested = _redrawn(tested, training, name, value, seed + 1)
        values = values | _redrawn(training, training, name, value, seed).as_data()
    elif name == "energy_max":  # the store starts as full, in proportion, as it did
        low, span = values["energy_min"], values["energy_max"] - values["energy_min"]
        share = (values["initial_energy"] - low) / span if span else 0
        values = values | {name: value, "initial_energy": min(value, low + share * (value - low))}
    else:
        values = values | {name: value}
    fitted = fit(values, settings)
    profits, _, saturated = score(fitted, tested)
    rules = estimate(profits["rules"], probability=tested.probability, tail=fitted.tail_probability)
    means = {strategy: float(tested.probability @ profit) for strategy, profit in profits.items()}
    wind_energy = fitted.controller.store.step_hours * tested.probability @ tested.wind.sum(axis=1) or np.nan
    return [
        {"objective": fitted.objective, "expected_profit": fitted.expected_profit, "cvar": fitted.cvar}
        | means
        | {"rules_low": rules.low, "rules_high": rules.high, "rules_cvar": rules.cvar}
        | {"saturation": float(tested.probability @ saturated.mean(axis=1))}
        | {f"{strategy}_per_mwh": mean / wind_energy for strategy, mean in means.items()}
    ]


def _redrawn(days: Days, training: Days, name: str, value: float, seed: int) -> Days:
    """The same days with one series drawn afresh, around the training scenarios' own."""
    count, weights = len(days.wind), training.probability
    try:
        if name == "wind_correlation":
            return days._replace(
                wind=scenarios_with_correlation(training.wind, value, count, probability=weights, seed=seed)
            )
        if name == "day_ahead_sigma":
            return days._replace(
                day_ahead_price=price_scenarios(weights @ training.day_ahead_price, value, count, seed=seed)
            )
        price = price_scenarios(weights @ training.balancing_price, value, count, seed=seed)
    except ValueError as error:
        raise InputError(f"{error}.") from None
    return days._replace(balancing_price=price, up_price=price, down_price=price)
