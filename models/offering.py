"""What should wind and storage offer a day ahead? Linear decision rules, robust limits and CVaR.

The plant offers energy for each period of tomorrow. Its wind output, charge and discharge are not
fixed today: each is a *rule*, a constant plus a weight on every forecast error. The rules must keep
the physical limits for all errors in a box, and are valued on scenarios.

The objective is not money. A scenario outside the box is valued by a rule that runs past the limits,
so a narrow box flatters. `windstore offer` simulates what the rules really earn.

Source: Ding, Pinson, Hu and Song, "Optimal Offering and Operating Strategies for Wind-Storage Systems With
Linear Decision Rules". Numbers in brackets are the equations of docs/course/offering.md.

    pyomo solve models/offering.py instances/offering_classroom.dat
"""

from typing import Any

import pyomo.environ as pyo

__all__ = ["create_model", "model"]


def create_model() -> pyo.AbstractModel:
    """Return a fresh offering model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_offering")

    # Sets
    m.periods = pyo.Param(domain=pyo.PositiveIntegers, doc="Periods in the day")
    m.PERIODS = pyo.RangeSet(m.periods, doc="Periods")
    m.SCENARIOS = pyo.Set(dimen=1, doc="Ways in which tomorrow may go")
    m.SERIES = pyo.Set(initialize=["day_ahead_price", "balancing_price", "wind"], doc="What is uncertain")
    m.RULES = pyo.Set(initialize=["wind", "charge", "discharge", "level"], doc="What follows a rule")

    # Data: the scenarios
    ST, amount = (m.SCENARIOS, m.PERIODS), pyo.NonNegativeReals
    m.step_hours = pyo.Param(domain=pyo.PositiveReals, default=1, doc="Length of a period [h]")
    m.probability = pyo.Param(
        m.SCENARIOS,
        domain=pyo.PercentFraction,
        default=lambda m, s: 1 / len(m.SCENARIOS),
        doc="Probability of a scenario; uniform by default",
    )
    m.day_ahead_price = pyo.Param(*ST, domain=pyo.Reals, doc="Paid for the offer [$/MWh]")
    m.balancing_price = pyo.Param(*ST, domain=pyo.Reals, doc="Settles deviations, and drives the rules [$/MWh]")
    m.wind = pyo.Param(*ST, domain=amount, doc="Wind available [MW]")
    m.up_price = pyo.Param(
        *ST,
        domain=pyo.Reals,
        default=lambda m, s, t: m.balancing_price[s, t],
        doc="Paid on a shortfall; the balancing price by default [$/MWh]",
    )
    m.down_price = pyo.Param(
        *ST,
        domain=pyo.Reals,
        default=lambda m, s, t: m.balancing_price[s, t],
        doc="Earned on a surplus; the balancing price by default [$/MWh]",
    )

    # Data: the plant
    m.offer_limit = pyo.Param(domain=amount, doc="Largest offer [MW]")
    m.energy_min = pyo.Param(domain=amount, doc="Lowest level [MWh]")
    m.energy_max = pyo.Param(domain=amount, doc="Highest level [MWh]")
    m.initial_energy = pyo.Param(domain=amount, doc="Level at the start [MWh]")
    m.charge_limit = pyo.Param(domain=amount, doc="Fastest charging [MW]")
    m.discharge_limit = pyo.Param(domain=amount, doc="Fastest discharging [MW]")
    m.charge_efficiency = pyo.Param(domain=pyo.PercentFraction, doc="Share of a charge that is stored")
    m.discharge_efficiency = pyo.Param(domain=pyo.PercentFraction, doc="Share of a withdrawal delivered")
    m.energy_value = pyo.Param(domain=pyo.Reals, mutable=True, doc="Worth of energy left at the end [$/MWh]")
    m.degradation_cost = pyo.Param(domain=amount, default=0, doc="Wear from discharging [$/MWh]")

    # Data: the attitude to risk
    m.bandwidth = pyo.Param(domain=pyo.PercentFraction, doc="Half the box's width, as a share of each mean")
    m.expectation_weight = pyo.Param(
        domain=pyo.PercentFraction, mutable=True, doc="Weight on the mean; the rest on CVaR"
    )
    m.tail_probability = pyo.Param(domain=pyo.PercentFraction, doc="The worst share, whose mean is the CVaR")
    m.causal = pyo.Param(domain=pyo.Binary, default=1, doc="1 if rules may not use later balancing prices or wind")

    m.data_check = pyo.BuildAction(rule=check_data)
    m.prepare = pyo.BuildAction(rule=prepare)
    m.INPUTS = pyo.Set(
        dimen=3,
        initialize=lambda m: [(t, *error) for t in m.PERIODS for error in m.errors_seen[t]],
        doc="A period, with the series and period of an error that its rules may use",
    )
    m.TWO_PRICED = pyo.Set(
        dimen=2,
        initialize=lambda m: [key for key in m.SCENARIOS * m.PERIODS if m.up_price[key] > m.down_price[key]],
        doc="Scenarios and periods in which a shortfall costs more than a surplus earns",
    )

    # Variables: the offers and the rules
    # An offer cancels out of every row if all scenarios' two prices are equal, and then keeps its first value.
    m.offer = pyo.Var(m.PERIODS, bounds=(0, m.offer_limit), initialize=0, doc="Offered a day ahead [MW]")
    m.nominal = pyo.Var(m.RULES, m.PERIODS, doc="A rule's value when all errors are 0, in MW or MWh")
    # A weight is upper_dual − lower_dual. See `swing` for why these two are the duals of the box.
    m.upper_dual = pyo.Var(m.RULES, m.INPUTS, domain=amount, doc="Positive part of a rule's weight on an error")
    m.lower_dual = pyo.Var(m.RULES, m.INPUTS, domain=amount, doc="Negative part of a rule's weight on an error")
    m.own_wind_gap = pyo.Var(m.PERIODS, domain=amount, doc="How far the weight on a period's own wind is from 1")
    m.output_weight = pyo.Var(m.INPUTS, doc="Weight of wind + discharge − charge on an error")

    # Variables: each scenario's outcome
    m.shortfall = pyo.Var(m.TWO_PRICED, domain=amount, doc="Offered but not delivered [MW]")
    m.profit = pyo.Var(m.SCENARIOS, doc="Profit of the rules, unsaturated [$]")
    m.value_at_risk = pyo.Var(doc="Profit at the edge of the tail [$]")
    m.tail_loss = pyo.Var(m.SCENARIOS, domain=amount, doc="How far a profit falls below that [$]")

    # Objective
    @m.Expression(doc="Expected profit of the rules, unsaturated [$]")
    def expected_profit(m: Any) -> Any:
        return sum(m.probability[s] * m.profit[s] for s in m.SCENARIOS)

    @m.Expression(doc="Mean profit in the tail [$]")
    def cvar(m: Any) -> Any:
        tail = min(m.tail_probability.value, sum(m.probability[s] for s in m.SCENARIOS))  # the sum may be rounded down
        return m.value_at_risk - sum(m.probability[s] * m.tail_loss[s] for s in m.SCENARIOS) / tail

    @m.Objective(sense=pyo.maximize, doc="(1) Blend of expected profit and CVaR, which is not money earned [$]")
    def utility(m: Any) -> Any:
        return m.expectation_weight * m.expected_profit + (1 - m.expectation_weight) * m.cvar

    # Constraints: the storage law holds for every error, so for the constant and each weight apart
    @m.Constraint(m.PERIODS, doc="(2) The nominal level follows the nominal flows")
    def storage_law(m: Any, t: int) -> Any:
        before = m.initial_energy if t == 1 else m.nominal["level", t - 1]
        return m.nominal["level", t] == before + inflow(m, m.nominal["charge", t], m.nominal["discharge", t])

    @m.Constraint(m.INPUTS, doc="(3) So does the level's weight on each error")
    def storage_law_of_weights(m: Any, t: int, *error: Any) -> Any:
        before = weight(m, "level", t - 1, error) if (t - 1, *error) in m.INPUTS else 0
        flows = weight(m, "charge", t, error), weight(m, "discharge", t, error)
        return weight(m, "level", t, error) == before + inflow(m, *flows)

    @m.Constraint(m.INPUTS, doc="(4) Output is wind plus discharge less charge")
    def output_rule(m: Any, t: int, *error: Any) -> Any:
        wind, charge, discharge = (weight(m, rule, t, error) for rule in ("wind", "charge", "discharge"))
        return m.output_weight[t, error] == wind + discharge - charge

    # Constraints: the limits hold in the whole box
    @m.Constraint(m.RULES, m.PERIODS, doc="(5) A rule's lowest value is above its lower limit")
    def robust_floor(m: Any, rule: str, t: int) -> Any:
        floor = m.energy_min if rule == "level" else 0
        return m.nominal[rule, t] - swing(m, rule, t, m.errors_seen[t]) >= floor

    @m.Constraint(m.RULES, m.PERIODS, doc="(6) Its highest value is below its upper limit")
    def robust_ceiling(m: Any, rule: str, t: int) -> Any:
        if rule != "wind":
            ceiling = {"charge": m.charge_limit, "discharge": m.discharge_limit, "level": m.energy_max}[rule]
            return m.nominal[rule, t] + swing(m, rule, t, m.errors_seen[t]) <= ceiling
        # The wind's ceiling moves with its own error, so that weight counts by its distance from 1.
        others = [error for error in m.errors_seen[t] if error != ("wind", t)]
        own = m.radius["wind", t] * m.own_wind_gap[t]
        return m.nominal["wind", t] + swing(m, "wind", t, others) + own <= m.mean["wind", t]

    @m.Constraint(m.PERIODS, [1, -1], doc="(7) That distance is at least the difference, either way")
    def own_wind_distance(m: Any, t: int, side: int) -> Any:
        own_weight = weight(m, "wind", t, ("wind", t)) if (t, "wind", t) in m.INPUTS else 0
        return m.own_wind_gap[t] >= side * (own_weight - 1)

    # Constraints: the scenarios
    @m.Constraint(m.TWO_PRICED, doc="(8) A shortfall is what the output lacks of the offer")
    def shortfall_rule(m: Any, s: Any, t: int) -> Any:
        return m.shortfall[s, t] >= m.offer[t] - output(m, s, t)

    @m.Constraint(m.SCENARIOS, doc="(9) Profit is the offer's pay, the deviations' settlement and the energy left")
    def settlement(m: Any, s: Any) -> Any:
        hourly = 0
        for t in m.PERIODS:
            hourly += m.day_ahead_price[s, t] * m.offer[t] + m.down_price[s, t] * (output(m, s, t) - m.offer[t])
            if (s, t) in m.TWO_PRICED:
                hourly -= (m.up_price[s, t] - m.down_price[s, t]) * m.shortfall[s, t]
            if m.degradation_cost.value:
                hourly -= m.degradation_cost * rule_value(m, "discharge", s, t)
        left = rule_value(m, "level", s, m.PERIODS.last()) - m.initial_energy
        return m.profit[s] == m.step_hours * hourly + m.energy_value * left

    @m.Constraint(m.SCENARIOS, doc="(10) The tail loss is what a profit lacks of the value at risk")
    def tail(m: Any, s: Any) -> Any:
        return m.tail_loss[s] >= m.value_at_risk - m.profit[s]

    # Read by windstore; plain Pyomo ignores it.
    m.review_solution = "offering"
    return m


def weight(m: Any, rule: str, t: int, error: tuple[str, int]) -> Any:
    """How much a rule's value in period t changes for each unit of an error."""
    index = (rule, t, *error)
    return m.upper_dual[index] - m.lower_dual[index]


