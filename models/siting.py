"""Where on a network should storage go? A two-stage linear program with DC power flow.

A planner builds stores at some buses. On each of several days, generators, wind farms and stores then meet the
load at least cost, within the limits of the lines. The objective is a day's share of the capital, plus the
expected cost of a day.

`create_model` is the core. The options follow it: DC lines, a discount rate and a limit on the number of sites.
The core calls each `add_` function at the place where its components belong.

This is the question with which Baker, Hug and Li end "Optimal Storage Sizing using Two-Stage Stochastic
Optimization for Intra-Hourly Dispatch". Numbers in brackets are the equations of docs/course/siting.md.

    pyomo solve models/siting.py instances/siting_classroom.dat
"""

import math
from typing import Any

import pyomo.environ as pyo

__all__ = ["create_model", "model"]


def create_model() -> pyo.AbstractModel:
    """Return a fresh siting model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_siting")

    # Sets
    m.periods = pyo.Param(domain=pyo.PositiveIntegers, doc="Periods in a day")
    m.PERIODS = pyo.RangeSet(m.periods, doc="Periods")
    m.SCENARIOS = pyo.Set(dimen=1, doc="Days")
    m.BUSES = pyo.Set(dimen=1, doc="Nodes of the network")
    m.LINES = pyo.Set(dimen=1, doc="Optional lines and transformers")
    m.DC_LINES = pyo.Set(dimen=1, doc="Optional DC lines, whose flow is chosen")
    m.GENERATORS = pyo.Set(dimen=1, doc="Thermal units")
    m.FARMS = pyo.Set(dimen=1, doc="Optional wind farms")
    m.CANDIDATES = pyo.Set(dimen=1, doc="Optional buses at which a store may be built; all by default")

    # Data: the days
    ST, amount = (m.SCENARIOS, m.PERIODS), pyo.NonNegativeReals
    m.step_hours = pyo.Param(domain=pyo.PositiveReals, doc="Length of a period [h]")
    m.probability = pyo.Param(
        m.SCENARIOS,
        domain=pyo.PercentFraction,
        default=lambda m, s: 1 / len(m.SCENARIOS),
        doc="Probability of a day; uniform by default",
    )
    m.demand = pyo.Param(*ST, m.BUSES, domain=pyo.Reals, doc="Load at a bus; negative for a fixed infeed [MW]")
    m.wind = pyo.Param(*ST, m.FARMS, domain=amount, doc="Wind available [MW]")
    m.farm_bus = pyo.Param(m.FARMS, domain=m.BUSES, doc="Where a farm is connected")
    m.unserved_cost = pyo.Param(domain=amount, default=1000, doc="Cost of load shed [$/MWh]")

    # Data: the units and the network
    m.generator_bus = pyo.Param(m.GENERATORS, domain=m.BUSES, doc="Where a unit is connected")
    m.cost_linear = pyo.Param(m.GENERATORS, domain=pyo.Reals, doc="Marginal cost [$/MWh]")
    m.power_max = pyo.Param(m.GENERATORS, domain=amount, doc="Greatest output [MW]")
    m.from_bus = pyo.Param(m.LINES, domain=m.BUSES, doc="Where a line starts")
    m.to_bus = pyo.Param(m.LINES, domain=m.BUSES, doc="Where a line ends")
    m.reactance = pyo.Param(
        m.LINES, domain=pyo.Reals, doc="Series reactance, negative for a capacitor; only ratios matter [pu]"
    )
    m.shift_flow = pyo.Param(
        m.LINES, domain=pyo.Reals, default=0, doc="What a phase shifter sends between equal angles [MW]"
    )
    m.line_limit = pyo.Param(m.LINES, domain=amount, default=math.inf, doc="Most flow either way [MW]")
    m.allow_islands = pyo.Param(domain=pyo.Binary, default=0, doc="1 accepts parts that no line joins to the rest")
    add_dc_data(m)

    # Data: the stores
    m.charge_efficiency = pyo.Param(domain=pyo.PercentFraction, default=1, doc="Share of a charge that is stored")
    m.discharge_efficiency = pyo.Param(domain=pyo.PercentFraction, default=1, doc="Share of a withdrawal delivered")
    m.energy_cost = pyo.Param(domain=amount, doc="Capital for capacity [$/MWh]")
    m.power_cost = pyo.Param(domain=amount, doc="Capital for the converter [$/MW]")
    m.lifetime_days = pyo.Param(domain=pyo.PositiveReals, doc="Days over which the capital is spread")
    m.discount_rate = pyo.Param(domain=pyo.PercentFraction, default=0, doc="Yearly rate at which savings count less")
    m.site_power_max = pyo.Param(domain=amount, default=math.inf, doc="Largest converter at one bus [MW]")
    m.most_sites = pyo.Param(domain=amount, default=math.inf, doc="Most buses with a store; it needs site_power_max")

    m.data_check = pyo.BuildAction(rule=check_data)
    m.prepare = pyo.BuildAction(rule=prepare)
    m.SITES = pyo.Set(dimen=1, initialize=lambda m: list(m.CANDIDATES or m.BUSES), doc="The candidates, or all buses")
    add_counted_sites(m)

    # First stage: what is built
    m.energy_capacity = pyo.Var(m.SITES, domain=amount, doc="Capacity to build [MWh]")
    m.power_rating = pyo.Var(m.SITES, bounds=(0, m.site_power_max), doc="Converter to build [MW]")
    add_site_binaries(m)

    # Second stage: each day
    m.output = pyo.Var(*ST, m.GENERATORS, bounds=lambda m, s, t, g: (0, m.power_max[g]), doc="A unit's output [MW]")
    m.wind_used = pyo.Var(*ST, m.FARMS, bounds=lambda m, s, t, f: (0, m.wind[s, t, f]), doc="Wind not spilt [MW]")
    m.unserved = pyo.Var(*ST, m.BUSES, bounds=lambda m, s, t, b: (0, max(0, m.demand[s, t, b])), doc="Load shed [MW]")
    m.charge = pyo.Var(*ST, m.SITES, domain=amount, doc="Charging power [MW]")
    m.discharge = pyo.Var(*ST, m.SITES, domain=amount, doc="Discharging power [MW]")
    m.level = pyo.Var(*ST, m.SITES, domain=amount, doc="Level after a period [MWh]")
    m.angle = pyo.Var(*ST, m.BUSES, bounds=angle_range, initialize=0, doc="Voltage angle, in MW times reactance")
    m.flow = pyo.Var(
        *ST, m.LINES, bounds=lambda m, s, t, k: (-m.line_limit[k], m.line_limit[k]), doc="Flow on a line [MW]"
    )
    add_dc_flows(m)

    # Objective
    @m.Expression(doc="A day's share of the capital [$/day]")
    def capital_cost(m: Any) -> Any:
        capital = sum(m.energy_cost * m.energy_capacity[b] + m.power_cost * m.power_rating[b] for b in m.SITES)
        return capital / discounted_days(m)

    @m.Expression(m.SCENARIOS, doc="Cost of generation, DC lines and load shed on one day [$/day]")
    def day_cost(m: Any, s: Any) -> Any:
        fuel = sum(m.cost_linear[g] * m.output[s, t, g] for t, g in m.PERIODS * m.GENERATORS)
        carriage = sum(m.dc_cost[k] * m.dc_flow[s, t, k] for t, k in m.PERIODS * m.DC_LINES)
        shed = sum(m.unserved[s, t, b] for t, b in m.PERIODS * m.BUSES)
        return m.step_hours * (fuel + carriage + m.unserved_cost * shed)

    @m.Expression(doc="Expected cost of generation, DC lines and load shed [$/day]")
    def operating_cost(m: Any) -> Any:
        return sum(m.probability[s] * m.day_cost[s] for s in m.SCENARIOS)

    @m.Objective(sense=pyo.minimize, doc="(1) Capital and expected operating cost [$/day]")
    def total_cost(m: Any) -> Any:
        return m.capital_cost + m.operating_cost

    # Constraints: the network
    @m.Constraint(*ST, m.BUSES, doc="(2) What reaches a bus meets its load")
    def balance(m: Any, s: Any, t: int, b: Any) -> Any:
        made = sum(m.output[s, t, g] for g in m.units_at[b]) + sum(m.wind_used[s, t, f] for f in m.farms_at[b])
        stored = m.charge[s, t, b] - m.discharge[s, t, b] if b in m.SITES else 0
        arriving = sum(m.flow[s, t, k] for k in m.lines_to[b]) - sum(m.flow[s, t, k] for k in m.lines_from[b])
        return made - stored + arriving + dc_arriving(m, s, t, b) + m.unserved[s, t, b] == m.demand[s, t, b]

    @m.Constraint(*ST, m.LINES, doc="(3) A line's flow follows the angles at its ends")
    def power_flow(m: Any, s: Any, t: int, k: Any) -> Any:
        across = m.angle[s, t, m.from_bus[k]] - m.angle[s, t, m.to_bus[k]]
        return m.flow[s, t, k] == across / m.reactance[k] + m.shift_flow[k]

    # Constraints: the stores
    @m.Constraint(*ST, m.SITES, doc="(4) The level follows the flows, and a day ends where it began")
    def storage_law(m: Any, s: Any, t: int, b: Any) -> Any:
        inflow = m.charge_efficiency * m.charge[s, t, b] - m.discharge[s, t, b] / m.discharge_efficiency
        return m.level[s, t, b] == m.level[s, t - 1 or m.periods.value, b] + m.step_hours * inflow

    @m.Constraint(*ST, m.SITES, doc="(5) Charging and discharging share the converter that is built")
    def converter(m: Any, s: Any, t: int, b: Any) -> Any:
        return m.charge[s, t, b] + m.discharge[s, t, b] <= m.power_rating[b]

    @m.Constraint(*ST, m.SITES, doc="(6) The level stays within the capacity that is built")
    def capacity(m: Any, s: Any, t: int, b: Any) -> Any:
        return m.level[s, t, b] <= m.energy_capacity[b]

    add_site_limit(m)

    # Read by windstore; plain Pyomo ignores them.
    m.review_solution = "siting"
    m.library_checks = ("network",)
    m.infeasible_hint = "a negative demand or a phase shifter forces more power than the lines or the load can take"
    return m


# What the core uses


def angle_range(m: Any, s: Any, t: int, b: Any) -> tuple[float | None, float | None]:
    """Only differences of angles matter, so the first bus's is 0."""
    return (0, 0) if b == m.BUSES.first() else (None, None)


