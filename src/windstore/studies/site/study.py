"""Find the best stores, and compare the network's days with and without them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from windstore.data import Data, load_instance, load_parameters, source_name
from windstore.data.components import as_array
from windstore.data.matpower import is_case
from windstore.errors import InputError, NoOptimumError
from windstore.methods.siting import decomposition
from windstore.methods.siting.decomposition import Plan, best_plan
from windstore.methods.siting.dispatch import Dispatcher, NetworkDispatch
from windstore.methods.siting.problem import SitingProblem
from windstore.methods.siting.rents import rents
from windstore.methods.solving import solve_with
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.solvers.program import Settings, relative_gap, remark_on_gap
from windstore.solvers.solve import Solution
from windstore.studies.appraisal import Terms, saved, with_discount_rate
from windstore.studies.facts import input_facts
from windstore.studies.network import NetworkPicture, line_ends
from windstore.studies.site.result import SiteResult

_USUAL_GAP = 1e-6
_SMALL = 500  # days × periods × buses, up to which the one LP is quickest
_BUILT_MW = 1e-5
_MARGINS = (0, 1e-7, 1e-5)


def site(
    data: Data,
    *,
    discount_rate: float | None = None,
    overrides: Mapping[str, object] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> SiteResult:
    """What to build at which buses.

    Large problems are decomposed by days, unless a `solver` or `most_sites` is given, or some day needs a store.
    """
    if is_case(data):
        raise InputError(
            f"{data} is one hour. Make days of it first, with windstore convert --model siting --load FILE."
        )
    settings, changes = Settings(solver, time_limit, gap), with_discount_rate(overrides, discount_rate)
    parameters = load_parameters("siting", data, **changes)
    problem = SitingProblem.of(parameters)
    dispatcher = Dispatcher(problem)
    without = dispatcher.without_stores()
    base, notes = float(problem.probability @ without.cost), []
    is_large = parameters.most_sites.value == np.inf and problem.demand.size > _SMALL
    if solver is None and is_large and not np.isnan(base):
        plan = best_plan(dispatcher, without, _USUAL_GAP if gap is None else gap, time_limit)
        method = decomposition.NAME
    else:
        plan, solution = _by_model(load_instance("siting", data, **changes), dispatcher, settings)
        method, notes = solution.solver, remark_on_gap(solution.problem_class, settings)
    cost = plan.cost(problem)
    buses, lines = _bus_table(parameters, problem, plan, without), _line_table(parameters, problem, plan.days, without)
    sites = buses.loc[buses.power_rating > 0, ["bus", "energy_capacity", "power_rating"]]
    return SiteResult(
        objective=cost,
        saving=saved(base, cost),
        **Terms.of(parameters).appraised(saved(base, cost), plan.sizes[:, 1].sum(), plan.sizes[:, 0].sum()),  # type: ignore[arg-type]
        cost_without=base,
        capital_cost=float((plan.sizes @ problem.costs).sum()),
        gap=relative_gap(cost, plan.lower_bound),
        solver=method,
        sites=sites.sort_values("power_rating", ascending=False, ignore_index=True),
        buses=buses,
        congestion=lines,
        relief=_relief(problem, plan.days, without),
        network=NetworkPicture(
            line_ends(parameters),
            dict(zip(buses.bus, buses.price, strict=True)),
            lines.line[lines.hours_full > 0].tolist(),
            dict(zip(sites.bus, sites.power_rating, strict=True)),
        ),
        notes=(*_notes(parameters, problem, plan.days), *notes),
        inputs=input_facts(parameters, source_name(data)),
    )


def _by_model(m: pyo.ConcreteModel, dispatcher: Dispatcher, settings: Settings) -> tuple[Plan, Solution]:
    problem, solution = dispatcher.problem, solve_with(m, settings)
    sizes = np.c_[as_array(m.power_rating), as_array(m.energy_capacity)]
    built = sizes[:, 0] > _BUILT_MW
    days = _dispatch_with(dispatcher, problem.candidates[built], sizes[built])
    prices = days.prices
    if solution.has_duals:  # unlike those of the days alone, these are prices at which the stores just pay
        duals = np.array(list(solution.dual(m.balance).values())).reshape(prices.shape)
        weights = problem.step_hours * problem.probability[:, None, None]
        prices = np.divide(duals, weights, out=prices.copy(), where=weights > 0)
    lower = solution.objective if solution.bound is None else solution.bound
    return Plan(problem.candidates[built], sizes[built], days, lower, prices), solution


def _dispatch_with(dispatcher: Dispatcher, sites: np.ndarray, sizes: Vector) -> NetworkDispatch:
    """A store that a day needs is only just large enough, and a solver's tolerance may leave it a trace short."""
    for margin in _MARGINS:
        try:
            return dispatcher.run(sites, sizes * (1 + margin) + margin, "Dispatching with the stores")
        except NoOptimumError as error:
            if error.status != "infeasible":
                raise
    raise NoOptimumError("The sizes found are too inexact to meet every day. Try another --solver.")