def swing(m: Any, rule: str, t: int, errors: list[tuple[str, int]]) -> Any:
    """A bound on how far errors in the box can move a rule, which LP duality makes exact.

    The farthest move is an LP:  max a·ξ  such that  ξ ≤ radius and −ξ ≤ radius.
    Its dual is:  min radius·(u + l)  such that  u − l = a  and  u, l ≥ 0.
    Any u and l give a bound, and the best give the maximum itself. So "for every ξ" becomes "for some u, l".
    """
    return sum(m.radius[e] * m.upper_dual[(rule, t, *e)] + m.radius[e] * m.lower_dual[(rule, t, *e)] for e in errors)


def inflow(m: Any, charge: Any, discharge: Any) -> Any:
    return m.step_hours * (m.charge_efficiency * charge - discharge / m.discharge_efficiency)


def rule_value(m: Any, rule: str, s: Any, t: int) -> Any:
    """A rule's value at a scenario's errors."""
    return m.nominal[rule, t] + sum(m.errors[s][error] * weight(m, rule, t, error) for error in m.errors_seen[t])


def output(m: Any, s: Any, t: int) -> Any:
    """The plant's output at a scenario's errors."""
    errors, nominal = m.errors[s], m.nominal["wind", t] + m.nominal["discharge", t] - m.nominal["charge", t]
    return nominal + sum(errors[series, k] * m.output_weight[t, series, k] for series, k in m.errors_seen[t])


