"""What storage would have earned, and how much of that a policy could have captured."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from windstore.arrays import Vector
from windstore.components import as_array
from windstore.data import load_instance
from windstore.data.bundled import DANISH_NOTE, danish_year
from windstore.errors import InputError, require_whole
from windstore.execution import run_all
from windstore.plant import Plant, Schedule, revenue, settle
from windstore.policies.adaptive import AdaptivePolicy
from windstore.policies.market import MEMORY_HOURS, Market, States, fit_market, periods_in, reference_price
from windstore.policies.storage import policy_json
from windstore.policies.store_or_sell import Observed, Targets, follow, observe
from windstore.policies.threshold import ThresholdPolicy
from windstore.progress import announce
from windstore.series import Aligned, Alignment, read_aligned
from windstore.solvers import merit_order
from windstore.solvers.program import Settings
from windstore.solvers.solve import solve_with
from windstore.studies.result import Fact, Result, number

POLICIES = ("threshold", "adaptive")
_DEFAULT_HOURS = (0, 1, 2, 4, 10)
_EXAMPLE_RATING = 100.0


@dataclass(frozen=True, kw_only=True)
class ValueResult(Result):
    """`rows` has one row for each capacity: revenues, and shares of the bound and of its gain."""

    _title: ClassVar[str] = "What could storage have earned?"

    rows: pd.DataFrame
    method: str
    train_days: float
    threshold_price: float
    filled: dict[str, int]
    _price: pd.Series = field(repr=False)
    _wind: pd.Series = field(repr=False)
    _levels: dict[tuple[Plant, str], Vector] = field(repr=False)
    _policies: Callable[[], dict[str, str]] = field(repr=False)

    @property
    def answer(self) -> str:
        row = self.rows.sort_values("capacity").iloc[-1]
        alone = f"The farm alone earns {number(float(row.no_storage))}."
        if math.isnan(row.adaptive_share_of_gain):
            return f"{alone} Storage adds nothing to that."
        store = "An unlimited store" if math.isinf(row.capacity) else f"A store of {row.capacity:g} MWh"
        return (
            f"{alone} {store} could have added {number(float(row.prescient - row.no_storage))} with perfect "
            f"foresight; the adaptive policy captures {row.adaptive_share_of_gain:.0%} of that, and the "
            f"threshold policy {row.threshold_share_of_gain:.0%}."
        )

    def schedule(self, capacity: float, policy: str) -> pd.DataFrame:
        """The decisions of no_storage, prescient, threshold or adaptive, at one capacity of the sweep."""
        for (plant, name), levels in self._levels.items():
            if (plant.energy_capacity, name) == (capacity, policy):
                found = settle(plant, self._price.to_numpy(), self._wind.to_numpy(), levels, 0)
                given = {"time": self._price.index, "capacity": capacity, "policy": policy}
                series = {"price": self._price.to_numpy(), "wind": self._wind.to_numpy()}
                decided = {name: getattr(found, name) for name in ("export", "level", "charge", "discharge")}
                return pd.DataFrame(given | series | decided).astype({"policy": _POLICY_NAMES})
        raise InputError(f"There is no schedule for the policy {policy} at {capacity} MWh.")

    def tables(self) -> dict[str, pd.DataFrame]:
        parts = [self.schedule(plant.energy_capacity, name).iloc[:, :7] for plant, name in self._levels]
        return {"revenue": self.rows, "schedule": pd.concat(parts, ignore_index=True)}

    def _summary(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("rows", "method", "train_days", "threshold_price", "filled")}

    def _facts(self) -> list[Fact]:
        first, last = (stamp.strftime("%Y-%m-%d %H:%M %Z") for stamp in self._price.index[[0, -1]])
        return [
            Fact("scored", len(self._price), "periods", f"Starting {first} to {last}, from an empty store"),
            Fact("train_days", self.train_days, "days", "Before those, and only learnt from"),
            Fact("threshold_price", self.threshold_price, "$/MWh", "Of the threshold policy"),
            Fact("method", self.method, "", "For the bound, prescient"),
        ]

    def _highlights(self) -> dict[str, pd.DataFrame]:
        rows, capacity = self.rows, {"capacity [MWh]": self.rows.capacity}
        of_bound = {f"{name} of bound": 100 * rows[f"{name}_share"] for name in ("no_storage", *POLICIES)}
        of_gain = {f"{name} of gain": 100 * rows[f"{name}_share_of_gain"] for name in POLICIES}
        return {
            "Revenue [$]": pd.DataFrame(capacity).join(rows[list(_POLICY_NAMES.categories)]),
            "Share of the bound, and of what storage adds to it [%]": pd.DataFrame(capacity | of_bound | of_gain),
        }

    def _attachments(self) -> dict[str, str]:
        return self._policies()


_POLICY_NAMES = pd.CategoricalDtype(["no_storage", "prescient", *POLICIES])


def value(
    prices: Any = None,
    wind: Any = None,
    *,
    rating: float | None = None,
    capacity: float | Sequence[float] | None = None,
    example: bool = False,
    alignment: Alignment | None = None,
    efficiency: float = 1.0,
    charge_efficiency: float = 1.0,
    power_rating: float | None = None,
    import_limit: float = 0.0,
    curtailment: bool = True,
    degradation_cost: float = 0.0,
    self_discharge: float = 0.0,
    train_days: float | None = None,
    refit_days: float = 7,
    statistics: str = "markov",
    seed: int = 0,
    solver: str | None = None,
    time_limit: float | None = None,
) -> ValueResult:
    """The revenue of the farm alone, the bound and both policies, for each capacity in MWh.

    `prices` and `wind` are paths, pandas objects or SeriesFiles. The rest are the options of `windstore value`.
    """
    settings = Settings(solver, time_limit)
    require_whole(0, seed=seed)
    if example and rating is None:
        rating = _EXAMPLE_RATING
    if rating is None or not 0 < rating < math.inf:
        raise InputError("Give the farm's rating in MW, above 0, with --rating.")
    given = _series(prices, wind, rating, example, alignment)
    price, farm, step, notes = given.frame.price, given.frame.wind, given.step_hours, given.notes
    sources = [Fact(role, how) for role, how in given.described.items()]
    base = Plant(
        export_limit=rating,
        step_hours=step,
        power_rating=power_rating,
        charge_efficiency=charge_efficiency,
        discharge_efficiency=efficiency,
        import_limit=import_limit,
        curtailment=curtailment,
        degradation_cost=degradation_cost,
        self_discharge=self_discharge,
    )
    capacities = rating * np.array(_DEFAULT_HOURS, float) if capacity is None else np.array(capacity, float, ndmin=1)
    plants = [replace(base, energy_capacity=size) for size in dict.fromkeys(capacities.tolist())]
    if not plants or not refit_days > 0:
        raise InputError("Give at least one --capacity, and --refit-days above 0.")
    series = observe(base, price, farm)
    train_days, start = _split(len(price), step, train_days)
    if start == 0:
        notes.append("The policies were fitted on the scored period, as in the paper, which flatters them.")

    fitted_on = slice(start or None)
    threshold = ThresholdPolicy.fit(base, price.iloc[fitted_on], farm.iloc[fitted_on], statistics=statistics, seed=seed)
    scored, targets = series.cut(start), threshold._targets(series.cut(start))
    spells = _fit_spells(series, start, periods_in(24 * min(refit_days, 1e6), step), step)
    tasks = {f"{plant.energy_capacity:g} MWh": plant for plant in plants}
    runs = run_all(partial(_run_capacity, scored, targets, spells, settings), tasks, "Capacities")
    levels = {
        (plant, name): path for plant, (paths, _) in zip(plants, runs, strict=True) for name, path in paths.items()
    }
    methods = {method for _, method in runs}

    def policies() -> dict[str, str]:
        """Both policies fitted on the whole series, ready for what comes after it."""
        fixed = ThresholdPolicy.fit(base, price, farm, statistics=statistics, seed=seed)
        market = fit_market(series, reference_price(series.price, step), step)
        files = {}
        for plant in plants:
            if plant.energy_capacity > 0:
                ending = f"{plant.energy_capacity:g}MWh.json"
                files[f"threshold_{ending}"] = policy_json(replace(fixed, plant=plant))
                files[f"adaptive_{ending}"] = policy_json(AdaptivePolicy._plan(plant, market, series))
        return files

    described = asdict(base) | {
        "power_rating": base._power,
        "refit_days": refit_days,
        "statistics": statistics,
    }
    del described["energy_capacity"]
    return ValueResult(
        rows=pd.DataFrame([_row(plant, scored, levels) for plant in plants]),
        method=" and ".join(sorted(methods)),
        train_days=train_days,
        threshold_price=threshold.threshold,
        filled=given.filled,
        notes=tuple(notes),
        _inputs=(*sources, *(Fact(name, setting) for name, setting in described.items()), Fact("seed", seed)),
        _price=price.iloc[start:],
        _wind=farm.iloc[start:],
        _levels=levels,
        _policies=policies,
    )


def _series(prices: Any, wind: Any, rating: float, example: bool, alignment: Alignment | None) -> Aligned:
    if example != (prices is None) or example != (wind is None):
        raise InputError("Give both --prices and --wind, or else --example for the bundled Danish year.")
    if not example:
        return read_aligned({"price": prices, "wind": wind}, alignment, rating)
    year = danish_year()
    given = read_aligned({"price": year.da, "wind": (rating * year.wind_pu).rename("wind")}, alignment, rating)
    return replace(given, notes=[*given.notes, DANISH_NOTE], described={"data": "the bundled Danish year, 2021"})


def _split(periods: int, step: float, train_days: float | None) -> tuple[float, int]:
    """The days of training, by default a quarter of the series in whole days, and the first scored period."""
    days = periods * step / 24
    if train_days is None:
        train_days = int(days / 4 + 1e-9)
    if not 0 <= train_days < days or (start := round(train_days * 24 / step)) >= periods:
        raise InputError(f"--train-days is {train_days:g}, and must be from 0 to below the {days:g} days given.")
    return (int(train_days) if train_days == int(train_days) else train_days), start


class _Spell(NamedTuple):
    """The periods until the next refit, with the market as it was known before them."""

    market: Market
    before: Observed
    periods: Observed
    states: States
    reference: Vector


def _fit_spells(series: Observed, start: int, refit: int, step: float) -> list[_Spell]:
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
        spells.append(_Spell(market, history.cut(-1), series.cut(first, last), states, reference[first:last]))
    return spells


def _run_capacity(
    scored: Observed, threshold: Targets, spells: list[_Spell], settings: Settings, plant: Plant
) -> tuple[dict[str, Vector], str]:
    """The levels under each policy, and the method that gave the bound."""
    adaptive = [np.zeros(1)]
    for spell in spells:
        policy = AdaptivePolicy._plan(plant, spell.market, spell.before)
        targets = policy._targets_in(spell.states, spell.periods.price, spell.reference)
        adaptive.append(follow(plant, spell.periods.wind, targets, float(adaptive[-1][-1])))
    prescient, method = _prescient_levels(plant, scored, settings)
    paths = np.zeros(len(prescient)), prescient, follow(plant, scored.wind, threshold, 0), np.concatenate(adaptive[1:])
    return dict(zip(_POLICY_NAMES.categories, paths, strict=True)), method


def _prescient_levels(plant: Plant, scored: Observed, settings: Settings) -> tuple[Vector, str]:
    if settings.solver is None and merit_order.applies(plant, scored.price, scored.wind):
        return merit_order.best_schedule(plant, scored.price, scored.wind).level, merit_order.NAME
    instance = load_instance("prescient", asdict(plant) | {"price": scored.price, "wind": scored.wind})
    solution = solve_with(instance, settings)
    return as_array(instance.level), f"{solution.solver} ({solution.problem_class})"


def _row(plant: Plant, scored: Observed, levels: dict[tuple[Plant, str], Vector]) -> dict[str, float]:
    def schedule(name: str) -> Schedule:
        return settle(plant, scored.price, scored.wind, levels[plant, name], 0)

    earned = {name: revenue(plant, scored.price, schedule(name)) for name in _POLICY_NAMES.categories}
    bound, alone = earned["prescient"], earned["no_storage"]
    gain = bound - alone if bound - alone > 1e-9 * abs(bound) else math.nan
    return (
        {"capacity": plant.energy_capacity}
        | earned
        | {f"{name}_share": earned[name] / bound if bound > 0 else math.nan for name in ("no_storage", *POLICIES)}
        | {f"{name}_share_of_gain": (earned[name] - alone) / gain for name in POLICIES}
        | {f"{name}_peak_level": float(levels[plant, name].max()) for name in ("prescient", *POLICIES)}
    )