def prepare(m: Any) -> None:
    """Work out what is connected to each bus."""
    m.units_at, m.farms_at, m.lines_from, m.lines_to = (
        at_each_bus(m, place) for place in (m.generator_bus, m.farm_bus, m.from_bus, m.to_bus)
    )


def at_each_bus(m: Any, place: Any) -> dict[Any, list[Any]]:
    found: dict[Any, list[Any]] = {b: [] for b in m.BUSES}
    for item, b in place.items():
        found[b].append(item)
    return found


# Option: DC lines


def add_dc_data(m: Any) -> None:
    m.dc_from_bus = pyo.Param(m.DC_LINES, domain=m.BUSES, doc="Where a DC line starts")
    m.dc_to_bus = pyo.Param(m.DC_LINES, domain=m.BUSES, doc="Where a DC line ends")
    m.dc_flow_min = pyo.Param(m.DC_LINES, domain=pyo.Reals, default=0, doc="Least flow; negative for backwards [MW]")
    m.dc_flow_max = pyo.Param(m.DC_LINES, domain=pyo.Reals, doc="Greatest flow, measured at the start [MW]")
    m.dc_loss = pyo.Param(m.DC_LINES, domain=pyo.PercentFraction, default=0, doc="Share of the flow that is lost")
    m.dc_cost = pyo.Param(m.DC_LINES, domain=pyo.Reals, default=0, doc="Cost of the flow [$/MWh]")


