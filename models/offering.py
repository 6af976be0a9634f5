"""What should wind and storage offer a day ahead? Linear decision rules, robust limits and CVaR.

The plant offers energy for each period of tomorrow. Its wind output, charge and discharge are not
fixed today: each is a *rule*, a constant plus a weight on every forecast error. The rules must keep
the physical limits for all errors in a box, and are valued on scenarios.

The objective is not money. A scenario outside the box is valued by a rule that runs past the limits,
so a narrow box flatters. `windstore offer` simulates what the rules really earn.

`create_model` is the core. The options follow it: two prices, a price maker, a short memory and spilling
without a wind rule. The core calls each `add_` function at the place where its components belong.

Source: Ding, Pinson, Hu and Song, "Optimal Offering and Operating Strategies for Wind-Storage Systems With
Linear Decision Rules". Numbers in brackets are the equations of docs/course/offering.md.

    pyomo solve models/offering.py instances/offering_classroom.dat
"""

import math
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
    add_two_prices(m)
    add_price_impact(m)

    # Data: the plant
    m.offer_limit = pyo.Param(domain=amount, doc="Largest offer [MW]")
    m.offer_floor = pyo.Param(m.PERIODS, domain=amount, default=0, doc="Least offer in one period [MW]")
    m.offer_ceiling = pyo.Param(m.PERIODS, domain=amount, default=math.inf, doc="Largest offer in one period [MW]")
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

    # Data: what the rules may use
    m.causal = pyo.Param(domain=pyo.Binary, default=1, doc="1 if rules may not use later balancing prices or wind")
    m.rule_memory = pyo.Param(domain=amount, default=math.inf, doc="A rule uses only errors within this many periods")
    m.price_delay = pyo.Param(domain=pyo.NonNegativeIntegers, default=0, doc="Periods until a balancing price is known")
    m.wind_rule = pyo.Param(
        domain=pyo.Binary, default=1, doc="1 fits a rule for the wind, as the paper does; 0 spills it only at a loss"
    )

    m.read_prices = pyo.BuildAction(rule=read_prices)
    m.data_check = pyo.BuildAction(rule=check_data)
    m.prepare = pyo.BuildAction(rule=prepare)
    m.INPUTS = pyo.Set(
        dimen=3,
        initialize=lambda m: [(t, *error) for t in m.PERIODS for error in m.errors_seen[t]],
        doc="A period, with the series and period of an error that its rules may use",
    )
    add_two_priced_periods(m)
    add_spillable_periods(m)
    add_pieces(m)

    # Variables: the offers and the rules
    # An offer cancels out of every row if all scenarios' two prices are equal, and then keeps its first value.
    m.offer = pyo.Var(
        m.PERIODS, bounds=offer_range, initialize=lambda m, t: offer_range(m, t)[0], doc="Offered a day ahead [MW]"
    )
    m.nominal = pyo.Var(m.RULES, m.PERIODS, initialize=0, doc="A rule's value when all errors are 0, in MW or MWh")
    # A weight is upper_dual − lower_dual. See `swing` for why these two are the duals of the box.
    m.upper_dual = pyo.Var(
        m.RULES, m.INPUTS, domain=amount, initialize=0, doc="Positive part of a rule's weight on an error"
    )
    m.lower_dual = pyo.Var(
        m.RULES, m.INPUTS, domain=amount, initialize=0, doc="Negative part of a rule's weight on an error"
    )
    m.own_wind_gap = pyo.Var(
        m.PERIODS, domain=amount, initialize=0, doc="How far the weight on a period's own wind is from 1"
    )
    m.output_weight = pyo.Var(m.INPUTS, doc="Weight of wind + discharge − charge on an error")
    add_forgotten_swing(m)
    add_squared_offers(m)

    # Variables: each scenario's outcome
    add_shortfalls(m)
    add_spill(m)
    m.profit = pyo.Var(m.SCENARIOS, doc="Profit of the rules, unsaturated, before the price impact [$]")
    m.value_at_risk = pyo.Var(doc="Profit at the edge of the tail [$]")
    m.tail_loss = pyo.Var(m.SCENARIOS, domain=amount, doc="How far a profit falls below that [$]")

    m.abbreviate = pyo.BuildAction(rule=abbreviate)

    # Objective
    add_impact_cost(m)

    @m.Expression(doc="Expected profit of the rules, unsaturated [$]")
    def expected_profit(m: Any) -> Any:
        return sum(m.probability[s] * m.profit[s] for s in m.SCENARIOS) - m.impact_cost

    @m.Expression(doc="Mean profit in the tail [$]")
    def cvar(m: Any) -> Any:
        tail = min(m.tail_probability.value, sum(m.probability[s] for s in m.SCENARIOS))  # the sum may be rounded down
        return m.value_at_risk - sum(m.probability[s] * m.tail_loss[s] for s in m.SCENARIOS) / tail - m.impact_cost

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
        if not is_fitted(m, rule):
            return pyo.Constraint.Skip
        floor = m.energy_min if rule == "level" else 0
        return m.nominal[rule, t] - swing(m, rule, t, m.errors_seen[t]) >= floor

    @m.Constraint(m.RULES, m.PERIODS, doc="(6) Its highest value is below its upper limit")
    def robust_ceiling(m: Any, rule: str, t: int) -> Any:
        if not is_fitted(m, rule):
            return pyo.Constraint.Skip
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
        return m.own_wind_gap[t] >= side * (own_weight - 1) if m.wind_rule.value else pyo.Constraint.Skip

    # Constraints: the scenarios
    add_shortfall_rule(m)

    @m.Constraint(m.SCENARIOS, doc="(9) Profit is the offer's pay, the deviations' settlement and the energy left")
    def settlement(m: Any, s: Any) -> Any:
        hourly = 0
        for t in m.PERIODS:
            up, down = m.up[s, t], m.down[s, t]
            hourly += (m.day_ahead_price[s, t] - down) * m.offer[t] + down * output(m, s, t)
            if up > down:
                hourly -= (up - down) * m.shortfall[s, t]
            if m.degradation_cost.value:
                hourly -= m.degradation_cost * rule_value(m, "discharge", s, t)
        moved = sum(m.errors[s][error] * m.final_weight[error] for error in m.last_seen)
        left = m.nominal["level", m.PERIODS.last()] + moved - m.initial_energy
        return m.profit[s] == m.step_hours * hourly + m.energy_value * left

    @m.Constraint(m.SCENARIOS, doc="(10) The tail loss is what a profit lacks of the value at risk")
    def tail(m: Any, s: Any) -> Any:
        return m.tail_loss[s] >= m.value_at_risk - m.profit[s]

    # Constraints: the options
    add_forgetting(m)
    add_square_pieces(m)

    # Read by windstore; plain Pyomo ignores them.
    m.review_solution = "offering"
    m.linear_hint = "set cost_segments (20, say) to replace the price impact's squares by straight pieces"
    return m


