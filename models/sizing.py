"""How large should the store be? A two-stage stochastic quadratic program.

First choose the store: its energy capacity, its power rating and the level at which every day
starts. Then a day happens, with its demand and wind, and generators and store meet it at least
cost. The objective is the expected cost of one day, the store's share of its capital included.

`create_model` is the core. The options follow it: ramp rates, a discount rate and straight cost pieces.
The core calls each `add_` function at the place where its components belong.

Source: Baker, Hug and Li, "Optimal Storage Sizing using Two-Stage Stochastic Optimization for
Intra-Hourly Dispatch". Numbers in brackets are the equations of docs/course/sizing.md.

    pyomo solve models/sizing.py instances/sizing_classroom.dat
"""

import math
from typing import Any

import pyomo.environ as pyo

__all__ = ["create_model", "model"]


def create_model() -> pyo.AbstractModel:
    """Return a fresh sizing model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_sizing")

    # Sets
    m.periods = pyo.Param(domain=pyo.PositiveIntegers, doc="Periods in a day")
    m.PERIODS = pyo.RangeSet(m.periods, doc="Periods of a day")
    m.SCENARIOS = pyo.Set(dimen=1, doc="Days that may happen")
    m.GENERATORS = pyo.Set(dimen=1, doc="Conventional generators")
    add_segment_sets(m)

    # Data: the days
    m.step_hours = pyo.Param(domain=pyo.PositiveReals, doc="Length of a period [h]")
    m.probability = pyo.Param(
        m.SCENARIOS,
        domain=pyo.PercentFraction,
        default=lambda m, s: 1 / len(m.SCENARIOS),
        doc="Probability of a day; uniform by default",
    )
    m.demand = pyo.Param(m.SCENARIOS, m.PERIODS, domain=pyo.NonNegativeReals, doc="Load to be met [MW]")
    m.wind = pyo.Param(m.SCENARIOS, m.PERIODS, domain=pyo.NonNegativeReals, doc="Wind available [MW]")
    m.unserved_cost = pyo.Param(domain=pyo.NonNegativeReals, default=1000, doc="Cost of load not met [$/MWh]")

    # Data: the generators
    m.cost_quadratic = pyo.Param(m.GENERATORS, domain=pyo.NonNegativeReals, doc="Cost of output² [$/MW²/h]")
    m.cost_linear = pyo.Param(m.GENERATORS, domain=pyo.Reals, doc="Cost of output [$/MWh]")
    m.cost_fixed = pyo.Param(m.GENERATORS, domain=pyo.Reals, doc="Cost of being on [$/h]")
    m.power_min = pyo.Param(m.GENERATORS, domain=pyo.NonNegativeReals, default=0, doc="Least output [MW]")
    m.power_max = pyo.Param(m.GENERATORS, domain=pyo.NonNegativeReals, doc="Greatest output [MW]")
    m.ramp_rate = pyo.Param(
        m.GENERATORS, domain=pyo.NonNegativeReals, default=math.inf, doc="Fastest change of output [MW/h]"
    )

    # Data: the store
    m.charge_efficiency = pyo.Param(domain=pyo.PercentFraction, doc="Share of a charge that is stored")
    m.discharge_efficiency = pyo.Param(domain=pyo.PercentFraction, doc="Share of a withdrawal delivered")
    m.energy_cost = pyo.Param(domain=pyo.NonNegativeReals, mutable=True, doc="Capital for capacity [$/MWh]")
    m.power_cost = pyo.Param(domain=pyo.NonNegativeReals, mutable=True, doc="Capital for power [$/MW]")
    m.lifetime_days = pyo.Param(domain=pyo.PositiveReals, doc="Days over which capital is spread [days]")
    m.discount_rate = pyo.Param(domain=pyo.PercentFraction, default=0, doc="Yearly rate at which savings count less")

    m.data_check = pyo.BuildAction(rule=check_data)

    # First stage: one choice for all the days
    m.energy_capacity = pyo.Var(domain=pyo.NonNegativeReals, doc="Energy capacity built [MWh]")
    m.power_rating = pyo.Var(domain=pyo.NonNegativeReals, doc="Power rating built [MW]")
    m.initial_energy = pyo.Var(domain=pyo.NonNegativeReals, doc="Level at each day's start and end [MWh]")

    # Second stage: chosen once the day is known
    m.output = pyo.Var(
        m.SCENARIOS,
        m.PERIODS,
        m.GENERATORS,
        bounds=lambda m, s, t, g: (m.power_min[g], m.power_max[g]),
        doc="Output of a generator [MW]",
    )
    add_segment_outputs(m)
    m.charge = pyo.Var(m.SCENARIOS, m.PERIODS, domain=pyo.NonNegativeReals, doc="Charging power [MW]")
    m.discharge = pyo.Var(m.SCENARIOS, m.PERIODS, domain=pyo.NonNegativeReals, doc="Discharging power [MW]")
    m.level = pyo.Var(m.SCENARIOS, m.PERIODS, domain=pyo.NonNegativeReals, doc="Level after a period [MWh]")
    m.spill = pyo.Var(m.SCENARIOS, m.PERIODS, bounds=lambda m, s, t: (0, m.wind[s, t]), doc="Wind spilt [MW]")
    m.unserved = pyo.Var(m.SCENARIOS, m.PERIODS, domain=pyo.NonNegativeReals, doc="Load not met [MW]")

    # Objective
    @m.Expression(doc="One day's share of the store's capital [$/day]")
    def capital_cost(m: Any) -> Any:
        return (m.energy_cost * m.energy_capacity + m.power_cost * m.power_rating) / discounted_days(m)

    @m.Expression(m.SCENARIOS, m.GENERATORS, doc="Cost of running a generator for a day [$]")
    def generation_cost(m: Any, s: Any, g: Any) -> Any:
        outputs = [m.output[s, t, g] for t in m.PERIODS]
        squares = [chords(m, s, t, g) for t in m.PERIODS] if m.SEGMENTS else [output**2 for output in outputs]
        return m.step_hours * (
            m.cost_quadratic[g] * sum(squares) + m.cost_linear[g] * sum(outputs) + m.cost_fixed[g] * m.periods
        )

    @m.Expression(m.SCENARIOS, doc="Cost of generation and of unserved load on a day [$]")
    def day_cost(m: Any, s: Any) -> Any:
        unserved_energy = m.step_hours * sum(m.unserved[s, t] for t in m.PERIODS)
        return sum(m.generation_cost[s, g] for g in m.GENERATORS) + m.unserved_cost * unserved_energy

    @m.Expression(doc="Expected cost of operating one day [$/day]")
    def operating_cost(m: Any) -> Any:
        return sum(m.probability[s] * m.day_cost[s] for s in m.SCENARIOS)

    add_segment_error_bound(m)

    @m.Objective(sense=pyo.minimize, doc="(1) Expected cost of one day, capital included [$/day]")
    def total_cost(m: Any) -> Any:
        return m.capital_cost + m.operating_cost

    # Constraints
    @m.Constraint(m.SCENARIOS, m.PERIODS, doc="(2) Supply meets demand")
    def balance(m: Any, s: Any, t: int) -> Any:
        generation = sum(m.output[s, t, g] for g in m.GENERATORS)
        supply = generation + m.wind[s, t] - m.spill[s, t] + m.discharge[s, t] - m.charge[s, t]
        return supply + m.unserved[s, t] == m.demand[s, t]

    add_ramps(m)

    @m.Constraint(m.SCENARIOS, m.PERIODS, doc="(4) The level follows charge and discharge, less losses")
    def storage_law(m: Any, s: Any, t: int) -> Any:
        before = m.initial_energy if t == 1 else m.level[s, t - 1]
        inflow = m.charge_efficiency * m.charge[s, t] - m.discharge[s, t] / m.discharge_efficiency
        return m.level[s, t] == before + m.step_hours * inflow

    @m.Constraint(m.SCENARIOS, doc="(5) A day ends at the level at which it began")
    def day_closes(m: Any, s: Any) -> Any:
        return m.level[s, m.PERIODS.last()] == m.initial_energy

    @m.Constraint(m.SCENARIOS, m.PERIODS, doc="(6) The level fits in the capacity built")
    def level_within_capacity(m: Any, s: Any, t: int) -> Any:
        return m.level[s, t] <= m.energy_capacity

    @m.Constraint(m.SCENARIOS, m.PERIODS, doc="(7) Charging fits in the rating built")
    def charge_within_rating(m: Any, s: Any, t: int) -> Any:
        return m.charge[s, t] <= m.power_rating

    @m.Constraint(m.SCENARIOS, m.PERIODS, doc="(8) Discharging fits in the rating built")
    def discharge_within_rating(m: Any, s: Any, t: int) -> Any:
        return m.discharge[s, t] <= m.power_rating

    add_segment_sums(m)

    # Read by windstore; plain Pyomo ignores them.
    m.review_solution = "sizing"
    m.infeasible_hint = "the generators' power_min add up to more than demand and the store can absorb"
    m.linear_hint = "set cost_segments (20, say) to replace the squares by straight pieces"
    return m


# Option: ramp rates


def add_ramps(m: Any) -> None:
    @m.Constraint(m.SCENARIOS, m.PERIODS, m.GENERATORS, doc="(3) Output changes no faster than the ramp rate")
    def ramp(m: Any, s: Any, t: int, g: Any) -> Any:
        limit = m.step_hours.value * m.ramp_rate[g]
        if t == 1 or limit == math.inf:
            return pyo.Constraint.Skip
        return (-limit, m.output[s, t, g] - m.output[s, t - 1, g], limit)


# Option: a discount rate


def discounted_days(m: Any) -> float:
    """What 1 on each day of the store's life is worth now. Each year's days count at that year's end."""
    rate, years = m.discount_rate.value, m.lifetime_days.value / 365
    return float(365 * -math.expm1(-years * math.log1p(rate)) / rate if rate else m.lifetime_days.value)


