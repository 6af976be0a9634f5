"""Read the history, and replay the policies beside the bound at each capacity."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from windstore.plant.operation import require_operable
from windstore.plant.plant import Plant, without_store
from windstore.runtime.execution import run_all
from windstore.solvers.program import Settings
from windstore.studies.facts import named_facts
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.owner.basis import selling_basis
from windstore.studies.owner.cases import farm_size, rating_of, selling_case
from windstore.studies.owner.currency import named_currency
from windstore.studies.owner.declaring import taking
from windstore.studies.owner.options import ValueOptions
from windstore.studies.owner.plants import described, plant_notes, plant_of
from windstore.studies.value.result import ValueResult
from windstore.studies.value.runs import Fitting, compare
from windstore.studies.value.scores import scores

_USUAL_HOURS = (0, 1, 2, 4, 10)


@with_alignment_keywords
@taking(ValueOptions)
def value(options: ValueOptions) -> ValueResult:
    """The revenue without storage, the bound and the policies, for each capacity in MWh.

    Series are paths, pandas objects or SeriesFiles. The rest are the options of `windstore value`.
    """
    settings, rating = Settings(options.solver, options.time_limit), rating_of(options, options.power_rating)
    case = selling_case(options, rating)
    currency = named_currency(options, case)
    base = replace(plant_of(options, rating, case.step_hours, case.has_farm), power_rating=options.power_rating)
    most_output = farm_size(options, case, rating)
    require_operable(base, most_output)
    refit_days = min(options.refit_days, 1e6)
    fitting = Fitting(refit_days, options.statistics, options.seed, most_output or base.export_limit)
    fitting.check(case)
    lessons, start = case.lessons(), case.scored.start
    threshold = fitting.threshold(base, lessons.history(case.timetable.before(start), start))
    plants = {f"{plant.energy_capacity!r} MWh": plant for plant in _by_capacity(base, options)}
    comparisons = run_all(partial(compare, case, lessons, threshold, refit_days, settings), plants, "Capacities")
    rows, months = zip(*(scores(case, one) for one in comparisons), strict=True)
    cycles = max(np.nan_to_num(row[f"{comparisons[0].policies[-1]}_cycles_per_year"]) for row in rows)
    return ValueResult(
        rows=pd.DataFrame(list(rows)),
        months=pd.concat(months, ignore_index=True),
        method=" and ".join(sorted({one.method for one in comparisons})),
        train_days=case.train_days,
        basis=selling_basis(case),
        threshold_price=threshold.threshold,
        currency=currency,
        filled=case.parts[0].filled,
        notes=(*case.notes, *plant_notes(base, case.has_farm, cycles)),
        inputs=tuple(named_facts(case.described | described(base, "energy_capacity") | fitting._asdict())),
        case=case,
        fitting=fitting,
        comparisons=comparisons,
    )


def _by_capacity(base: Plant, options: ValueOptions) -> list[Plant]:
    usual = [size for size in base.export_limit * np.array(_USUAL_HOURS) if not 0 < size < base.energy_min]
    capacities = np.array(usual if options.capacity is None else options.capacity, float, ndmin=1).tolist()
    return [replace(base, energy_capacity=size) if size else without_store(base) for size in capacities]