def add_dc_flows(m: Any) -> None:
    m.dc_flow = pyo.Var(
        m.SCENARIOS,
        m.PERIODS,
        m.DC_LINES,
        bounds=lambda m, s, t, k: (m.dc_flow_min[k], m.dc_flow_max[k]),
        doc="Flow into a DC line [MW]",
    )


def dc_arriving(m: Any, s: Any, t: int, b: Any) -> Any:
    """What the DC lines bring to a bus, less what they take from it."""
    brought = sum((1 - m.dc_loss[k]) * m.dc_flow[s, t, k] for k in m.DC_LINES if m.dc_to_bus[k] == b)
    return brought - sum(m.dc_flow[s, t, k] for k in m.DC_LINES if m.dc_from_bus[k] == b)


# Option: a discount rate


def discounted_days(m: Any) -> float:
    """What 1 on each day of the store's life is worth now. Each year's days count at that year's end."""
    rate, years = m.discount_rate.value, m.lifetime_days.value / 365
    return float(365 * -math.expm1(-years * math.log1p(rate)) / rate if rate else m.lifetime_days.value)


# Option: a limit on the number of sites


def add_counted_sites(m: Any) -> None:
    m.COUNTED = pyo.Set(
        dimen=1,
        initialize=lambda m: list(m.SITES) if m.most_sites.value < math.inf else [],
        doc="Sites that need a binary",
    )