# Option: straight pieces in place of the squares, for LP solvers


def add_segment_sets(m: Any) -> None:
    m.cost_segments = pyo.Param(
        domain=pyo.NonNegativeIntegers,
        default=0,
        doc="Straight pieces that replace each cost curve, for LP solvers; 0 keeps the squares",
    )
    m.SEGMENTS = pyo.RangeSet(m.cost_segments, doc="Pieces of a cost curve")
    m.SEGMENTED = pyo.Set(
        dimen=1, initialize=lambda m: list(m.GENERATORS) if m.SEGMENTS else [], doc="All of them if there are pieces"
    )


def add_segment_outputs(m: Any) -> None:
    m.segment_output = pyo.Var(
        m.SCENARIOS,
        m.PERIODS,
        m.GENERATORS,
        m.SEGMENTS,
        bounds=lambda m, s, t, g, k: (0, segment_width(m, g)),
        doc="Output on one piece of the cost curve [MW]",
    )


def add_segment_error_bound(m: Any) -> None:
    @m.Expression(doc="Most by which the segments can overstate the objective [$/day]")
    def segment_error_bound(m: Any) -> Any:
        # A chord of width w lies at most w²/4 above the parabola p².
        hourly = sum(m.cost_quadratic[g] * segment_width(m, g) ** 2 / 4 for g in m.GENERATORS)
        return m.periods * m.step_hours * hourly