def prepare(m: Any) -> None:
    """Work out the forecasts (the means), the box, each scenario's errors, and which errors each period sees."""
    values = {s: {(name, t): m.component(name)[s, t] for name in m.SERIES for t in m.PERIODS} for s in m.SCENARIOS}
    m.mean = {key: sum(m.probability[s] * values[s][key] for s in m.SCENARIOS) for key in m.SERIES * m.PERIODS}
    m.errors = {s: {key: values[s][key] - mean for key, mean in m.mean.items()} for s in m.SCENARIOS}
    m.radius = {key: m.bandwidth.value * abs(mean) for key, mean in m.mean.items()}
    # Where the mean is 0 the box has no width, and nothing would limit the weight.
    usable = [key for key, mean in m.mean.items() if abs(mean) > 1e-9]
    m.errors_seen = {
        t: [(name, k) for name, k in usable if name == "day_ahead_price" or k <= t or not m.causal.value]
        for t in m.PERIODS
    }


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    if m.periods.value > 1000:  # the rules grow with its square
        raise ValueError(f"periods = {m.periods.value:,}, and the limit is 1,000")
    for fraction in (m.charge_efficiency, m.discharge_efficiency, m.bandwidth, m.tail_probability):
        if fraction.value == 0:
            raise ValueError(f"{fraction.name} = 0, and must be above 0")
    if abs(sum(m.probability[s] for s in m.SCENARIOS) - 1) > 1e-6:
        raise ValueError(f"probability sums to {sum(m.probability.values()):.8g} over SCENARIOS, and must sum to 1")
    for low, high in ((m.energy_min, m.energy_max), (m.energy_min, m.initial_energy), (m.initial_energy, m.energy_max)):
        if low.value > high.value:
            raise ValueError(f"{low.name} = {low.value} is above {high.name} = {high.value}")
    for s, t in m.SCENARIOS * m.PERIODS:
        if m.up_price[s, t] < m.down_price[s, t]:
            raise ValueError(
                f"up_price[{s},{t}] = {m.up_price[s, t]} is below down_price[{s},{t}] = {m.down_price[s, t]}"
            )


model = create_model()
