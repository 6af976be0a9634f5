"""Data for `siting` or `unit_commitment`, from a network and the user's own load and wind."""

import math
from collections.abc import Mapping

import numpy as np
import pyomo.environ as pyo

from windstore.data import Data, load_parameters, read_data, source_name
from windstore.data.case_data import CaseData
from windstore.data.components import Label, Values, as_array
from windstore.errors import InputError, listing
from windstore.runtime.arrays import Vector
from windstore.studies.owner.options import Project
from windstore.studies.profiles import NetworkSeries, Profiles, read_profiles

USUAL_SEGMENTS = 10
_MOST_SCENARIOS = 100
_OF_DAYS = ("periods", "step_hours", "SCENARIOS", "probability", "demand", "wind")
_OF_FARMS = ("FARMS", "farm_bus")


def case_on_days(case: CaseData, model: str, series: NetworkSeries) -> tuple[Values, list[str]]:
    """The data, and notes on all that was assumed."""
    if series.wind is not None and not series.farms:
        raise InputError("--wind and --farm go together. Give the series, and each farm as --farm BUS=MW.")
    _require_hours(model, series)
    farms, ratings = _farms(series.farms, case.bus.index.tolist(), case.case.source)
    profiles = read_profiles(series, float(case.bus.PD.clip(0).sum()))
    data = case.network() | farms | _days(model, profiles, ratings, case.notes)
    if model == "siting":
        data |= case.linear_units() | _usual_stores(case.notes) | {"demand": case.demand(profiles.load).round(4)}
    else:
        data |= case.committed_units(must_run=profiles.load.size == 1)
        data["demand"] = case.demand(profiles.load[0]).round(6).T
    return data, [*case.notes, *profiles.notes]


def instance_on_days(
    data: Data, model: str, series: NetworkSeries, overrides: Mapping[str, object]
) -> tuple[Values, list[str]]:
    """The instance with the series in place of its own days. Overrides of the days are left for the caller."""
    _require_hours(model, series)
    lasting = {name: value for name, value in overrides.items() if name.split("[")[0] not in _OF_DAYS + _OF_FARMS}
    own, source, notes = load_parameters(model, data, **lasting), source_name(data), list[str]()
    if series.farms:
        farms, ratings = _farms(series.farms, list(own.BUSES), source)
        notes += [f"--farm takes the place of the farms of {source}."] if own.FARMS else []
    else:
        farms, ratings = _own_farms(own, series, source, notes)
    demand = as_array(own.demand) if model == "siting" else as_array(own.demand).T[None]
    weights = as_array(own.probability) if model == "siting" else np.ones(1)
    loads, peak = demand.clip(0), float(demand.clip(0).sum(axis=2).max())
    profiles = read_profiles(series, peak)
    if series.load is None:
        days = _repeated(np.tensordot(weights, demand, axes=1), own, profiles, source, notes)
    else:
        mean, infeed = weights @ loads.mean(axis=1), weights @ (demand - loads).mean(axis=1)
        days = profiles.load[..., None] * peak * mean / mean.sum() + infeed
        notes += [f"The fixed infeeds of {source} are held at their means."] if infeed.any() else []
    kept = {
        name: value for name, value in read_data(model, data, **lasting).items() if name not in _OF_DAYS + _OF_FARMS
    }
    new = farms | _days(model, profiles, ratings, notes) | {"demand": days if model == "siting" else days[0].T}
    return kept | new, [*notes, *profiles.notes]


def _require_hours(model: str, series: NetworkSeries) -> None:
    if model == "unit_commitment" and series.alignment.step_minutes not in (None, 60):
        raise InputError("unit_commitment works in hours, so leave out --step-minutes.")


def _farms(given: Mapping[Label, float], buses: list[Label], source: str) -> tuple[Values, Vector]:
    named = {str(bus): bus for bus in buses}
    for bus, rating in given.items():
        if str(bus) not in named or not 0 < rating < np.inf:
            raise InputError(f"--farm {bus}={rating:g} needs a bus of {source} that is in service, and MW above 0.")
    places = {"farm_bus": [named[str(bus)] for bus in given]} if given else {}
    return {"FARMS": [f"w{bus}" for bus in given]} | places, np.array(list(given.values()))


def _own_farms(own: pyo.Block, series: NetworkSeries, source: str, notes: list[str]) -> tuple[Values, Vector]:
    """An instance gives no ratings, so each farm's highest wind stands for its own."""
    if not own.FARMS:
        if series.wind is not None:
            raise InputError(f"{source} has no wind farms. Give each as --farm BUS=MW.")
        return {"FARMS": []}, np.zeros(0)
    if series.wind is None:
        raise InputError(f"{source} has wind farms, and their wind is for its own days. Give --wind too.")
    ratings = as_array(own.wind).max(axis=(0, 1))
    rated = (f"{farm} {rating:,.6g} MW" for farm, rating in zip(own.FARMS, ratings, strict=True))
    notes.append(f"Each farm is rated at its highest wind in {source}: {listing(rated, 8)}. --farm gives others.")
    return {"FARMS": list(own.FARMS), "farm_bus": own.farm_bus.extract_values()}, ratings


def _repeated(day: Vector, own: pyo.Block, profiles: Profiles, source: str, notes: list[str]) -> Vector:
    """The instance's mean day of load, on each day of wind."""
    step_hours = pyo.value(getattr(own, "step_hours", 1))
    if len(day) != profiles.load.shape[1] or not math.isclose(step_hours, profiles.step_hours):
        raise InputError(
            f"{source} has load for {len(day)} periods of {step_hours:g} h, and a day of the wind has "
            f"{profiles.load.shape[1]} of {profiles.step_hours:g} h. Give --load too."
        )
    notes.append(f"With no --load, every day has the mean day's load of {source}.")
    return np.tile(day, (len(profiles.names), 1, 1))


def _days(model: str, profiles: Profiles, ratings: Vector, notes: list[str]) -> Values:
    """`unit_commitment` has one day's load, and each day of wind is a scenario of it."""
    data: Values = {"periods": profiles.load.shape[1], "SCENARIOS": profiles.names}
    if len(ratings):
        data["wind"] = (profiles.wind[..., None] * ratings).round(4)
    if model == "siting":
        return data | {"step_hours": profiles.step_hours}
    names = profiles.names if len(ratings) else profiles.names[:1]
    if len(names) > _MOST_SCENARIOS:
        raise InputError(
            f"The wind has {len(names)} days, and each is a scenario. "
            f"Choose at most {_MOST_SCENARIOS} with --start and --end."
        )
    if len(profiles.names) > 1:
        notes.append(f"The load is that of {names[0]}." + " Each day of wind is one scenario." * bool(len(ratings)))
    return data | {"SCENARIOS": names}


def _usual_stores(notes: list[str]) -> Values:
    usual = Project()
    notes.append(
        "Unless you edit or --set them, the stores' capital, life and losses are those that windstore invest assumes. "
        "Its upkeep of 4% a year is left out, so add the present value of yours to the costs."
    )
    return {
        **dict.fromkeys(["charge_efficiency", "discharge_efficiency"], math.sqrt(usual.round_trip or 1)),
        "energy_cost": usual.energy_cost,
        "power_cost": usual.power_cost,
        "lifetime_days": 365 * usual.lifetime_years,
    }
