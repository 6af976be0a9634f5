"""The offers for one day, and what they earn on test scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from windstore.data import Data, format_dat, load_parameters, read_data, source_name
from windstore.errors import InputError, require_whole
from windstore.execution import run_all
from windstore.policies.rules import OfferController
from windstore.policies.storage import policy_json
from windstore.progress import announce
from windstore.scenario_tools import compare, estimate, price_scenarios, scenarios_with_correlation
from windstore.solvers.program import Settings
from windstore.studies.offer.days import Days
from windstore.studies.offer.history import History, Past, as_date
from windstore.studies.offer.strategies import BASELINES, Fitted, baseline_offers, fit, rules_profit, score
from windstore.studies.result import Fact, Result, number
from windstore.studies.solve import solver_facts
from windstore.studies.sweep import Sweeps, run_sweeps, sweep_axes

BANDWIDTHS = (0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1)
_SIGMAS = (0.1, 0.2, 0.3, 0.4, 0.5)
_PARTED_WAYS = 0.05
_MOST_SCENARIOS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class OfferResult(Result):
    """`objective` is the model's, and is not money. `simulated` has each strategy's mean profit on the test set.

    `comparison` adds intervals, tails and the rules' gain over each. `saturation` is the share of periods in which
    the saturation block acted. `realised` is the profit on the real day, when a history holds it.
    """

    _title: ClassVar[str] = "What should wind and storage offer a day ahead?"

    objective: float
    expected_profit: float
    cvar: float
    bandwidth: float
    saturation: float
    solver: str
    realised: dict[str, float] | None
    controller: OfferController = field(repr=False)
    offers: pd.DataFrame = field(repr=False)
    comparison: pd.DataFrame = field(repr=False)
    profits: pd.DataFrame = field(repr=False)
    validation: pd.DataFrame | None = field(repr=False)
    sweep: pd.DataFrame | None = field(repr=False)
    _built: dict[str, Any] | None = field(repr=False)

    @property
    def simulated(self) -> dict[str, float]:
        return dict(zip(self.comparison.strategy, self.comparison["mean"].tolist(), strict=True))

    @property
    def answer(self) -> str:
        return f"On {len(self.profits):,} test scenarios, {against_best_baseline(self.comparison)}"

    def tables(self) -> dict[str, pd.DataFrame]:
        return self._present("offers", "comparison", "profits", "validation", "sweep")

    def _summary(self) -> dict[str, Any]:
        keys = "objective", "simulated", "expected_profit", "cvar", "bandwidth", "saturation", "solver", "realised"
        return {key: getattr(self, key) for key in keys} | {n: t for n, t in self.tables().items() if n != "profits"}

    def _facts(self) -> list[Fact]:
        return [
            Fact("objective", self.objective, "$", "The model's, which is not money"),
            Fact("bandwidth", self.bandwidth),
            Fact("saturation", 100 * self.saturation, "%", "Of periods, in which the saturation block acted"),
            *(
                Fact(f"realised {name}", profit, "$", "On the real day")
                for name, profit in (self.realised or {}).items()
            ),
            *solver_facts(self.solver, 0.0),
        ]

    def _highlights(self) -> dict[str, pd.DataFrame]:
        shown = {"Offers [MW]": self.offers, "Profit [$], with 95% intervals": for_screen(self.comparison)}
        if self.validation is not None:
            shown["Bandwidths on the validation set [$]"] = self.validation
        if self.sweep is not None:
            shown["Sweeps [$]"] = self.sweep[["parameter", "value", "objective", "rules", "rules_cvar", *BASELINES]]
        return shown

    def _attachments(self) -> dict[str, str]:
        built = {} if self._built is None else {"offering.dat": format_dat("offering", self._built)}
        return {"controller.json": policy_json(self.controller)} | built


def against_best_baseline(comparison: pd.DataFrame) -> str:
    rows = comparison.set_index("strategy")
    best = str(rows["mean"][list(BASELINES)].idxmax())
    gain, low, high = (rows[f"relative_gain{part}"][best] for part in ("", "_low", "_high"))
    earned = f"the rules earn {number(float(rows['mean']['rules']))} a day on average"
    if np.isnan(gain):
        return f"{earned}."
    interval = "" if np.isnan(low) else f" (95% interval {low:+.1%} to {high:+.1%})"
    return f"{earned}: {gain:+.1%} against the best baseline, {best}{interval}."


def for_screen(comparison: pd.DataFrame) -> pd.DataFrame:
    shown = comparison[["strategy", "mean", "low", "high", "value_at_risk", "cvar"]]
    return shown.assign(**{"rules' gain [%]": 100 * comparison.relative_gain})


def offer(
    data: Data | History,
    *,
    day: Any = None,
    test: Data | None = None,
    scenarios: int = 10_000,
    choose_bandwidth: bool = False,
    sweep: Sweeps | None = None,
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
) -> OfferResult:
    """Fit the offers and rules, then simulate them beside three baselines and the perfect-foresight bound.

    `data` is `offering` data, or a History with the `day` to offer for. Without `test`, `scenarios` test days are
    drawn from distributions fitted to the data's own. `sweep` maps names to values, or lists names.
    """
    settings = Settings(solver, time_limit)
    require_whole(0, scenarios=scenarios, seed=seed)
    if not 2 <= scenarios <= _MOST_SCENARIOS:
        raise InputError(f"--scenarios is {scenarios:,}, and must be from 2 to {_MOST_SCENARIOS:,}.")
    if isinstance(data, History) != (day is not None):
        raise InputError("--day says which day of a history to offer for, so give both or neither.")
    notes: list[str] = []
    actual = None
    if isinstance(data, History):
        past, date = Past(data), as_date(day, "--day")
        values = read_data("offering", past.data_for(date), **(overrides or {}))
        actual, notes, source = past.actual(date), past.notes, f"the history before {date}"
    else:
        values, source = read_data("offering", data, **(overrides or {})), source_name(data)
    parameters = load_parameters("offering", values)
    training = Days.from_parameters(parameters)
    axes = sweep_axes(sweep, _usual_sweeps(values), _OTHER_SWEEPS)
    # Separate streams, so that the validation set is never the test set.
    test_seed, validation_seed, sweep_seed = np.random.SeedSequence(seed).generate_state(3).tolist()
    if test is None:
        tested = training.draw_like(scenarios, test_seed)
        notes.append(
            "The test scenarios are drawn from distributions fitted to the model's own, and share their errors."
        )
    else:
        tested = _read_test(test, values, training)

    validation = None
    if choose_bandwidth:
        fitted, validation = _best_bandwidth(values, training.draw_like(scenarios, validation_seed), settings)
        values = values | {"bandwidth": fitted.bandwidth}
    else:
        fitted = fit(values, settings)
    announce("Simulating")
    profits, saturated = score(fitted, tested)
    simulated = fitted.utility(profits["rules"], tested)
    if abs(fitted.objective - simulated) > _PARTED_WAYS * abs(simulated):
        advice = "" if choose_bandwidth else " Try --choose-bandwidth."
        notes.append(
            f"The objective, {number(fitted.objective)}, and its simulated value, {number(simulated)}, part ways. "
            f"Trust the simulation.{advice}"
        )
    baselines = {name: offers for name, offers in baseline_offers(fitted).items() if name != "filter"}
    return OfferResult(
        objective=fitted.objective,
        expected_profit=fitted.expected_profit,
        cvar=fitted.cvar,
        bandwidth=fitted.bandwidth,
        saturation=float(tested.probability @ saturated.mean(axis=1)),
        solver=fitted.solver,
        realised=None if actual is None else {name: float(x[0]) for name, x in score(fitted, actual)[0].items()},
        controller=fitted.controller,
        offers=pd.DataFrame({"period": list(parameters.PERIODS), "rules": fitted.controller.offers} | baselines),
        comparison=compare(profits, "rules", probability=tested.probability, tail=fitted.tail_probability),
        profits=pd.DataFrame({"probability": tested.probability} | profits),
        validation=validation,
        sweep=run_sweeps(partial(_sweep_point, values, training, tested, sweep_seed, settings), axes),
        notes=tuple(notes),
        _inputs=(Fact("data", source), *fitted.inputs, Fact("seed", seed)),
        _built=values if isinstance(data, History) else None,
    )


def _read_test(test: Data, values: dict[str, Any], training: Days) -> Days:
    """A test file needs only its scenarios: the plant is the model's."""
    plant = {name: value for name, value in values.items() if np.isscalar(value) and name != "periods"}
    days = Days.from_parameters(load_parameters("offering", test, **plant))
    if days.wind.shape[1] != training.wind.shape[1]:
        raise InputError(
            f"{source_name(test)} has {days.wind.shape[1]} periods, and the offers {training.wind.shape[1]}."
        )
    return days