# What the core uses


def offer_range(m: Any, t: int) -> tuple[float, float]:
    ceiling = min(m.offer_ceiling[t], m.offer_limit.value)
    return min(m.offer_floor[t], ceiling), ceiling


def weight(m: Any, rule: str, t: int, error: tuple[str, int]) -> Any:
    """How much a rule's value in period t changes for each unit of an error."""
    index = (rule, t, *error)
    return m.upper_dual[index] - m.lower_dual[index] if is_fitted(m, rule) else 0


def swing(m: Any, rule: str, t: int, errors: list[tuple[str, int]]) -> Any:
    """A bound on how far errors in the box can move a rule, which LP duality makes exact.

    The farthest move is an LP:  max a·ξ  such that  ξ ≤ radius and −ξ ≤ radius.
    Its dual is:  min radius·(u + l)  such that  u − l = a  and  u, l ≥ 0.
    Any u and l give a bound, and the best give the maximum itself. So "for every ξ" becomes "for some u, l".
    """
    own = sum(m.radius[e] * m.upper_dual[(rule, t, *e)] + m.radius[e] * m.lower_dual[(rule, t, *e)] for e in errors)
    return own + m.forgotten_swing[t] if rule == "level" and forgets(m) else own


def inflow(m: Any, charge: Any, discharge: Any) -> Any:
    return m.step_hours * (m.charge_efficiency * charge - discharge / m.discharge_efficiency)


def rule_value(m: Any, rule: str, s: Any, t: int) -> Any:
    """A rule's value at a scenario's errors."""
    return m.nominal[rule, t] + sum(m.errors[s][error] * weight(m, rule, t, error) for error in m.errors_seen[t])


def output(m: Any, s: Any, t: int) -> Any:
    """The plant's output at a scenario's errors."""
    wind = m.nominal["wind", t] if m.wind_rule.value else m.wind[s, t] - (m.spilt[s, t] if (s, t) in m.SPILLABLE else 0)
    errors, nominal = m.errors[s], wind + m.nominal["discharge", t] - m.nominal["charge", t]
    return nominal + sum(errors[error] * weight for error, weight in m.output_weights[t])