def add_site_binaries(m: Any) -> None:
    m.is_built = pyo.Var(m.COUNTED, domain=pyo.Binary, doc="1 if the bus gets a store")


def add_site_limit(m: Any) -> None:
    @m.Constraint(m.COUNTED, doc="(7) Only a chosen bus gets a converter")
    def only_if_built(m: Any, b: Any) -> Any:
        return m.power_rating[b] <= m.site_power_max * m.is_built[b]

    @m.Constraint(doc="(8) No more buses are chosen than most_sites")
    def site_count(m: Any) -> Any:
        return sum(m.is_built[b] for b in m.COUNTED) <= m.most_sites if m.COUNTED else pyo.Constraint.Skip


# Checks of the data


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    for efficiency in (m.charge_efficiency, m.discharge_efficiency):
        if efficiency.value == 0:
            raise ValueError(f"{efficiency.name} = 0, and must be above 0")
    if abs((total := sum(m.probability[s] for s in m.SCENARIOS)) - 1) > 1e-6:
        raise ValueError(f"probability sums to {total:.8g} over SCENARIOS, and must sum to 1")
    if m.most_sites.value < math.inf and m.site_power_max.value == math.inf:
        raise ValueError("most_sites needs a site_power_max")
    for b in (b for b in m.CANDIDATES if b not in m.BUSES):
        raise ValueError(f"CANDIDATES has {b}, which is not in BUSES")
    for k in m.DC_LINES:
        if m.dc_flow_min[k] > m.dc_flow_max[k]:
            raise ValueError(f"dc_flow_min[{k}] = {m.dc_flow_min[k]} is above dc_flow_max[{k}] = {m.dc_flow_max[k]}")
    for k in m.LINES:
        if m.from_bus[k] == m.to_bus[k]:
            raise ValueError(f"to_bus[{k}] = {m.to_bus[k]}, the bus at which that line starts")
        if m.reactance[k] == 0:
            raise ValueError(f"reactance[{k}] = 0. Give a small one, or join the line's two buses into one")


model = create_model()
