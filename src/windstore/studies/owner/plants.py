"""An owner's plant, from the options, and what a reader should know about it."""

import math
from dataclasses import asdict

from windstore.errors import InputError
from windstore.plant.plant import Plant
from windstore.studies.owner.options import OwnerOptions

_WARRANTED_CYCLES = 730


def plant_of(options: OwnerOptions, rating: float, step_hours: float, has_farm: bool) -> Plant:
    """With all but the store's size. A farm's connection is seldom granted for drawing power."""
    _require_a_farm(options, has_farm)
    line = rating if options.export_limit is None else options.export_limit
    usual_imports = 0.0 if has_farm else line
    charging, discharging = _efficiencies(options)
    return Plant(
        export_limit=line,
        step_hours=step_hours,
        charge_efficiency=charging,
        discharge_efficiency=discharging,
        import_limit=usual_imports if options.import_limit is None else options.import_limit,
        curtailment=options.curtailment,
        degradation_cost=options.degradation_cost,
        self_discharge=options.self_discharge,
        energy_min=options.energy_min,
        production_credit=options.production_credit,
        cycles_per_year=options.cycles_per_year,
        import_fee=options.import_fee,
        export_fee=options.export_fee,
        strike_price=options.strike_price,
        credit_lapses_below=options.credit_lapses_below,
    )


def _require_a_farm(options: OwnerOptions, has_farm: bool) -> None:
    is_given = {
        "--production-credit": bool(options.production_credit),
        "--strike-price": options.strike_price is not None,
        "--no-curtailment": not options.curtailment,
    }
    for flag in (flag for flag, given in is_given.items() if given and not has_farm):
        raise InputError(f"{flag} is about a farm's wind or sun. Give that with --wind or --solar, or leave it out.")
    if options.credit_lapses_below is not None and not options.production_credit and options.strike_price is None:
        raise InputError("--credit-lapses-below needs a --production-credit or a --strike-price that could lapse.")


def _efficiencies(options: OwnerOptions) -> tuple[float, float]:
    each_way = options.charge_efficiency, options.efficiency
    if options.round_trip is None:
        return each_way
    if each_way != (1, 1):
        raise InputError(
            "Give --round-trip, or else --efficiency and --charge-efficiency, but not both. "
            "A Project has a round_trip unless you set that to None."
        )
    return math.sqrt(options.round_trip), math.sqrt(options.round_trip)


def plant_notes(plant: Plant, has_farm: bool, cycles_per_year: float = 0.0) -> list[str]:
    notes = []
    if plant.charge_efficiency * plant.discharge_efficiency == 1:
        notes.append(
            "The store is taken to lose nothing, which no real one does. A battery's --round-trip is about 0.85."
        )
    if not plant.import_limit and has_farm:
        notes.append(
            "The store charges from the farm alone. If it may also buy from the grid, --import-limit can add much."
        )
    elif not plant.import_limit:
        notes.append("The store has no wind and may buy nothing, so it can never charge. Raise --import-limit.")
    if cycles_per_year > _WARRANTED_CYCLES + 0.5:
        notes.append(
            f"The store runs {cycles_per_year:,.0f} cycles a year, and a battery's warranty seldom allows more than "
            f"{_WARRANTED_CYCLES}. Give yours with --cycles-per-year."
        )
    return notes


def described(plant: Plant, *left_out: str) -> dict[str, object]:
    settings = asdict(plant) | {"power_rating": plant.store.charge_limit}
    return {name: setting for name, setting in settings.items() if name not in left_out and setting is not None}