def abbreviate(m: Any) -> None:
    """Every scenario's profit uses the same weights, so look them up once."""
    m.output_weights = {t: [(error, m.output_weight[t, error]) for error in m.errors_seen[t]] for t in m.PERIODS}
    m.final_weight = {error: weight(m, "level", t, error) for error, t in m.last_seen.items()}


def prepare(m: Any) -> None:
    """Work out the forecasts (the means), the box, each scenario's errors, and which errors each period sees."""
    given, chance = {name: dict(m.component(name).items()) for name in m.SERIES}, dict(m.probability.items())
    keys = list(m.SERIES * m.PERIODS)
    values = {s: {(name, t): given[name][s, t] for name, t in keys} for s in m.SCENARIOS}
    m.mean = {key: sum(chance[s] * values[s][key] for s in chance) for key in keys}
    m.errors = {s: {key: values[s][key] - mean for key, mean in m.mean.items()} for s in m.SCENARIOS}
    m.radius = {key: m.bandwidth.value * abs(mean) for key, mean in m.mean.items()}
    # Where the mean is 0 the box has no width, and nothing would limit the weight.
    usable = [key for key, mean in m.mean.items() if abs(mean) > 1e-9]
    reach = m.rule_memory.value + m.price_delay.value
    m.errors_seen = {
        t: [(name, k) for name, k in usable if abs(t - k) <= reach and may_use(m, t, name, k)] for t in m.PERIODS
    }
    m.last_seen = {error: t for t in m.PERIODS for error in m.errors_seen[t]}


def may_use(m: Any, t: int, series: str, k: int) -> bool:
    """Whether the rules of period t may use an error of period k.

    A delayed price is remembered from when it is known.
    """
    if series == "day_ahead_price" or not m.causal.value:
        return abs(t - k) <= m.rule_memory.value
    known_from = k + m.price_delay.value * (series == "balancing_price")
    return 0 <= t - known_from <= m.rule_memory.value


# Option: two prices for deviations


def add_two_prices(m: Any) -> None:
    m.up_price = pyo.Param(
        m.SCENARIOS,
        m.PERIODS,
        domain=pyo.Reals,
        default=lambda m, s, t: m.balancing_price[s, t],
        doc="Paid on a shortfall; the balancing price by default [$/MWh]",
    )
    m.down_price = pyo.Param(
        m.SCENARIOS,
        m.PERIODS,
        domain=pyo.Reals,
        default=lambda m, s, t: m.balancing_price[s, t],
        doc="Earned on a surplus; the balancing price by default [$/MWh]",
    )


def add_two_priced_periods(m: Any) -> None:
    m.TWO_PRICED = pyo.Set(
        dimen=2,
        initialize=lambda m: [key for key in m.SCENARIOS * m.PERIODS if m.up[key] > m.down[key]],
        doc="Scenarios and periods in which a shortfall costs more than a surplus earns",
    )


def add_shortfalls(m: Any) -> None:
    m.shortfall = pyo.Var(m.TWO_PRICED, domain=pyo.NonNegativeReals, doc="Offered but not delivered [MW]")


def add_shortfall_rule(m: Any) -> None:
    @m.Constraint(m.TWO_PRICED, doc="(8) A shortfall is what the output lacks of the offer")
    def shortfall_rule(m: Any, s: Any, t: int) -> Any:
        return m.shortfall[s, t] >= m.offer[t] - output(m, s, t)


def read_prices(m: Any) -> None:
    """Plain copies of the two prices, because Pyomo is slow to look up a default."""
    balancing = dict(m.balancing_price.items())
    m.up, m.down = (
        balancing | {key: price[key] for key in price.sparse_keys()}
        if callable(price.default())
        else dict(price.items())
        for price in (m.up_price, m.down_price)
    )


# Option: a price maker


def add_price_impact(m: Any) -> None:
    m.price_impact = pyo.Param(
        m.PERIODS,
        domain=pyo.NonNegativeReals,
        default=0,
        doc="Fall in the day-ahead price for each MW offered [$/MWh/MW]",
    )
    m.cost_segments = pyo.Param(
        domain=pyo.NonNegativeIntegers, default=0, doc="Straight pieces for the price impact; 0 keeps its squares"
    )


def add_pieces(m: Any) -> None:
    m.PIECES = pyo.Set(
        dimen=2,
        initialize=lambda m: [
            (t, k) for t in m.PERIODS if m.price_impact[t] for k in range(int(m.cost_segments.value))
        ],
        doc="Straight pieces of each period's price impact",
    )