def _best_bandwidth(values: dict[str, Any], days: Days, settings: Settings) -> tuple[Fitted, pd.DataFrame]:
    tasks = {f"bandwidth = {width:g}": values | {"bandwidth": width} for width in BANDWIDTHS}
    fits = run_all(partial(fit, settings=settings), tasks, "Choosing the bandwidth")
    simulated = [one.utility(rules_profit(one, days)[0], days) for one in fits]
    table = pd.DataFrame(
        {"bandwidth": BANDWIDTHS, "objective": [one.objective for one in fits], "simulated": simulated}
    )
    return fits[int(np.argmax(simulated))], table


_OTHER_SWEEPS = ("tail_probability", "charge_limit", "discharge_limit", "energy_value", "degradation_cost", "causal")


def _usual_sweeps(values: dict[str, Any]) -> dict[str, Any]:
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


def _sweep_point(
    values: dict[str, Any], training: Days, tested: Days, seed: int, settings: Settings, name: str, value: float
) -> list[dict[str, Any]]:
    if name.endswith("_sigma") or name == "wind_correlation":
        tested = _redrawn(tested, training, name, value, seed + 1)
        values = values | _redrawn(training, training, name, value, seed).as_data()
    elif name == "energy_max":  # the store starts as full, in proportion, as it did
        low, span = values["energy_min"], values["energy_max"] - values["energy_min"]
        share = (values["initial_energy"] - low) / span if span else 0
        values = values | {name: value, "initial_energy": min(value, low + share * (value - low))}
    else:
        values = values | {name: value}
    fitted = fit(values, settings)
    profits, saturated = score(fitted, tested)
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
