"""Find the paper's policy and the exact one, and compare them with simpler rules in the real system."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from windstore.data import Data, load_parameters, read_data, source_name
from windstore.errors import InputError, require_whole
from windstore.models.balancing import Chain, build_chain
from windstore.plant import flow_for
from windstore.policies.offsets import OffsetPolicy, nearest
from windstore.policies.storage import policy_json
from windstore.policies.store import Store
from windstore.progress import announce
from windstore.series import Aligned, Alignment, read_aligned
from windstore.solvers import committed_mdp, policy_iteration
from windstore.studies.balance.errors import Errors, Measured
from windstore.studies.balance.simulation import MEASURES, simulate, summarise
from windstore.studies.result import Fact, Result, number
from windstore.studies.solve import input_facts
from windstore.studies.sweep import Sweeps, run_sweeps, sweep_axes

FAST_WEIGHTS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)
_EFFICIENCY_PAIRS = [(1, 1), (0.9, 0.9), (0.9, 0.8), (0.8, 0.8), (0.7, 0.8), (0.6, 0.8), (0.6, 0.5), (0.6, 0.4)]
_BY_ROUND_TRIP = {round(into * out_of, 2): (into, out_of) for into, out_of in _EFFICIENCY_PAIRS}
_PATHS, _WARM_UP_SLOTS, _SLOTS, _EARLY_PATHS, _MOST_EARLY_SLOTS = 200, 1000, 2000, 4000, 1000
_STRONG_CORRELATION = 0.3
_TABLES = ("policy_table", "computed", "long_run", "first_hours", "first_slots", "replay", "sweep")


@dataclass(frozen=True, kw_only=True)
class BalanceResult(Result):
    """`objective` and the two probabilities are those of the paper's policy in the paper's chain.

    The tables compare four `policies` in the real system: `computed` from its stationary law on the grid,
    `long_run` and `first_hours` by simulation, and `replay` on a history's later errors.
    """

    _title: ClassVar[str] = "How should generation be scheduled around the store?"

    objective: float
    discard_probability: float
    fast_probability: float
    iterations: int
    laplace_rate: float
    policies: dict[str, OffsetPolicy] = field(repr=False)
    policy_table: pd.DataFrame = field(repr=False)
    computed: pd.DataFrame = field(repr=False)
    long_run: pd.DataFrame = field(repr=False)
    first_hours: pd.DataFrame = field(repr=False)
    first_slots: pd.DataFrame = field(repr=False)
    replay: pd.DataFrame | None = field(repr=False)
    sweep: pd.DataFrame | None = field(repr=False)

    @property
    def answer(self) -> str:
        cost = {name: number(value) for name, value in zip(self.computed.policy, self.computed.cost, strict=True)}
        return (
            f"In the real system a slot costs {cost['paper']} under the paper's policy and {cost['exact']} under "
            f"the exact one, against {cost['none']} with no offset."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return self._present(*_TABLES)

    def _summary(self) -> dict[str, Any]:
        keys = "objective", "discard_probability", "fast_probability", "iterations", "laplace_rate"
        return {key: getattr(self, key) for key in keys} | self.tables()

    def _facts(self) -> list[Fact]:
        return [
            Fact("objective", self.objective, "", "Mean cost of a slot in the paper's two-error chain"),
            Fact("discard_probability", self.discard_probability, "", "In that chain"),
            Fact("fast_probability", self.fast_probability, "", "In that chain"),
            Fact("iterations", self.iterations, "", "Of policy iteration, which is exact"),
            Fact("laplace_rate", self.laplace_rate),
        ]

    def _highlights(self) -> dict[str, pd.DataFrame]:
        rows = np.unique(np.linspace(0, len(self.policy_table) - 1, 11).round().astype(int))
        shown = {
            "The paper's policy, by forecast level": self.policy_table.iloc[rows],
            "The real system, from its stationary law on the grid": self.computed,
        }
        simulated = {
            "Simulated long run": self.long_run,
            "First hours from empty": self.first_hours,
            "Replay": self.replay,
        }
        for title, table in simulated.items():
            if table is not None:
                shown[f"{title}, with 95% intervals"] = table[
                    ["policy", "cost", "cost_low", "cost_high", *MEASURES[1:]]
                ]
        if self.sweep is not None:
            shown["Sweeps, at a fast_weight of 1"] = self.sweep[self.sweep.fast_weight == 1]
        return shown

    def _attachments(self) -> dict[str, str]:
        return {f"{name}_policy.json": policy_json(self.policies[name]) for name in ("paper", "exact")}


def balance(
    data: Data,
    *,
    wind: Any = None,
    forecast: Any = None,
    alignment: Alignment | None = None,
    empirical: bool = False,
    in_mw: bool = False,
    train_days: float | None = None,
    target: float | None = None,
    first_hours: float = 6,
    net_demand: float | None = None,
    sweep: Sweeps | None = None,
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
) -> BalanceResult:
    """Schedule around a store. The arguments are the options of `windstore balance`.

    With `wind`, the errors are its own against `forecast`, or against persistence. Their law is fitted on the
    first `train_days`, by default half, and the policies are replayed on the rest.
    """
    require_whole(0, seed=seed)
    if wind is None and (forecast is not None or empirical or train_days is not None):
        raise InputError("--forecast, --empirical and --train-days describe a history, so they need --wind.")
    fitted_later = {} if wind is None else {"laplace_rate": 1}
    values = read_data("balancing", data, **(fitted_later | dict(overrides or {})))
    errors, measured, notes, sources = Errors(values["laplace_rate"]), None, [], [Fact("data", source_name(data))]
    if wind is not None:
        given = _read_history(wind, forecast, alignment or Alignment(), values["step_hours"])
        measured = Measured.of(given, train_days, in_mw)
        errors = measured.law(empirical)
        values["laplace_rate"] = errors.rate
        sources += [Fact(role, how) for role, how in given.described.items()]
        law, scale = "their own law" if empirical else "a Laplace law", f"units of {measured.unit:,.6g} MW"
        against = "persistence" if forecast is None else "the forecast"
        notes = [
            *given.notes,
            f"Errors are against {against}, in {scale}, with {law} from {len(measured.training):,} slots.",
        ]
        if (persistence := measured.autocorrelation) > _STRONG_CORRELATION:
            notes.append(
                f"Successive errors have a correlation of {persistence:.2f}, and the chains assume none. "
                "Trust the replay over the computed figures."
            )
    parameters = load_parameters("balancing", values)
    axes = sweep_axes(sweep, _usual_sweeps(values, errors), ["offset_limit", "offset_step"])
    target = values["energy_capacity"] / 2 if target is None else target
    early_slots = np.ceil(first_hours / values["step_hours"])
    if not 0 <= target <= values["energy_capacity"] or not 1 <= early_slots <= _MOST_EARLY_SLOTS:
        raise InputError(
            f"--target must be within the capacity, and --first-hours 1 to {_MOST_EARLY_SLOTS:,} slots long."
        )

    announce("Policy iteration")
    chain, solved, figures = _papers_optimum(parameters, errors)
    table = pd.DataFrame({"level": chain.levels, "offset": chain.offsets[solved.policy].round(12)})
    if net_demand is not None:
        table["set_point"] = net_demand + table.offset
    table = table.assign(probability=solved.stationary, bias=solved.bias)
    del chain  # so that two large chains are never in memory at once
    announce("The exact MDP")
    real = build_chain(parameters, errors.noise(1))
    unit = measured.unit if measured else 1.0 if in_mw else None
    policies = _policies(values, real, table.offset.to_numpy(), target, unit)
    computed = [{"policy": name} | _computed(real, policy) for name, policy in policies.items()]

    announce("Simulating")
    random, weight = np.random.default_rng(seed), values["fast_weight"]
    draws, early = (
        errors.draw(random, (_WARM_UP_SLOTS + _SLOTS, _PATHS)),
        errors.draw(random, (int(early_slots), _EARLY_PATHS)),
    )
    steady = {name: simulate(p, draws, weight, target)[:, _WARM_UP_SLOTS:].mean(axis=1) for name, p in policies.items()}
    starting = {name: simulate(policy, early, weight) for name, policy in policies.items()}
    by_slot = {name: runs[0].mean(axis=1) for name, runs in starting.items()}
    return BalanceResult(
        objective=figures["cost"],
        discard_probability=figures["discard_probability"],
        fast_probability=figures["fast_probability"],
        iterations=solved.iterations,
        laplace_rate=errors.rate,
        policies=policies,
        policy_table=table,
        computed=pd.DataFrame(computed),
        long_run=summarise(steady),
        first_hours=summarise({name: runs.mean(axis=1) for name, runs in starting.items()}),
        first_slots=pd.DataFrame({"hours": values["step_hours"] * np.arange(1, early_slots + 1)} | by_slot),
        replay=_replay(policies, measured.later, weight) if measured and len(measured.later) else None,
        sweep=run_sweeps(partial(_trade_off_curve, values, errors), axes),
        notes=tuple(notes),
        _inputs=(*sources, *input_facts(parameters), Fact("target", target), Fact("seed", seed)),
    )


def _read_history(wind: Any, forecast: Any, alignment: Alignment, step_hours: float) -> Aligned:
    minutes = 60 * step_hours
    if alignment.step_minutes not in (None, minutes):
        raise InputError("The slots are as long as step_hours in DATA. Change that, not --step-minutes.")
    sources = {"wind": wind} | ({} if forecast is None else {"forecast": forecast})
    given = read_aligned(sources, replace(alignment, step_minutes=minutes))
    if given.own_step_hours["wind"] > given.step_hours:
        raise InputError(
            f"The wind comes every {60 * given.own_step_hours['wind']:g} minutes, which says nothing of errors within "
            f"slots of {minutes:g}. Give finer data, or --set step_hours={given.own_step_hours['wind']:g}."
        )
    return given


def _papers_optimum(parameters: Any, errors: Errors) -> tuple[Chain, policy_iteration.Solved, dict[str, float]]:
    chain = build_chain(parameters, errors.noise(2))
    solved = policy_iteration.solve(chain)
    chosen = np.arange(len(chain.levels)), solved.policy
    return chain, solved, {name: float(solved.stationary @ getattr(chain, name)[chosen]) for name in MEASURES}


def _policies(
    values: dict[str, Any], real: Chain, papers: np.ndarray, target: float, unit: float | None
) -> dict[str, OffsetPolicy]:
    same = "step_hours", "charge_limit", "discharge_limit", "charge_efficiency", "discharge_efficiency"
    store = Store(energy_min=0, energy_max=values["energy_capacity"], initial_energy=0, **{n: values[n] for n in same})
    wanted = flow_for(store, target - real.levels)
    tables = {
        "none": np.zeros(len(real.levels)),
        "target": real.offsets[nearest(real.offsets, wanted.clip(-store.discharge_limit, store.charge_limit))],
        "paper": papers,
        "exact": real.offsets[committed_mdp.best_policy(real)],
    }
    return {
        name: OffsetPolicy(store, real.levels, real.offsets, table.round(12), unit) for name, table in tables.items()
    }


def _computed(real: Chain, policy: OffsetPolicy) -> dict[str, float]:
    following = policy._decide_all(*np.meshgrid(real.levels, real.offsets, indexing="ij"))
    return committed_mdp.long_run(real, nearest(real.offsets, following))._asdict()


def _replay(policies: dict[str, OffsetPolicy], errors: np.ndarray, weight: float) -> pd.DataFrame:
    """One run from empty through the real errors. Its weeks, or its days if few, give the intervals."""
    days = len(errors) * policies["none"].store.step_hours / 24
    batches = min(len(errors), max(2, int(days // 7 if days >= 70 else days)))
    outcomes = {}
    for name, policy in policies.items():
        announce(f"Replaying: {name}")
        parts = np.array_split(simulate(policy, errors[:, None], weight)[..., 0], batches, axis=1)
        outcomes[name] = np.column_stack([part.sum(axis=1) * batches / len(errors) for part in parts])
    return summarise(outcomes)


def _usual_sweeps(values: dict[str, Any], errors: Errors) -> dict[str, Any]:
    """The paper's lists, as multiples of its own setting."""

    def scaled(name: str, papers: list[float], setting: float) -> list[float]:
        return [float(f"{values[name] * value / setting:.10g}") for value in papers]

    rates = {"laplace_rate": scaled("laplace_rate", [31.43, 38.22, 47.14, 56.47], 38.22)}
    return {
        "energy_capacity": scaled("energy_capacity", [0.2, 0.25, 0.3, 0.4, 0.5], 0.25),
        "limit": scaled("charge_limit", [0.12, 0.14, 0.16, 0.18, 0.2], 0.16),
        "round_trip": list(_BY_ROUND_TRIP),
        **(rates if errors.observed is None else {}),
        "level_step": scaled("level_step", [0.001, 0.005, 0.01, 0.02], 0.005),
    }


def _trade_off_curve(values: dict[str, Any], errors: Errors, name: str, value: float) -> list[dict[str, Any]]:
    changes: dict[str, Any] = {name: value}
    if name == "limit":
        changes = {"charge_limit": value, "discharge_limit": value}
    elif name == "round_trip":
        pair = _BY_ROUND_TRIP.get(value, (max(value, 0) ** 0.5,) * 2)
        changes = dict(zip(("charge_efficiency", "discharge_efficiency"), pair, strict=True))
    errors = Errors(value) if name == "laplace_rate" else errors
    rows = []
    for weight in FAST_WEIGHTS:
        _, solved, figures = _papers_optimum(load_parameters("balancing", values | changes, fast_weight=weight), errors)
        rows.append({"fast_weight": weight, **figures, "iterations": solved.iterations})
    return rows