def _bus_table(parameters: pyo.Block, problem: SitingProblem, plan: Plan, without: NetworkDispatch) -> pd.DataFrame:
    """`cost_fall_needed` is the share by which both costs must fall, at that bus alone, for a store to pay there."""
    announce("Appraising the other buses")
    sizes, fall = np.zeros((len(parameters.BUSES), 2)), np.zeros(len(parameters.BUSES))
    sizes[plan.sites] = plan.sizes * (plan.sizes[:, :1] > _BUILT_MW)
    for bus, rent in rents(problem, plan.prices, np.flatnonzero(sizes[:, 0] == 0)).items():
        fall[bus] = max(0.0, 1 - rent.share)
    return pd.DataFrame(
        {
            "bus": pd.Series(list(parameters.BUSES), dtype=object),
            "energy_capacity": sizes[:, 1],
            "power_rating": sizes[:, 0],
            "is_candidate": np.isin(np.arange(len(fall)), problem.candidates),
            "cost_fall_needed": fall,
            "price": problem.probability @ plan.prices.mean(axis=1),
            "price_without": problem.probability @ without.prices.mean(axis=1),
        }
    )


def _line_table(
    parameters: pyo.Block, problem: SitingProblem, days: NetworkDispatch, without: NetworkDispatch
) -> pd.DataFrame:
    """The lines whose limit ever holds back cheaper power, with the mean hours a day in which it does."""
    table = pd.DataFrame(
        [(line, *ends) for line, ends in line_ends(parameters).items()],
        columns=["line", "from_bus", "to_bus"],
        dtype=object,
    )
    table = table.assign(
        limit=problem.line_limit,
        hours_full_without=_hours_full(problem, without),
        hours_full=_hours_full(problem, days),
    )
    is_ever_full = (table.hours_full > 0) | (table.hours_full_without > 0)
    return table[is_ever_full].sort_values(["hours_full_without", "hours_full"], ascending=False, ignore_index=True)


def _hours_full(problem: SitingProblem, days: NetworkDispatch) -> Vector:
    return problem.step_hours * problem.probability @ days.is_full.sum(axis=1)


def _relief(problem: SitingProblem, days: NetworkDispatch, without: NetworkDispatch) -> pd.DataFrame:
    def figures(run: NetworkDispatch) -> list[float]:
        by_day = run.cost, problem.step_hours * run.is_full.sum(axis=(1, 2)), run.spilt, run.unserved
        return [round(float(problem.probability @ values), 6) + 0.0 for values in by_day]

    names = ["operating_cost", "line_hours_full", "wind_spilt", "unserved"]
    return pd.DataFrame({"figure": names, "without_storage": figures(without), "with_storage": figures(days)})


def _notes(parameters: pyo.Block, problem: SitingProblem, days: NetworkDispatch) -> list[str]:
    notes = ["Each day is run with foresight, so the saving is a bound on what real operation would reach."]
    if (burnt := float(problem.probability @ days.burnt)) > 1e-3:
        notes.append(f"The stores burn {burnt:,.3g} MWh a day, by charging and discharging in turn within a period.")
    if parameters.most_sites.value < np.inf:
        notes.append("Under most_sites, a bus at which a store would pay may still get none.")
    return notes + Terms.of(parameters).notes
