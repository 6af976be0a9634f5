"""Fit the offers and rules for one day, and simulate them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from windstore.data import Data
from windstore.errors import InputError
from windstore.methods.offering.days import Days
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.runtime.progress import announce
from windstore.scenario_tools import compare
from windstore.solvers.program import Settings
from windstore.studies.offer.fitting import Fitted, fit
from windstore.studies.offer.history import Date, History
from windstore.studies.offer.inputs import (
    USUAL_SCENARIOS,
    check_draws,
    days_to_test,
    read_problem,
    require_use_beside_test,
)
from windstore.studies.offer.result import OfferResult
from windstore.studies.offer.strategies import baseline_offers, rules_profit, score
from windstore.studies.offer.sweeps import BANDWIDTHS, DRAWN_SWEEPS, OTHER_SWEEPS, sweep_point, usual_sweeps
from windstore.studies.offer.timing import offering_basis
from windstore.studies.offer.tuning import tuned
from windstore.studies.result import Fact, money
from windstore.studies.sweep import Sweeps, run_sweeps, sweep_axes

_PARTED_WAYS = 0.05


def offer(
    data: Data | History,
    *,
    day: Date | None = None,
    realtime_delay: float | None = None,
    test: Data | None = None,
    scenarios: int = USUAL_SCENARIOS,
    choose_bandwidth: bool = False,
    sweep: Sweeps | None = None,
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
) -> OfferResult:
    """Fit the offers and rules, then simulate them beside five baselines and the perfect-foresight bound.

    `data` is `offering` data, or a History with the `day` to offer for. Without `test`, `scenarios` test days are
    drawn from distributions fitted to the data's own. `sweep` maps names to values, or lists names. A history's
    balancing price is known `realtime_delay` minutes after its period starts, as in `backtest`.
    """
    settings = Settings(solver, time_limit)
    check_draws(scenarios, seed)
    if choose_bandwidth and "bandwidth" in (overrides or {}):
        raise InputError("Give --choose-bandwidth, or --set bandwidth, but not both.")
    problem = read_problem(data, day, realtime_delay, overrides or {})
    axes = sweep_axes(sweep, usual_sweeps(problem.values), OTHER_SWEEPS)
    if test is not None and not choose_bandwidth:
        require_use_beside_test(scenarios, seed, sweep_draws=not DRAWN_SWEEPS.isdisjoint(axes))
    # Separate streams, so that the validation set is never the test set.
    test_seed, validation_seed, sweep_seed = np.random.SeedSequence(seed).generate_state(3).tolist()
    tested, test_notes = days_to_test(problem, test, scenarios, test_seed)
    validating = problem.training.draw_like(scenarios, validation_seed) if choose_bandwidth else None
    values, fitted, validation = _fit_rules(problem.values, validating, settings)
    fitted = tuned(fitted) if isinstance(data, History) else fitted
    announce("Simulating")
    profits, gain_from, saturated = score(fitted, tested)
    warnings = _warn_if_flattered(fitted, profits["rules"], tested, choose_bandwidth)
    return OfferResult(
        objective=fitted.objective,
        expected_profit=fitted.expected_profit,
        cvar=fitted.cvar,
        bandwidth=fitted.bandwidth,
        saturation=float(tested.probability @ saturated.mean(axis=1)),
        solver=fitted.solver,
        realised=None if problem.actual is None else _realised(fitted, problem.actual),
        gain_from={part: float(tested.probability @ gains) for part, gains in gain_from.items()},
        currency=problem.currency,
        basis=offering_basis(fitted.controller, problem.training.has_one_price),
        controller=fitted.controller,
        offers=_offer_table(fitted),
        comparison=compare(profits, "rules", probability=tested.probability, tail=fitted.tail_probability),
        profits=pd.DataFrame({"probability": tested.probability} | profits),
        validation=validation,
        sweep=run_sweeps(partial(sweep_point, values, problem.training, tested, sweep_seed, settings), axes),
        notes=(*problem.notes, *test_notes, *warnings),
        inputs=(Fact("data", problem.source), *fitted.inputs, Fact("seed", seed)),
        built_data=values if isinstance(data, History) else None,
    )


def _fit_rules(
    values: dict[str, Any], validating: Days | None, settings: Settings
) -> tuple[dict[str, Any], Fitted, pd.DataFrame | None]:
    """The data used and their optimum. With days to validate on, the bandwidth is the one that does best on them."""
    if validating is None:
        return values, fit(values, settings), None
    tasks = {f"bandwidth = {width:g}": values | {"bandwidth": width} for width in BANDWIDTHS}
    fits = run_all(partial(fit, settings=settings), tasks, "Choosing the bandwidth")
    simulated = [one.utility(rules_profit(one, validating), validating) for one in fits]
    table = pd.DataFrame(
        {"bandwidth": BANDWIDTHS, "objective": [one.objective for one in fits], "simulated": simulated}
    )
    best = fits[int(np.argmax(simulated))]
    return values | {"bandwidth": best.bandwidth}, best, table


def _warn_if_flattered(fitted: Fitted, profits: Vector, tested: Days, bandwidth_was_chosen: bool) -> list[str]:
    simulated = fitted.utility(profits, tested)
    if abs(fitted.objective - simulated) <= _PARTED_WAYS * abs(simulated):
        return []
    advice = "" if bandwidth_was_chosen else " Try --choose-bandwidth."
    return [
        f"The objective, {money(fitted.objective)}, and its simulated value, {money(simulated)}, part ways. "
        f"Trust the simulation.{advice}"
    ]


def _realised(fitted: Fitted, day: Days) -> dict[str, float]:
    return {name: float(profit[0]) for name, profit in score(fitted, day).profits.items()}


def _offer_table(fitted: Fitted) -> pd.DataFrame:
    rules = fitted.controller.offers
    baselines = {
        name: offers for name, offers in baseline_offers(fitted).items() if name not in ("filter", "threshold")
    }
    return pd.DataFrame({"period": np.arange(1, len(rules) + 1), "rules": rules} | baselines)
