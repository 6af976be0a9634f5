"""How should a store trade energy and reserve together? A two-stage linear program.

A day ahead, the plant sells energy, its *position*, and promises reserve, its *awards*. Reserve is paid for
being held. It needs spare power and stored energy behind it, and is seldom called. In each scenario the plant
then runs as it likes within those promises, and settles the rest at the real-time price.

The position must be the export of one more such schedule, the *plan*, so it is not a free bet.

The markets are those of ERCOT and of Europe. Numbers in brackets are the equations of docs/course/trading.md.

    pyomo solve models/trading.py instances/trading_classroom.dat
"""

import math
from typing import Any

import pyomo.environ as pyo

__all__ = ["create_model", "model"]

PLAN = "(plan)"


def create_model() -> pyo.AbstractModel:
    """Return a fresh trading model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_trading")
    add_data(m)
    add_option_data(m)
    m.data_check = pyo.BuildAction(rule=check_data)
    add_derived_sets(m)
    add_variables(m)
    add_option_terms(m)
    add_objective(m)
    add_constraints(m)
    add_option_constraints(m)

    # Read by windstore; plain Pyomo ignores them.
    m.review_solution = "trading"
    m.infeasible_hint = "final_energy or energy_min is out of reach, or some wind has nowhere to go"
    return m


# The core: a store, its bids, and what stands behind them


def add_data(m: Any) -> None:
    # Sets
    m.periods = pyo.Param(domain=pyo.PositiveIntegers, doc="Number of periods")
    m.PERIODS = pyo.RangeSet(m.periods, doc="Periods")
    m.INSTANTS = pyo.RangeSet(0, m.periods, doc="The start, and the end of each period")
    m.SCENARIOS = pyo.Set(dimen=1, doc="Ways in which prices and wind may go")
    m.PRODUCTS = pyo.Set(dimen=1, doc="Optional kinds of reserve")

    # The scenarios
    ST, amount = (m.SCENARIOS, m.PERIODS), pyo.NonNegativeReals
    m.step_hours = pyo.Param(domain=pyo.PositiveReals, doc="Length of a period [h]")
    m.probability = pyo.Param(
        m.SCENARIOS,
        domain=pyo.PercentFraction,
        default=lambda m, s: 1 / len(m.SCENARIOS),
        doc="Probability of a scenario; uniform by default",
    )
    m.day_ahead_price = pyo.Param(*ST, domain=pyo.Reals, mutable=True, doc="Paid for the position [$/MWh]")
    m.realtime_price = pyo.Param(*ST, domain=pyo.Reals, mutable=True, doc="Settles the rest of the energy [$/MWh]")
    m.reserve_price = pyo.Param(*ST, m.PRODUCTS, domain=pyo.Reals, mutable=True, doc="Paid for an award [$/MW/h]")
    m.wind = pyo.Param(*ST, domain=amount, default=0, doc="Wind available [MW]")

    # The products
    m.is_upward = pyo.Param(m.PRODUCTS, domain=pyo.Binary, doc="1 if a call raises the export, 0 if it lowers it")
    m.duration_hours = pyo.Param(m.PRODUCTS, domain=amount, doc="How long the store must be able to deliver [h]")

    # The plant
    m.energy_capacity = pyo.Param(domain=amount, doc="Capacity [MWh]")
    m.power_rating = pyo.Param(domain=amount, doc="The converter's size [MW]")
    m.export_limit = pyo.Param(
        domain=amount,
        initialize=lambda m: m.power_rating.value,
        doc="Most that the grid takes; power_rating by default [MW]",
    )
    m.import_limit = pyo.Param(
        domain=amount,
        initialize=lambda m: m.power_rating.value,
        doc="Most that the grid gives; power_rating by default [MW]",
    )
    m.charge_efficiency = pyo.Param(domain=pyo.PercentFraction, default=1, doc="Share of a charge that is stored")
    m.discharge_efficiency = pyo.Param(domain=pyo.PercentFraction, default=1, doc="Share of a withdrawal delivered")
    m.energy_min = pyo.Param(domain=amount, default=0, doc="Floor on the level [MWh]")
    m.initial_energy = pyo.Param(
        domain=amount, initialize=lambda m: m.energy_min.value, doc="Level at the start; energy_min by default [MWh]"
    )
    m.final_energy = pyo.Param(domain=amount, doc="Optional level at the end; free if left out [MWh]")


def add_derived_sets(m: Any) -> None:
    m.SCHEDULES = pyo.Set(
        dimen=1,
        initialize=lambda m: [*m.SCENARIOS, *[PLAN] * int(m.trade_day_ahead.value)],
        doc="Scenarios, and the plan",
    )
    m.UPWARD = pyo.Set(
        dimen=1,
        initialize=lambda m: [k for k in m.PRODUCTS if m.is_upward[k] or m.is_symmetric[k]],
        doc="Upward products",
    )
    m.DOWNWARD = pyo.Set(
        dimen=1,
        initialize=lambda m: [k for k in m.PRODUCTS if not m.is_upward[k] or m.is_symmetric[k]],
        doc="Downward products",
    )
    m.AT_RISK = pyo.Set(
        dimen=1,
        initialize=lambda m: list(m.SCENARIOS) if m.expectation_weight.value < 1 else [],
        doc="Scenarios, if CVaR counts",
    )


def add_variables(m: Any) -> None:
    CT, amount = (m.SCHEDULES, m.PERIODS), pyo.NonNegativeReals

    # Decided a day ahead
    m.position = pyo.Var(
        m.PERIODS,
        bounds=lambda m, t: (None, None) if PLAN in m.SCHEDULES else (0, 0),
        initialize=0,
        doc="Sold a day ahead [MW]",
    )
    m.award = pyo.Var(
        m.PERIODS,
        m.PRODUCTS,
        domain=amount,
        bounds=lambda m, t, k: (0, None if m.is_sold[t, k] else 0),
        doc="Reserve held [MW]",
    )
    m.value_at_risk = pyo.Var(initialize=0, doc="Profit at the edge of the tail [$]")

    # Each schedule
    m.wind_used = pyo.Var(*CT, bounds=wind_limits, doc="Wind not spilt [MW]")
    m.charge = pyo.Var(*CT, domain=amount, doc="Charging power, apart from calls [MW]")
    m.discharge = pyo.Var(*CT, domain=amount, doc="Discharging power, apart from calls [MW]")
    m.level = pyo.Var(
        m.SCHEDULES, m.INSTANTS, bounds=(m.energy_min, m.energy_capacity), doc="Level after a period [MWh]"
    )


def add_objective(m: Any) -> None:
    @m.Expression(m.SCENARIOS, doc="Pay for the position [$]")
    def day_ahead_revenue(m: Any, s: Any) -> Any:
        return m.step_hours * sum(m.day_ahead_price[s, t] * m.position[t] for t in m.PERIODS)

    @m.Expression(m.SCENARIOS, doc="Pay for the awards [$]")
    def reserve_revenue(m: Any, s: Any) -> Any:
        return m.step_hours * sum(m.reserve_price[s, t, k] * m.award[t, k] for t, k in m.award)

    @m.Expression(m.SCENARIOS, doc="Pay for what is metered beyond the position [$]")
    def realtime_revenue(m: Any, s: Any) -> Any:
        return m.step_hours * sum(m.realtime_price[s, t] * (metered(m, s, t) - m.position[t]) for t in m.PERIODS)

    @m.Expression(m.SCENARIOS, doc="Profit, with the worth of the energy gained [$]")
    def profit(m: Any, s: Any) -> Any:
        gained = m.energy_value * (m.level[s, m.PERIODS.last()] - m.level[s, 0])
        revenue = m.day_ahead_revenue[s] + m.reserve_revenue[s] + m.realtime_revenue[s] + m.credit_revenue[s]
        return revenue - m.wear_cost[s] - m.fee_cost[s] + gained

    @m.Expression(doc="Expected profit [$]")
    def expected_profit(m: Any) -> Any:
        return sum(m.probability[s] * m.profit[s] for s in m.SCENARIOS)

    @m.Objective(sense=pyo.maximize, doc="(1) Expected profit, blended with CVaR if that is asked for [$]")
    def utility(m: Any) -> Any:
        return blend_with_cvar(m) if m.AT_RISK else m.expected_profit


def add_constraints(m: Any) -> None:
    CT = m.SCHEDULES, m.PERIODS

    # The store
    @m.Constraint(*CT, doc="(2) The level follows the flows, and the reserve that is called")
    def storage_law(m: Any, c: Any, t: int) -> Any:
        stored = m.charge_efficiency * (m.charge[c, t] + called(m, t, m.DOWNWARD))
        withdrawn = (m.discharge[c, t] + called(m, t, m.UPWARD)) / m.discharge_efficiency
        kept = (1 - m.self_discharge.value) ** m.step_hours.value
        return m.level[c, t] == kept * m.level[c, t - 1] + m.step_hours * (stored - withdrawn)

    @m.Constraint(m.SCHEDULES, doc="(3) The store starts at initial_energy")
    def initial_level(m: Any, c: Any) -> Any:
        return m.level[c, 0] == (m.plan_energy if is_joined(m, c) else m.initial_energy)

    @m.Constraint(m.SCHEDULES, doc="(4) It ends at final_energy, if that is given")
    def final_level(m: Any, c: Any) -> Any:
        end = m.plan_energy if is_joined(m, c) else m.final_energy
        return m.level[c, m.PERIODS.last()] == end if len(end) else pyo.Constraint.Skip

    @m.Constraint(*CT, doc="(5) Charging and discharging share the converter's time")
    def converter(m: Any, c: Any, t: int) -> Any:
        own_trades = called(m, t, [k for k in m.PRODUCTS if m.is_own_trade[k]])
        return m.charge[c, t] + m.discharge[c, t] + own_trades <= m.power_rating

    # What stands behind the bids
    @m.Constraint(*CT, doc="(6) The converter could deliver every upward award")
    def headroom_up(m: Any, c: Any, t: int) -> Any:
        return m.discharge[c, t] - m.charge[c, t] + held(m, t, m.UPWARD) <= m.power_rating

    @m.Constraint(*CT, doc="(7) And every downward one")
    def headroom_down(m: Any, c: Any, t: int) -> Any:
        return m.charge[c, t] - m.discharge[c, t] + held(m, t, m.DOWNWARD) <= m.power_rating

    @m.Constraint(*CT, doc="(8) The grid could take the upward awards")
    def line_up(m: Any, c: Any, t: int) -> Any:
        return export(m, c, t) + held(m, t, m.UPWARD) <= m.export_limit

    @m.Constraint(*CT, doc="(9) And supply the downward ones")
    def line_down(m: Any, c: Any, t: int) -> Any:
        return -export(m, c, t) + held(m, t, m.DOWNWARD) <= m.import_limit

    @m.Constraint(*CT, [1, 0], doc="(10) At both ends of a period, the store holds the energy for the upward awards")
    def energy_behind(m: Any, c: Any, t: int, back: int) -> Any:
        return m.energy_min + promised(m, t, m.UPWARD) / m.discharge_efficiency <= m.level[c, t - back]

    @m.Constraint(*CT, [1, 0], doc="(11) And has room for the downward ones")
    def room_behind(m: Any, c: Any, t: int, back: int) -> Any:
        return m.level[c, t - back] + m.charge_efficiency * promised(m, t, m.DOWNWARD) <= m.energy_capacity

    @m.Constraint(m.PERIODS, doc="(12) The position is the plan's export")
    def position_is_planned(m: Any, t: int) -> Any:
        return m.position[t] == export(m, PLAN, t) if PLAN in m.SCHEDULES else pyo.Constraint.Skip


def export(m: Any, c: Any, t: int) -> Any:
    """What the plant sends to the grid while no reserve is called, in MW."""
    return m.wind_used[c, t] + m.discharge[c, t] - m.charge[c, t]


def metered(m: Any, s: Any, t: int) -> Any:
    """What goes out through the meter, calls included, in MW."""
    return export(m, s, t) + called(m, t, m.UPWARD) - called(m, t, m.DOWNWARD)


def wind_limits(m: Any, c: Any, t: int) -> tuple[float, float]:
    available = m.plan_wind[t] if c == PLAN else m.wind[c, t]
    return 0 if m.curtailment.value else available, available


def held(m: Any, t: int, products: Any) -> Any:
    """The awards of some products, in MW."""
    return sum(m.award[t, k] for k in products)


def promised(m: Any, t: int, products: Any) -> Any:
    """The energy that those awards would move if they were called for their whole duration, in MWh."""
    return sum(m.duration_in[t, k] * m.award[t, k] for k in products)


# The options, all off by default: market rules, calls, wear, credits, fees and risk


def add_option_data(m: Any) -> None:
    ST, amount = (m.SCENARIOS, m.PERIODS), pyo.NonNegativeReals

    # The plan
    m.trade_day_ahead = pyo.Param(domain=pyo.Binary, default=1, doc="0 keeps the position at 0")
    m.plan_wind = pyo.Param(
        m.PERIODS,
        domain=amount,
        default=lambda m, t: sum(m.probability[s] * m.wind[s, t] for s in m.SCENARIOS),
        doc="Wind that the plan counts on; the mean by default [MW]",
    )
    m.plan_energy = pyo.Param(
        domain=amount, doc="Optional level at which the plan both starts and ends, so that plans can be joined [MWh]"
    )

    # The market's rules
    m.is_symmetric = pyo.Param(m.PRODUCTS, domain=pyo.Binary, default=0, doc="1 if an award holds in both directions")
    m.duration_in = pyo.Param(
        m.PERIODS,
        m.PRODUCTS,
        domain=amount,
        default=lambda m, t, k: m.duration_hours[k],
        doc="The duration in one period, where the rules change; duration_hours by default [h]",
    )
    m.deployed_share = pyo.Param(m.PRODUCTS, domain=pyo.PercentFraction, default=0, doc="Mean share that is called")
    m.is_own_trade = pyo.Param(
        m.PRODUCTS, domain=pyo.Binary, default=0, doc="1 if the calls are the plant's own trades, which (5) counts"
    )
    m.block_hours = pyo.Param(
        m.PRODUCTS, domain=amount, default=0, doc="An award is constant over blocks this long [h]"
    )
    m.block_start = pyo.Param(m.PRODUCTS, domain=amount, default=0, doc="A time on the clock at which one starts [h]")
    m.is_sold = pyo.Param(m.PERIODS, m.PRODUCTS, domain=pyo.Binary, default=1, doc="0 where a product has no market")
    m.bid_hours = pyo.Param(domain=amount, default=0, doc="All bids are constant over spans this long, if above 0 [h]")
    m.block_clock = pyo.Param(
        m.PERIODS,
        domain=amount,
        default=lambda m, t: (t - 1) * m.step_hours.value,
        doc="A period's start on the clock that blocks follow; by default the time since the first [h]",
    )

    # The store
    m.self_discharge = pyo.Param(domain=pyo.PercentFraction, default=0, doc="Share of the level lost [1/h]")
    m.degradation_cost = pyo.Param(domain=amount, default=0, mutable=True, doc="Wear from discharging [$/MWh]")
    m.cycles_per_year = pyo.Param(domain=amount, default=math.inf, doc="Most full cycles in a year")
    m.energy_value = pyo.Param(
        domain=pyo.Reals, default=0, mutable=True, doc="Worth of energy gained by the end [$/MWh]"
    )

    # The meter
    m.production_credit = pyo.Param(domain=amount, default=0, doc="Paid on the wind used [$/MWh]")
    m.credit = pyo.Param(*ST, domain=pyo.Reals, default=0, mutable=True, doc="Added to production_credit [$/MWh]")
    m.import_fee = pyo.Param(domain=pyo.Reals, default=0, doc="Paid on what comes in through the meter [$/MWh]")
    m.export_fee = pyo.Param(domain=pyo.Reals, default=0, doc="Paid on what goes out through the meter [$/MWh]")
    m.curtailment = pyo.Param(domain=pyo.Binary, default=1, doc="1 if wind may be spilt, 0 if all must be used")

    # The attitude to risk
    m.expectation_weight = pyo.Param(domain=pyo.PercentFraction, default=1, doc="Weight on the mean; the rest on CVaR")
    m.tail_probability = pyo.Param(
        domain=pyo.PercentFraction, default=0.05, doc="The worst share, whose mean is the CVaR"
    )


def add_option_terms(m: Any) -> None:
    ST, amount = (m.SCENARIOS, m.PERIODS), pyo.NonNegativeReals
    m.imported = pyo.Var(*ST, domain=amount, dense=False, doc="Power that comes in through the meter, under fees [MW]")
    m.tail_loss = pyo.Var(m.AT_RISK, domain=amount, doc="How far a profit falls below the value at risk [$]")

    @m.Expression(m.SCENARIOS, doc="Credits earned [$]")
    def credit_revenue(m: Any, s: Any) -> Any:
        return m.step_hours * sum((m.production_credit + m.credit[s, t]) * m.wind_used[s, t] for t in m.PERIODS)

    @m.Expression(m.SCENARIOS, doc="Fees at the meter [$]")
    def fee_cost(m: Any, s: Any) -> Any:
        on_exports = m.export_fee * sum(metered(m, s, t) for t in m.PERIODS) if m.export_fee.value else 0
        on_imports = fee_spread(m) * sum(m.imported[s, t] for t in m.PERIODS) if fee_spread(m) else 0
        return m.step_hours * (on_exports + on_imports)

    @m.Expression(m.SCENARIOS, doc="Cost of degradation [$]")
    def wear_cost(m: Any, s: Any) -> Any:
        return m.degradation_cost * delivered(m, s)


def add_option_constraints(m: Any) -> None:
    @m.Constraint(m.PERIODS, doc="(13) The position is constant within a bidding period")
    def position_block(m: Any, t: int) -> Any:
        return m.position[t] == m.position[t - 1] if same_bid(m, t) else pyo.Constraint.Skip

    @m.Constraint(m.PERIODS, m.PRODUCTS, doc="(14) So is each award, and within its block")
    def award_block(m: Any, t: int, k: Any) -> Any:
        is_tied = same_bid(m, t) or same_block(m, t, m.block_hours[k], m.block_start[k])
        return m.award[t, k] == m.award[t - 1, k] if is_tied else pyo.Constraint.Skip

    @m.Constraint(m.AT_RISK, doc="(15) The tail loss is what a profit lacks of the value at risk")
    def tail(m: Any, s: Any) -> Any:
        return m.tail_loss[s] >= m.value_at_risk - m.profit[s]

    @m.Constraint(m.SCHEDULES, doc="(16) What leaves the store stays within the horizon's share of a year's cycles")
    def cycle_budget(m: Any, c: Any) -> Any:
        if math.isinf(m.cycles_per_year.value):
            return pyo.Constraint.Skip
        cycles = m.cycles_per_year * m.periods * m.step_hours / 8760
        return delivered(m, c) / m.discharge_efficiency <= cycles * (m.energy_capacity - m.energy_min)

    @m.Constraint(m.SCENARIOS, m.PERIODS, doc="(17) A negative flow through the meter is an import")
    def imports(m: Any, s: Any, t: int) -> Any:
        return m.imported[s, t] >= -metered(m, s, t) if fee_spread(m) else pyo.Constraint.Skip


def blend_with_cvar(m: Any) -> Any:
    """The expected profit and the mean profit in the tail, each by its weight."""
    tail = min(m.tail_probability.value, sum(m.probability[s] for s in m.SCENARIOS))  # the sum may be rounded down
    cvar = m.value_at_risk - sum(m.probability[s] * m.tail_loss[s] for s in m.SCENARIOS) / tail
    return m.expectation_weight * m.expected_profit + (1 - m.expectation_weight) * cvar


def called(m: Any, t: int, products: Any) -> Any:
    """The part of those awards that is deployed on average, in MW."""
    return sum(m.deployed_share[k] * m.award[t, k] for k in products if m.deployed_share[k])


def delivered(m: Any, c: Any) -> Any:
    """All that the store gives in a schedule, calls included, in MWh."""
    return m.step_hours * sum(m.discharge[c, t] + called(m, t, m.UPWARD) for t in m.PERIODS)


def is_joined(m: Any, c: Any) -> bool:
    """Whether a schedule is a plan that starts and ends at a level of its own."""
    return bool(c == PLAN and len(m.plan_energy))


def same_bid(m: Any, t: int) -> bool:
    """Whether a period lies in the same bidding period as the one before it."""
    return bool((t - 1) % max(1, round(m.bid_hours.value / m.step_hours.value)))


def same_block(m: Any, t: int, hours: float, start: float = 0) -> bool:
    """Whether a period lies in the same block as the one before it."""
    if t == 1 or hours == 0:
        return False
    this, last = ((m.block_clock[period] - start + 1e-6) // hours for period in (t, t - 1))
    return bool(this == last)


def fee_spread(m: Any) -> float:
    """How much more a MWh costs to buy than it earns when sold. Only if that is above 0 is `imported` needed."""
    return m.import_fee.value + m.export_fee.value


# Checks on the data


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    if fee_spread(m) < 0:
        raise ValueError(f"import_fee + export_fee = {fee_spread(m):g}, and must be 0 or more")
    if PLAN in m.SCENARIOS:
        raise ValueError(f"SCENARIOS has a member {PLAN}, which is the name of the day-ahead plan")
    for fraction in (m.charge_efficiency, m.discharge_efficiency, m.tail_probability):
        if fraction.value == 0:
            raise ValueError(f"{fraction.name} = 0, and must be above 0")
    total = sum(m.probability[s] for s in m.SCENARIOS)
    if abs(total - 1) > 1e-6:
        raise ValueError(f"probability sums to {total:.8g} over SCENARIOS, and must sum to 1")
    if m.self_discharge.value == 1:
        raise ValueError("self_discharge = 1, and must be below 1 (for 1% an hour, write 0.01)")
    for level in (m.energy_min, m.initial_energy, m.plan_energy, m.final_energy):
        if len(level) and level.value > m.energy_capacity.value:
            raise ValueError(f"{level.name} = {level.value} is above energy_capacity = {m.energy_capacity.value}")
        if len(level) and level.value < m.energy_min.value:
            raise ValueError(f"{level.name} = {level.value} is below energy_min = {m.energy_min.value}")


model = create_model()
