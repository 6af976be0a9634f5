"""Find the paper's policy and the exact one, and compare them with simpler rules in the real system."""

from collections.abc import Mapping
from functools import partial

import pandas as pd

from windstore.data import Data
from windstore.errors import require_whole
from windstore.models.balancing import build_chain
from windstore.runtime.progress import announce
from windstore.series import Alignment, SeriesInput
from windstore.studies.balance.inputs import WindHistory, read_setting, target_and_early_slots
from windstore.studies.balance.planning import computed_costs, learnt_policies, offset_policies, papers_plan
from windstore.studies.balance.result import BalanceResult
from windstore.studies.balance.simulation import Policy, replay, simulate_all
from windstore.studies.balance.sweeps import trade_off_curve, usual_sweeps
from windstore.studies.facts import input_facts
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.result import Fact
from windstore.studies.sweep import Sweeps, run_sweeps, sweep_axes


@with_alignment_keywords
def balance(
    data: Data,
    *,
    wind: SeriesInput | None = None,
    forecast: SeriesInput | None = None,
    alignment: Alignment | None = None,
    empirical: bool = False,
    in_mw: bool = False,
    train_days: float | None = None,
    target: float | None = None,
    first_hours: float = 6,
    net_demand: float | None = None,
    sweep: Sweeps | None = None,
    seed: int = 0,
    overrides: Mapping[str, object] | None = None,
) -> BalanceResult:
    """Schedule around a store. The arguments are the options of `windstore balance`.

    With `wind`, the errors are its own against `forecast`, or against persistence. Their law is fitted on the
    first `train_days`, by default half, and the policies are replayed on the rest.
    """
    require_whole(0, seed=seed)
    history = WindHistory(wind, forecast, alignment or Alignment(), empirical, in_mw, train_days)
    setting = read_setting(data, overrides or {}, history)
    values, errors, later = setting.values, setting.errors, setting.later_errors
    axes = sweep_axes(sweep, usual_sweeps(values, errors), ["offset_limit", "offset_step"])
    target, early_slots = target_and_early_slots(values, target, first_hours)

    announce("Policy iteration")
    paper = papers_plan(setting.parameters, errors, net_demand)
    announce("The exact MDP")
    chain = build_chain(setting.parameters, errors.noise(1))
    policies = offset_policies(setting, chain, paper.columns["offset"], target)
    computed = computed_costs(chain, policies)
    simulated = simulate_all(policies, setting, target, early_slots, seed)
    every_policy: dict[str, Policy] = {**policies, **learnt_policies(setting, policies["none"].store)}
    return BalanceResult(
        objective=paper.figures["cost"],
        discard_probability=paper.figures["discard_probability"],
        fast_probability=paper.figures["fast_probability"],
        iterations=paper.iterations,
        laplace_rate=errors.rate,
        policies=every_policy,
        policy_table=pd.DataFrame(paper.columns),
        computed=computed,
        long_run=simulated.long_run,
        first_hours=simulated.first_hours,
        first_slots=simulated.first_slots,
        replay=replay(every_policy, later, values["fast_weight"]) if len(later) else None,
        sweep=run_sweeps(partial(trade_off_curve, values, errors), axes),
        notes=tuple(setting.notes),
        inputs=(*setting.sources, *input_facts(setting.parameters), Fact("target", target), Fact("seed", seed)),
    )
