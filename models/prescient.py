"""What could a store beside a wind farm have earned? A linear program with perfect foresight.

Every price and every gust is known in advance, so no real policy can earn more: the optimum is a
bound. In each period the farm sells, stores or spills its wind, and the store may sell what it holds.
`create_model` is the core, equations (1) to (3). The options follow it.

Source: Dar, Kar and Chow, "Store or Sell? A Threshold Price Policy for Revenue Maximization in
Windfarms with On-site Storage". Numbers in brackets are the equations of docs/course/prescient.md.

    pyomo solve models/prescient.py instances/prescient_classroom.dat
"""

import math
from typing import Any

import pyomo.environ as pyo

__all__ = ["create_model", "model"]


def create_model() -> pyo.AbstractModel:
    """Return a fresh prescient model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_prescient")

    # Sets
    m.periods = pyo.Param(domain=pyo.PositiveIntegers, doc="Number of periods")
    m.PERIODS = pyo.RangeSet(m.periods, doc="Periods")

    # Data: the market and the farm
    m.step_hours = pyo.Param(domain=pyo.PositiveReals, doc="Length of a period [h]")
    m.price = pyo.Param(m.PERIODS, domain=pyo.Reals, mutable=True, doc="Price of energy [$/MWh]")
    m.wind = pyo.Param(m.PERIODS, domain=pyo.NonNegativeReals, doc="Wind available [MW]")
    m.export_limit = pyo.Param(domain=pyo.NonNegativeReals, doc="Most that the grid takes [MW]")
    m.import_limit = pyo.Param(domain=pyo.NonNegativeReals, default=0, doc="Most that the grid gives [MW]")

    # Data: the store
    m.energy_capacity = pyo.Param(domain=pyo.NonNegativeReals, default=math.inf, doc="Capacity [MWh]")
    m.power_rating = pyo.Param(
        domain=pyo.NonNegativeReals,
        initialize=lambda m: m.export_limit.value,
        doc="Most that the store takes or gives; export_limit by default [MW]",
    )
    m.charge_efficiency = pyo.Param(domain=pyo.PercentFraction, default=1, doc="Share of a charge that is stored")
    m.discharge_efficiency = pyo.Param(domain=pyo.PercentFraction, default=1, doc="Share of a withdrawal delivered")
    m.energy_min = pyo.Param(domain=pyo.NonNegativeReals, default=0, doc="Floor on the level [MWh]")
    m.initial_energy = pyo.Param(
        domain=pyo.NonNegativeReals, initialize=lambda m: m.energy_min.value, doc="Level at the start [MWh]"
    )

    add_option_data(m)
    m.data_check = pyo.BuildAction(rule=check_data)

    # Variables
    m.wind_used = pyo.Var(m.PERIODS, bounds=lambda m, t: (must_use(m, t), m.wind[t]), doc="Wind not spilt [MW]")
    m.charge = pyo.Var(m.PERIODS, bounds=(0, m.power_rating), doc="Charging power [MW]")
    m.discharge = pyo.Var(m.PERIODS, bounds=lambda m, t: (0, most_discharge(m, t)), doc="Discharging power [MW]")
    m.level = pyo.Var(m.PERIODS, bounds=(m.energy_min, m.energy_capacity), doc="Level after a period [MWh]")
    m.export = pyo.Var(m.PERIODS, bounds=(-m.import_limit, m.export_limit), doc="Power sold; negative when bought [MW]")

    # Objective
    @m.Expression(doc="Sales less purchases [$]")
    def sales(m: Any) -> Any:
        return m.step_hours * sum(m.price[t] * m.export[t] for t in m.PERIODS)

    add_option_terms(m)

    @m.Objective(sense=pyo.maximize, doc="(1) Revenue with perfect foresight [$]")
    def revenue(m: Any) -> Any:
        return m.sales + m.totals.credit - m.wear_cost - m.fee_cost

    # Constraints
    @m.Constraint(m.PERIODS, doc="(2) What is sold comes from the wind or the store")
    def meter(m: Any, t: int) -> Any:
        return m.export[t] == m.wind_used[t] + m.discharge[t] - m.charge[t]

    @m.Constraint(m.PERIODS, doc="(3) The level follows charge and discharge, less losses")
    def storage_law(m: Any, t: int) -> Any:
        before = m.initial_energy if t == 1 else m.level[t - 1]
        inflow = m.charge_efficiency * m.charge[t] - m.discharge[t] / m.discharge_efficiency
        return m.level[t] == retention(m) * before + m.step_hours * inflow

    add_option_constraints(m)

    # Read by windstore; plain Pyomo ignores them.
    m.review_solution = "prescient"
    m.infeasible_hint = (
        "final_energy or energy_min is out of reach, or curtailment is 0 and some wind has nowhere to go"
    )
    return m


# The options. With their defaults, each of them drops out of the core above.


def add_option_data(m: Any) -> None:
    # At the meter
    m.curtailment = pyo.Param(domain=pyo.Binary, default=1, doc="1 if wind may be spilt, 0 if all must be used")
    m.production_credit = pyo.Param(domain=pyo.NonNegativeReals, default=0, doc="Paid on the wind used [$/MWh]")
    m.credit = pyo.Param(m.PERIODS, domain=pyo.Reals, default=0, doc="Added to production_credit [$/MWh]")
    m.import_fee = pyo.Param(domain=pyo.Reals, default=0, doc="Paid on what comes in through the meter [$/MWh]")
    m.export_fee = pyo.Param(domain=pyo.Reals, default=0, doc="Paid on what goes out through the meter [$/MWh]")

    # In the store
    m.self_discharge = pyo.Param(domain=pyo.PercentFraction, default=0, doc="Share of the level lost [1/h]")
    m.degradation_cost = pyo.Param(domain=pyo.NonNegativeReals, default=0, doc="Wear from discharging [$/MWh]")
    m.cycles_per_year = pyo.Param(domain=pyo.NonNegativeReals, default=math.inf, doc="Most full cycles in a year")
    m.final_energy = pyo.Param(domain=pyo.NonNegativeReals, doc="Optional level at the end; free if left out [MWh]")

    m.switch_everywhere = pyo.Param(
        domain=pyo.Binary, default=0, doc="1 gives every period a binary, for models with rows of your own"
    )


def add_option_terms(m: Any) -> None:
    """The variables that options need, and what wear, fees and credits add to the objective."""
    m.SWITCHED = pyo.Set(dimen=1, initialize=periods_to_switch, doc="Periods in which wasting energy could pay")
    m.imported = pyo.Var(m.PERIODS, bounds=(0, m.import_limit), dense=False, doc="Power bought, under fees [MW]")
    m.charging = pyo.Var(m.SWITCHED, domain=pyo.Binary, doc="1 if the store may charge, 0 if it may discharge")

    @m.Expression(doc="Cost of degradation [$]")
    def wear_cost(m: Any) -> Any:
        return m.step_hours * m.degradation_cost * sum(m.discharge[t] for t in m.PERIODS)

    @m.Expression(doc="Fees at the meter [$]")
    def fee_cost(m: Any) -> Any:
        on_exports = m.export_fee * sum(m.export[t] for t in m.PERIODS) if m.export_fee.value else 0
        on_imports = fee_spread(m) * sum(m.imported[t] for t in m.PERIODS) if fee_spread(m) else 0
        return m.step_hours * (on_exports + on_imports)

    # `credit` names both the data and their total, so the total has a block of its own.
    m.totals = pyo.Block()
    m.totals.credit = pyo.Expression(rule=lambda totals: total_credit(totals.parent_block()), doc="Credits earned [$]")
    m.name_the_total = pyo.BuildAction(rule=name_the_total)


def add_option_constraints(m: Any) -> None:
    @m.Constraint(doc="(4) The store ends at final_energy, if that is given")
    def final_level(m: Any) -> Any:
        return m.level[m.PERIODS.last()] == m.final_energy if len(m.final_energy) else pyo.Constraint.Skip

    @m.Constraint(m.SWITCHED, doc="(5) No charging while the switch is off")
    def charge_switch(m: Any, t: int) -> Any:
        return m.charge[t] <= min(m.power_rating.value, m.wind[t] + m.import_limit.value) * m.charging[t]

    @m.Constraint(m.SWITCHED, doc="(6) No discharging while the switch is on")
    def discharge_switch(m: Any, t: int) -> Any:
        return m.discharge[t] <= most_discharge(m, t) * (1 - m.charging[t])

    @m.Constraint(doc="(7) What leaves the store stays within the horizon's share of a year's cycles")
    def cycle_budget(m: Any) -> Any:
        cycles = m.cycles_per_year.value * m.periods.value * m.step_hours.value / 8760
        budget = cycles * (m.energy_capacity.value - m.energy_min.value) if cycles else 0
        withdrawn = m.step_hours * sum(m.discharge[t] for t in m.PERIODS) / m.discharge_efficiency
        return withdrawn <= budget if math.isfinite(budget) else pyo.Constraint.Skip

    @m.Constraint(m.PERIODS, doc="(8) A negative export is an import")
    def imports(m: Any, t: int) -> Any:
        return m.imported[t] >= -m.export[t] if fee_spread(m) else pyo.Constraint.Skip


def name_the_total(m: Any) -> None:
    """On an instance, `m.credit` is the total that was earned, and `m.component("credit")` is the data."""
    vars(m)["credit"] = m.totals.credit


def total_credit(m: Any) -> Any:
    return m.step_hours * sum(whole_credit(m, t) * m.wind_used[t] for t in m.PERIODS)


def whole_credit(m: Any, t: int) -> float:
    """What a MWh of wind earns for being used."""
    return m.production_credit.value + m.component("credit")[t]


def selling_price(m: Any, t: int) -> float:
    """What a MWh earns when it is sold. Buying one never costs less."""
    return m.price[t].value - m.export_fee.value


def must_use(m: Any, t: int) -> float:
    """The wind that may not be spilt, in MW."""
    return 0 if m.curtailment.value else m.wind[t]


def most_discharge(m: Any, t: int) -> float:
    """What the converter and the grid can take from a store that is not also charging, in MW."""
    return min(m.power_rating.value, max(0, m.export_limit.value - must_use(m, t)))


def retention(m: Any) -> float:
    """The share of the level that survives one period."""
    return (1 - m.self_discharge.value) ** m.step_hours.value


def periods_to_switch(m: Any) -> list[int]:
    """Where an LP could gain by charging and discharging at once, to waste energy in the losses.

    That takes losses, and energy that is worth being rid of. At a selling price of 0 or more, selling
    does as well as wasting, and the bound `most_discharge` keeps that sale within the grid's limit. Only
    where that sale would push out wind that earns a credit can waste pay at any price.
    """
    if m.switch_everywhere.value:
        return list(m.PERIODS)
    has_losses = m.charge_efficiency.value * m.discharge_efficiency.value < 1
    if not has_losses or not energy_can_be_unwanted(m):
        return []
    return [t for t in m.PERIODS if selling_price(m, t) < 0 or selling_can_cost_credit(m, t)]


def selling_can_cost_credit(m: Any, t: int) -> bool:
    return bool(whole_credit(m, t) > 0 and m.wind[t] + most_discharge(m, t) > m.export_limit.value)


def energy_can_be_unwanted(m: Any) -> bool:
    if m.curtailment.value == 0 or m.import_limit.value > 0 or len(m.final_energy):
        return True
    return any(whole_credit(m, t) > 0 for t in m.PERIODS)


def fee_spread(m: Any) -> float:
    """How much more a MWh costs to buy than it earns when sold. Only if that is above 0 is `imported` needed."""
    return m.import_fee.value + m.export_fee.value


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    if fee_spread(m) < 0:
        raise ValueError(f"import_fee + export_fee = {fee_spread(m):g}, and must be 0 or more")
    for efficiency in (m.charge_efficiency, m.discharge_efficiency):
        if efficiency.value == 0:
            raise ValueError(f"{efficiency.name} = 0, and must be above 0")
    if m.self_discharge.value == 1:
        raise ValueError("self_discharge = 1, and must be below 1 (for 1% an hour, write 0.01)")
    for level in (m.energy_min, m.initial_energy, m.final_energy):
        if len(level) and level.value > m.energy_capacity.value:
            raise ValueError(f"{level.name} = {level.value} is above energy_capacity = {m.energy_capacity.value}")
        if len(level) and level.value < m.energy_min.value:
            raise ValueError(f"{level.name} = {level.value} is below energy_min = {m.energy_min.value}")


model = create_model()
