"""Read a case, put the user's load and wind on it, and write the data."""

import math
from collections.abc import Mapping
from pathlib import Path
from textwrap import fill

import numpy as np

from windstore.data import write_dat
from windstore.data.case_data import CaseData
from windstore.data.components import Values
from windstore.data.matpower import read_case
from windstore.errors import InputError, require_whole
from windstore.runtime.files import about_to_write
from windstore.series import Alignment, SeriesInput
from windstore.studies.convert.inputs import Profiles, read_profiles
from windstore.studies.convert.result import ConvertResult
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.owner.options import Project
from windstore.studies.result import Fact

MODELS = ("unit_commitment", "siting")
_MOST_SCENARIOS, _MOST_SEGMENTS = 100, 1000


@with_alignment_keywords
def convert(
    case: str | Path,
    model: str = "unit_commitment",
    out: str | Path | None = None,
    *,
    load: SeriesInput | None = None,
    wind: SeriesInput | None = None,
    farms: Mapping[int, float] | None = None,
    segments: int = 10,
    alignment: Alignment | None = None,
) -> ConvertResult:
    """Data for `unit_commitment` or `siting` from a MATPOWER case. `farms` maps buses to MW."""
    require_whole(1, segments=segments)
    if model not in MODELS or segments > _MOST_SEGMENTS:
        raise InputError(f"Give --model as {' or '.join(MODELS)}, and at most {_MOST_SEGMENTS:,} --segments.")
    target, farms = None if out is None else Path(out).expanduser(), dict(farms or {})
    alignment = alignment or Alignment()
    with about_to_write([target] if target else []):
        found = CaseData(read_case(case), segments)
        _check_options(found, model, farms, alignment)
        profiles = read_profiles(load, wind, farms, alignment)
    data = found.network() | _farms(farms, profiles)
    data |= _for_siting(found, profiles) if model == "siting" else _for_commitment(found, profiles, bool(farms))
    notes = (*found.notes, *profiles.notes)
    if target:
        header = [f"{model}: from the MATPOWER case {Path(case).name}", "", *(fill(note, 110) for note in notes)]
        write_dat(model, data, target, header="\n".join(header))
    path = None if out is None else str(out)
    return ConvertResult(model=model, path=path, data=data, notes=notes, inputs=(Fact("data", str(case)),))


def _check_options(found: CaseData, model: str, farms: Mapping[int, float], alignment: Alignment) -> None:
    case = found.case.source
    for bus, rating in farms.items():
        if bus not in found.bus.index or not 0 < rating < np.inf:
            raise InputError(f"--farm {bus}={rating:g} needs a bus of {case} that is in service, and MW above 0.")
    if model == "unit_commitment" and alignment.step_minutes not in (None, 60):
        raise InputError("unit_commitment works in hours, so leave out --step-minutes.")


def _farms(farms: Mapping[int, float], profiles: Profiles) -> Values:
    data = {"periods": profiles.load.shape[1], "SCENARIOS": profiles.names, "FARMS": [f"w{bus}" for bus in farms]}
    wind = (profiles.wind[..., None] * list(farms.values())).round(4)
    return data | {"farm_bus": list(farms), "wind": wind} if farms else data


def _for_commitment(case: CaseData, profiles: Profiles, has_wind: bool) -> Values:
    """One day's load. Each day of wind is a scenario of it."""
    names = profiles.names if has_wind else profiles.names[:1]
    if len(names) > _MOST_SCENARIOS:
        raise InputError(
            f"The wind has {len(names)} days, and each is a scenario. "
            f"Choose at most {_MOST_SCENARIOS} with --start and --end."
        )
    if len(profiles.names) > 1:
        case.notes.append(f"The load is that of {names[0]}." + " Each day of wind is one scenario." * has_wind)
    units = case.committed_units(must_run=profiles.load.size == 1)
    return units | {"SCENARIOS": names, "demand": case.demand(profiles.load[0]).round(6).T}


def _for_siting(case: CaseData, profiles: Profiles) -> Values:
    usual, units = Project(), case.linear_units()
    case.notes.append(
        "The stores' costs, life and losses are those that windstore invest assumes, with no discounting. Edit them."
    )
    return units | {
        **dict.fromkeys(["charge_efficiency", "discharge_efficiency"], math.sqrt(usual.round_trip or 1)),
        "energy_cost": usual.energy_cost,
        "power_cost": usual.power_cost,
        "lifetime_days": 365 * usual.lifetime_years,
        "step_hours": profiles.step_hours,
        "demand": case.demand(profiles.load).round(4),
    }
