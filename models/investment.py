"""How large a store should an owner build? Net present value with perfect foresight, as a linear program.

The owner chooses a capacity and a power rating, and pays for them now. Each scenario is a stretch of prices,
usually a year, that may repeat for the project's life. The store is run with foresight, so the optimum is a
bound: if it builds nothing, no way of running a store on these prices pays.

Numbers in brackets are the equations of docs/course/investment.md.

    pyomo solve models/investment.py instances/investment_classroom.dat
"""

import math
from typing import Any

import pyomo.environ as pyo

__all__ = ["create_model", "model"]


def create_model() -> pyo.AbstractModel:
    """Return a fresh investment model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_investment")
    add_data(m)
    add_option_data(m)
    m.data_check = pyo.BuildAction(rule=check_data)
    add_variables(m)
    add_option_terms(m)
    add_objective(m)
    add_constraints(m)
    add_option_constraints(m)

    # Read by windstore; plain Pyomo ignores it.
    m.review_solution = "investment"
    return m


# The core: a size, its schedules, and their present value


def add_data(m: Any) -> None:
    # Sets
    m.periods = pyo.Param(domain=pyo.PositiveIntegers, doc="Periods in a scenario")
    m.PERIODS = pyo.RangeSet(m.periods, doc="Periods")
    m.INSTANTS = pyo.RangeSet(0, m.periods, doc="The start, and the end of each period")
    m.SCENARIOS = pyo.Set(dimen=1, doc="Stretches of prices that may repeat")

    # The market and the plant
    ST, amount = (m.SCENARIOS, m.PERIODS), pyo.NonNegativeReals
    m.step_hours = pyo.Param(domain=pyo.PositiveReals, doc="Length of a period [h]")
    m.probability = pyo.Param(
        m.SCENARIOS,
        domain=pyo.PercentFraction,
        default=lambda m, s: 1 / len(m.SCENARIOS),
        doc="Probability of a scenario; uniform by default",
    )
    m.price = pyo.Param(*ST, domain=pyo.Reals, doc="Price of energy [$/MWh]")
    m.wind = pyo.Param(*ST, domain=amount, default=0, doc="Wind available [MW]")
    m.export_limit = pyo.Param(domain=amount, doc="Most that the grid takes [MW]")
    m.import_limit = pyo.Param(domain=amount, default=0, doc="Most that the grid gives [MW]")
    m.charge_efficiency = pyo.Param(domain=pyo.PercentFraction, default=1, doc="Share of a charge that is stored")
    m.discharge_efficiency = pyo.Param(domain=pyo.PercentFraction, default=1, doc="Share of a withdrawal delivered")

    # The money
    m.energy_cost = pyo.Param(domain=amount, mutable=True, doc="Capital for capacity [$/MWh]")
    m.power_cost = pyo.Param(domain=amount, mutable=True, doc="Capital for the converter [$/MW]")
    m.upkeep_share = pyo.Param(domain=pyo.PercentFraction, default=0, doc="Share of the capital spent each year")
    m.discount_rate = pyo.Param(domain=pyo.PercentFraction, doc="Yearly rate at which later money counts for less")
    m.lifetime_years = pyo.Param(domain=pyo.PositiveIntegers, doc="Years in which the store earns")


def add_variables(m: Any) -> None:
    ST, amount = (m.SCENARIOS, m.PERIODS), pyo.NonNegativeReals

    # The size
    m.energy_capacity = pyo.Var(domain=amount, doc="Capacity to build [MWh]")
    m.power_rating = pyo.Var(domain=amount, doc="Converter to build [MW]")

    # Each scenario's schedule
    m.wind_used = pyo.Var(
        *ST,
        bounds=lambda m, s, t: (0 if m.curtailment.value else m.wind[s, t], m.wind[s, t]),
        doc="Wind not spilt [MW]",
    )
    m.charge = pyo.Var(*ST, domain=amount, doc="Charging power [MW]")
    m.discharge = pyo.Var(*ST, domain=amount, doc="Discharging power [MW]")
    m.imported = pyo.Var(*ST, domain=amount, dense=False, doc="Power bought, under fees [MW]")
    m.level = pyo.Var(
        m.SCENARIOS, m.INSTANTS, domain=amount, bounds=(m.energy_min, None), doc="Level after a period [MWh]"
    )


def add_objective(m: Any) -> None:
    @m.Expression(doc="Cost of building [$]")
    def capital(m: Any) -> Any:
        return m.energy_cost * m.energy_capacity + m.power_cost * m.power_rating

    @m.Expression(m.SCENARIOS, doc="What the store adds to a year's revenue [$]")
    def added(m: Any, s: Any) -> Any:
        sales = sum(m.price[s, t] * export(m, s, t) + whole_credit(m, s, t) * m.wind_used[s, t] for t in m.PERIODS)
        wear = m.degradation_cost * sum(m.discharge[s, t] for t in m.PERIODS)
        return hours_a_year(m) * (sales - wear - sum(farm_alone(m, s, t) for t in m.PERIODS)) - m.fee_cost[s]

    @m.Expression(doc="Expected yearly revenue from the store [$]")
    def revenue(m: Any) -> Any:
        return sum(m.probability[s] * m.added[s] for s in m.SCENARIOS)

    @m.Objective(sense=pyo.maximize, doc="(1) Net present value with perfect foresight [$]")
    def npv(m: Any) -> Any:
        return annuity(m) * (m.revenue - m.upkeep_share * m.capital) - m.capital


def add_constraints(m: Any) -> None:
    ST = m.SCENARIOS, m.PERIODS

    @m.Constraint(*ST, doc="(2) The export stays within the grid's limits")
    def line(m: Any, s: Any, t: int) -> Any:
        return -m.import_limit, export(m, s, t), m.export_limit

    @m.Constraint(*ST, doc="(3) The level follows charge and discharge, less losses")
    def storage_law(m: Any, s: Any, t: int) -> Any:
        kept = (1 - m.self_discharge.value) ** m.step_hours.value * m.level[s, t - 1]
        inflow = m.charge_efficiency * m.charge[s, t] - m.discharge[s, t] / m.discharge_efficiency
        return m.level[s, t] == kept + m.step_hours * inflow

    @m.Constraint(*ST, doc="(4) Charging and discharging share the converter that is built")
    def converter(m: Any, s: Any, t: int) -> Any:
        return m.charge[s, t] + m.discharge[s, t] <= m.power_rating

    @m.Constraint(m.SCENARIOS, m.INSTANTS, doc="(5) The level stays within the capacity that is built")
    def capacity(m: Any, s: Any, t: int) -> Any:
        return m.level[s, t] <= m.energy_capacity

    @m.Constraint(m.SCENARIOS, doc="(6) A scenario ends where it began, so that it can repeat")
    def repeats(m: Any, s: Any) -> Any:
        return m.level[s, m.PERIODS.last()] == m.level[s, 0]


def export(m: Any, s: Any, t: int) -> Any:
    """Power sold, in MW. It is negative when the plant buys."""
    return m.wind_used[s, t] + m.discharge[s, t] - m.charge[s, t]


def farm_alone(m: Any, s: Any, t: int) -> float:
    """What the wind earns in an hour with no store. If it may be, it is spilt where selling would lose money."""
    paid = m.price[s, t] - m.export_fee.value + whole_credit(m, s, t)
    return (max(0, paid) if m.curtailment.value else paid) * min(m.wind[s, t], m.export_limit.value)


def hours_a_year(m: Any) -> float:
    """The hours of a year for which each period stands."""
    return 8760 / m.periods.value


def annuity(m: Any) -> float:
    """What 1 at the end of each year of the project is worth now."""
    return sum((1 + m.discount_rate.value) ** -year for year in range(1, int(m.lifetime_years.value) + 1))


# The options, all off by default: credits, fees, wear and the store's limits


def add_option_data(m: Any) -> None:
    ST, amount = (m.SCENARIOS, m.PERIODS), pyo.NonNegativeReals

    # The meter
    m.production_credit = pyo.Param(domain=amount, default=0, doc="Paid on the wind used [$/MWh]")
    m.credit = pyo.Param(*ST, domain=pyo.Reals, default=0, doc="Added to production_credit [$/MWh]")
    m.import_fee = pyo.Param(domain=pyo.Reals, default=0, doc="Paid on what comes in through the meter [$/MWh]")
    m.export_fee = pyo.Param(domain=pyo.Reals, default=0, doc="Paid on what goes out through the meter [$/MWh]")
    m.curtailment = pyo.Param(domain=pyo.Binary, default=1, doc="1 if wind may be spilt, 0 if all must be used")

    # The store
    m.self_discharge = pyo.Param(domain=pyo.PercentFraction, default=0, doc="Share of the level lost [1/h]")
    m.degradation_cost = pyo.Param(domain=amount, default=0, doc="Wear from discharging [$/MWh]")
    m.energy_min = pyo.Param(domain=amount, default=0, doc="Floor on the level, and so the least capacity [MWh]")
    m.cycles_per_year = pyo.Param(domain=amount, default=math.inf, doc="Most full cycles in a year")


def add_option_terms(m: Any) -> None:
    @m.Expression(m.SCENARIOS, doc="A year's fees at the meter, for the whole plant [$]")
    def fee_cost(m: Any, s: Any) -> Any:
        on_exports = m.export_fee * sum(export(m, s, t) for t in m.PERIODS) if m.export_fee.value else 0
        on_imports = fee_spread(m) * sum(m.imported[s, t] for t in m.PERIODS) if fee_spread(m) else 0
        return hours_a_year(m) * (on_exports + on_imports)


def add_option_constraints(m: Any) -> None:
    @m.Constraint(m.SCENARIOS, doc="(7) What leaves the store in a year stays within its cycles")
    def cycle_budget(m: Any, s: Any) -> Any:
        if math.isinf(m.cycles_per_year.value):
            return pyo.Constraint.Skip
        withdrawn = hours_a_year(m) * sum(m.discharge[s, t] for t in m.PERIODS) / m.discharge_efficiency
        return withdrawn <= m.cycles_per_year * (m.energy_capacity - m.energy_min)

    @m.Constraint(m.SCENARIOS, m.PERIODS, doc="(8) A negative export is an import")
    def imports(m: Any, s: Any, t: int) -> Any:
        return m.imported[s, t] >= -export(m, s, t) if fee_spread(m) else pyo.Constraint.Skip


def whole_credit(m: Any, s: Any, t: int) -> float:
    """What a MWh of wind earns for being used."""
    return m.production_credit.value + m.credit[s, t]


def fee_spread(m: Any) -> float:
    """How much more a MWh costs to buy than it earns when sold. Only if that is above 0 is `imported` needed."""
    return m.import_fee.value + m.export_fee.value


# Checks on the data


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    if fee_spread(m) < 0:
        raise ValueError(f"import_fee + export_fee = {fee_spread(m):g}, and must be 0 or more")
    for efficiency in (m.charge_efficiency, m.discharge_efficiency):
        if efficiency.value == 0:
            raise ValueError(f"{efficiency.name} = 0, and must be above 0")
    if m.lifetime_years.value > 100:
        raise ValueError(f"lifetime_years = {m.lifetime_years.value}, and the limit is 100")
    total = sum(m.probability[s] for s in m.SCENARIOS)
    if abs(total - 1) > 1e-6:
        raise ValueError(f"probability sums to {total:.8g} over SCENARIOS, and must sum to 1")


model = create_model()