def add_squared_offers(m: Any) -> None:
    m.squared_offer = pyo.Var(
        m.PERIODS, domain=pyo.NonNegativeReals, initialize=0, doc="With straight pieces, the offer's square [MW²]"
    )


def add_impact_cost(m: Any) -> None:
    @m.Expression(doc="What the offers lose by lowering the price, the same in every scenario [$]")
    def impact_cost(m: Any) -> Any:
        squares = {t: m.squared_offer[t] if m.cost_segments.value else m.offer[t] ** 2 for t in m.PERIODS}
        return m.step_hours * sum(m.price_impact[t] * squares[t] for t in m.PERIODS if m.price_impact[t])


def add_square_pieces(m: Any) -> None:
    @m.Constraint(m.PIECES, doc="(12) The offer's square lies above each chord of the parabola")
    def square_pieces(m: Any, t: int, k: int) -> Any:
        low, high = (m.offer_limit.value * end / m.cost_segments.value for end in (k, k + 1))
        return m.squared_offer[t] >= (low + high) * m.offer[t] - low * high


# Option: a short memory


def add_forgotten_swing(m: Any) -> None:
    m.forgotten_swing = pyo.Var(
        m.PERIODS, initialize=0, doc="How far errors that no rule uses any more can move the level [MWh]"
    )


def add_forgetting(m: Any) -> None:
    @m.Constraint(
        m.PERIODS, doc="(11) A forgotten error keeps its last weight in the level, so its swing is carried on"
    )
    def forgetting(m: Any, t: int) -> Any:
        if not forgets(m):
            return pyo.Constraint.Skip
        dropped = [error for error in m.errors_seen.get(t - 1, []) if m.last_seen[error] == t - 1]
        return m.forgotten_swing[t] == (swing(m, "level", t - 1, dropped) if t > 1 else 0)


def forgets(m: Any) -> bool:
    return bool(m.rule_memory.value < m.periods.value - 1)


# Option: no rule for the wind


def add_spillable_periods(m: Any) -> None:
    m.SPILLABLE = pyo.Set(
        dimen=2,
        initialize=lambda m: [key for key in m.SCENARIOS * m.PERIODS if m.down[key] < 0 and spills_at_will(m)],
        doc="Without a wind rule, the scenarios and periods in which a surplus loses money",
    )


def add_spill(m: Any) -> None:
    m.spilt = pyo.Var(m.SPILLABLE, bounds=lambda m, s, t: (0, m.wind[s, t]), doc="Wind that is let go [MW]")


def is_fitted(m: Any, rule: str) -> bool:
    return rule != "wind" or bool(m.wind_rule.value)


def spills_at_will(m: Any) -> bool:
    """Without a wind rule, a plant that sees the price at once spills when that pays."""
    return not m.wind_rule.value and not m.price_delay.value


# Checks of the data


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    if m.periods.value > 1000:  # the rules grow with its square
        raise ValueError(f"periods = {m.periods.value:,}, and the limit is 1,000")
    if m.cost_segments.value > 1000:
        raise ValueError(f"cost_segments = {m.cost_segments.value:,}, and the limit is 1,000")
    for t in m.PERIODS:
        if m.offer_floor[t] > m.offer_ceiling[t]:
            raise ValueError(
                f"offer_floor[{t}] = {m.offer_floor[t]} is above offer_ceiling[{t}] = {m.offer_ceiling[t]}"
            )
    for fraction in (m.charge_efficiency, m.discharge_efficiency, m.bandwidth, m.tail_probability):
        if fraction.value == 0:
            raise ValueError(f"{fraction.name} = 0, and must be above 0")
    if abs(sum(m.probability[s] for s in m.SCENARIOS) - 1) > 1e-6:
        raise ValueError(f"probability sums to {sum(m.probability.values()):.8g} over SCENARIOS, and must sum to 1")
    for low, high in ((m.energy_min, m.energy_max), (m.energy_min, m.initial_energy), (m.initial_energy, m.energy_max)):
        if low.value > high.value:
            raise ValueError(f"{low.name} = {low.value} is above {high.name} = {high.value}")
    for s, t in m.SCENARIOS * m.PERIODS:
        if m.up[s, t] < m.down[s, t]:
            raise ValueError(
                f"up_price[{s},{t}] = {m.up_price[s, t]} is below down_price[{s},{t}] = {m.down_price[s, t]}"
            )


model = create_model()