def add_segment_sums(m: Any) -> None:
    @m.Constraint(m.SCENARIOS, m.PERIODS, m.SEGMENTED, doc="(9) With segments, output is their sum")
    def output_from_segments(m: Any, s: Any, t: int, g: Any) -> Any:
        return m.output[s, t, g] == m.power_min[g] + sum(m.segment_output[s, t, g, k] for k in m.SEGMENTS)


def segment_width(m: Any, g: Any) -> float:
    """Width of one piece of a generator's cost curve, in MW; 0 when the squares are kept."""
    return (m.power_max[g] - m.power_min[g]) / len(m.SEGMENTS) if m.SEGMENTS else 0


def chords(m: Any, s: Any, t: int, g: Any) -> Any:
    """The straight pieces that stand in for the square of an output."""
    # The chord from a to b has slope a + b. Slopes rise, so the pieces fill in order unforced.
    low, width = m.power_min[g], segment_width(m, g)
    return low**2 + sum((2 * low + (2 * k - 1) * width) * m.segment_output[s, t, g, k] for k in m.SEGMENTS)


# Checks of the data


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    if m.cost_segments.value > 1000:
        raise ValueError(f"cost_segments = {m.cost_segments.value:,}, and the limit is 1,000")
    total = sum(m.probability[s] for s in m.SCENARIOS)
    if abs(total - 1) > 1e-6:
        raise ValueError(f"probability sums to {total:.8g} over SCENARIOS, and must sum to 1")
    for efficiency in (m.charge_efficiency, m.discharge_efficiency):
        if efficiency.value == 0:
            raise ValueError(f"{efficiency.name} = 0, and must be above 0")
    for g in m.GENERATORS:
        if m.power_min[g] > m.power_max[g]:
            raise ValueError(f"power_min[{g}] = {m.power_min[g]} is above power_max[{g}] = {m.power_max[g]}")


model = create_model()
