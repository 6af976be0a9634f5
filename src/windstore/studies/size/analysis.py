"""The paper's tables, the worth of information, and how sure the size is."""

from dataclasses import replace

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.methods.sizing.compiling import SIZE
from windstore.methods.sizing.days import Days, dispatch
from windstore.methods.sizing.problem import Sized, SizingProblem
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce, muted
from windstore.studies.appraisal import saved
from windstore.studies.size.sizer import Sizer

_BOOTSTRAP_SLACK = 0.02  # each resample is solved to within this share of its saving


def figures(sizer: Sizer, sized: Sized) -> dict[str, float]:
    size, cost, _ = sized.bounds
    outcome = {"objective": cost, "saving": saved(sizer.cost_without_store, cost), "gap": sized.bounds.gap}
    return dict(zip(SIZE, size.tolist(), strict=True)) | outcome


def day_table(sizer: Sizer, sized: Sized, with_own: bool) -> pd.DataFrame:
    days = sizer.days
    table = {
        "day": days.labels,
        "probability": days.probability,
        "peak_net_load": (days.demand - days.wind).max(axis=1),
        "cost_without_store": np.where(sizer.baseline.surplus > 0, np.nan, sizer.baseline.cost),
        "price_variance": sizer.baseline.price.var(axis=1),
    }
    if with_own:
        table |= {f"own_{name}": column.clip(0) for name, column in zip(SIZE, sizer.own.size.T, strict=True)}
    if sized.reduction is not None:
        table["represented_by"] = [
            days.labels[row] for row in sized.reduction.representatives[sized.reduction.assignment]
        ]
    return pd.DataFrame(table)


def peak_day(sizer: Sizer, sized: Sized) -> pd.DataFrame:
    """The day of highest net load, dispatched with the size found."""
    row = int((sizer.days.demand - sizer.days.wind).max(axis=1).argmax())
    day = sizer.days.subset(slice(row, row + 1))
    with muted():
        run = dispatch(day, sized.bounds.size, "")
    hours = day.model.step_hours * np.arange(1, day.demand.shape[1] + 1)
    series = {"net_load": (day.demand - day.wind)[0], "price": run.price[0], "level": run.level[0].clip(0)}
    return pd.DataFrame({"day": day.labels[0], "hour": hours} | series)


def information(sizer: Sizer) -> dict[str, float]:
    """What planning for all days gains over planning for the mean day, and what knowing each day would gain."""
    days, optimum = sizer.days, sizer.optimum.bounds.upper
    mean_day = Days(days.model, ["mean"], np.ones(1), *((days.probability @ x)[None] for x in (days.demand, days.wind)))
    naive = sizer.problem.with_days(mean_day).solve_at_once().bounds.size
    clairvoyant = float(days.probability @ (sizer.own.cost + sizer.own.size @ days.model.capital))
    pairs = pd.DataFrame({"variance": sizer.baseline.price.var(axis=1), "size": sizer.own.size[:, 0].round(3)})
    return {
        "value_of_stochastic_solution": max(0, sizer.cost_of(naive) - optimum),
        "value_of_perfect_information": max(0, optimum - clairvoyant),
        "mean_day_energy_capacity": float(naive[0]),
        "mean_own_energy_capacity": float(days.probability @ sizer.own.size[:, 0]),
        "variance_size_correlation": float(pairs.corr().to_numpy()[0, 1]),
    }


def bootstrap(sizer: Sizer, count: int, seed: int) -> pd.DataFrame:
    """Size again on resampled days. Resampling only changes the weights, so all resamples share their cuts.

    Every size meets all the days, drawn or not.
    """
    days, benders = sizer.days, sizer.benders
    rows: list[list[float]] = []
    sizer.cost_of(sizer.optimum.bounds.size)
    _ = sizer.own  # its cuts keep every resample's lower bound finite
    draws = np.random.default_rng(seed).multinomial(len(days.labels), days.probability / days.probability.sum(), count)
    for weights in draws / len(days.labels):
        announce(f"Bootstrap: {len(rows) / count:.0%}")
        without = float(weights @ sizer.baseline.cost) if sizer.baseline.meets_all_days else np.nan
        with muted():
            slack = _BOOTSTRAP_SLACK * float(np.nan_to_num(without - benders.cuts.best(weights)[1]))
            found = benders.close_gap(weights, sizer.gap, slack=slack)
        rows.append([*found.size, without - found.upper])
    return pd.DataFrame(rows, columns=[*SIZE, "saving"])


def sweep_point(
    sizer: Sizer, clusters: int | None, by: str, keep_peaks: int, name: str, value: float
) -> list[dict[str, float]]:
    """One row of the paper's Tables II and III (clusters) or IV (wind share), or of a change to a parameter."""
    if name == "clusters":
        if value < 1 or value % 1:
            raise InputError("a number of clusters must be whole, and 1 or more.")
        sized = sizer.on_clusters(int(value), by, keep_peaks, tighten=False)
        chosen = sized.reduction
        own = np.nan if chosen is None else float(chosen.weights @ sizer.own.size[chosen.representatives, 0])
        row, best = figures(sizer, sized), figures(sizer, sizer.optimum)
        # The optimum is known here, so the gap is to that.
        kept = row["saving"] / best["saving"] if best["saving"] > 1e-7 * abs(best["objective"]) else np.nan
        gap = sized.bounds._replace(lower=sizer.optimum.bounds.lower).gap
        return [row | {"gap": gap, "saving_kept": kept, "mean_own_energy_capacity": own}]
    changed = Sizer(_changed(sizer.problem, name, value), sizer.method, sizer.gap)
    return [figures(changed, changed.optimum if clusters is None else changed.on_clusters(clusters, by, keep_peaks))]


def _changed(problem: SizingProblem, name: str, value: float) -> SizingProblem:
    days = problem.days
    if name == "wind_share":
        return problem.with_days(replace(days, wind=scaled_wind(days.demand, days.wind, value, days.probability)))
    return problem.with_parameter(name, value)


def scaled_wind(
    demand: np.ndarray, wind: np.ndarray, share: float, probability: np.ndarray | None = None
) -> np.ndarray:
    """Wind scaled so that its energy is a share of the demand's."""
    demanded, blown = (np.average(series.sum(axis=1), weights=probability) for series in (demand, wind))
    if not 0 <= share <= 1 or (share and not blown):
        raise InputError(
            f"The wind share is {share:g}. It must be a fraction from 0 to 1, and there must be some wind."
        )
    return wind * (share * demanded / blown if share else 0)


def saving_curve(days: Days, size: Vector, cost_without: float) -> pd.DataFrame:
    """If nothing is built, the curve shows what small stores of two hours would lose."""
    size = size if size[:2].min() > 1e-3 else 0.005 * days.demand.mean() * np.array([2, 1, 1])
    rows = [(0.0, 0.0)]
    for multiple in (0.25, 0.5, 0.75, 1, 1.5, 2):
        operating = days.probability @ dispatch(days, multiple * size, "Dispatching other sizes").cost
        rows.append((multiple * size[0], float(cost_without - operating - multiple * days.model.capital @ size)))
    return pd.DataFrame(rows, columns=["energy_capacity", "saving"])
