"""How should a store bid energy and reserve a day ahead? A stochastic linear program.

Today the store sells or buys energy, and offers reserve, for each hour of tomorrow. Tomorrow the
system calls some of that reserve, at the deployment price, and the store sells the rest at the
real-time price. Either way the energy leaves the store, so its level is the same in every scenario.

`create_model` is the core. Its one option follows it: binaries for calls that lose money. The core calls each
`add_` function at the place where its components belong.

Source: Akhavan-Hejazi and Mohsenian-Rad, "A Stochastic Programming Framework for Optimal Storage Bidding
in Energy and Reserve Markets". Numbers in brackets are the equations of docs/course/reserve_bidding.md.

    pyomo solve models/reserve_bidding.py instances/reserve_bidding_classroom.dat
"""

from typing import Any

import pyomo.environ as pyo

__all__ = ["create_model", "model"]


def create_model() -> pyo.AbstractModel:
    """Return a fresh reserve-bidding model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_reserve_bidding")

    # Sets
    m.periods = pyo.Param(domain=pyo.PositiveIntegers, doc="Hours in the day")
    m.PERIODS = pyo.RangeSet(m.periods, doc="Hours")
    m.SCENARIOS = pyo.Set(dimen=1, doc="Ways in which tomorrow may go")

    # Data: the markets
    m.probability = pyo.Param(
        m.SCENARIOS,
        domain=pyo.PercentFraction,
        default=lambda m, s: 1 / len(m.SCENARIOS),
        doc="Probability of a scenario; uniform by default",
    )
    m.energy_price = pyo.Param(m.PERIODS, domain=pyo.Reals, mutable=True, doc="Day-ahead price of energy [$/MWh]")
    m.reserve_price = pyo.Param(m.PERIODS, domain=pyo.Reals, mutable=True, doc="Price of holding reserve [$/MW]")
    m.realtime_price = pyo.Param(m.SCENARIOS, m.PERIODS, domain=pyo.Reals, doc="Price of reserve not called [$/MWh]")
    m.deployment_price = pyo.Param(m.SCENARIOS, m.PERIODS, domain=pyo.Reals, doc="Price of reserve called [$/MWh]")
    m.reserve_call = pyo.Param(
        m.SCENARIOS, m.PERIODS, domain=pyo.NonNegativeReals, doc="Most reserve that is called from the store [MW]"
    )

    # Data: the store, which has no losses
    m.energy_capacity = pyo.Param(domain=pyo.NonNegativeReals, doc="Capacity [MWh]")
    m.initial_energy = pyo.Param(domain=pyo.NonNegativeReals, doc="Level at the start [MWh]")
    m.charge_limit = pyo.Param(domain=pyo.NonNegativeReals, doc="Fastest charging [MW]")
    m.discharge_limit = pyo.Param(domain=pyo.NonNegativeReals, doc="Fastest discharging [MW]")

    m.data_check = pyo.BuildAction(rule=check_data)
    add_unwelcome_calls(m)

    # Variables
    m.energy_bid = pyo.Var(m.PERIODS, bounds=(-m.charge_limit, None), doc="Energy sold; negative if bought [MW]")
    m.reserve_bid = pyo.Var(m.PERIODS, domain=pyo.NonNegativeReals, doc="Reserve offered [MW]")
    m.level = pyo.Var(m.PERIODS, bounds=(0, m.energy_capacity), doc="Level after an hour [MWh]")
    m.deployed = pyo.Var(
        m.SCENARIOS, m.PERIODS, bounds=lambda m, s, t: (0, m.reserve_call[s, t]), doc="Reserve called [MW]"
    )
    add_call_binaries(m)

    # Objective
    @m.Expression(doc="Earned in the day-ahead market [$]")
    def day_ahead_revenue(m: Any) -> Any:
        return sum(m.energy_price[t] * m.energy_bid[t] + m.reserve_price[t] * m.reserve_bid[t] for t in m.PERIODS)

    @m.Expression(m.SCENARIOS, doc="Earned in real time in a scenario [$]")
    def scenario_revenue(m: Any, s: Any) -> Any:
        return sum(
            m.deployment_price[s, t] * m.deployed[s, t] + m.realtime_price[s, t] * (m.reserve_bid[t] - m.deployed[s, t])
            for t in m.PERIODS
        )

    @m.Expression(doc="Expected earnings in real time [$]")
    def realtime_revenue(m: Any) -> Any:
        return sum(m.probability[s] * m.scenario_revenue[s] for s in m.SCENARIOS)

    @m.Objective(sense=pyo.maximize, doc="(1) Expected profit of the day [$]")
    def profit(m: Any) -> Any:
        return m.day_ahead_revenue + m.realtime_revenue

    # Constraints
    @m.Constraint(m.PERIODS, doc="(2) Energy and reserve both leave the store")
    def storage_law(m: Any, t: int) -> Any:
        before = m.initial_energy if t == 1 else m.level[t - 1]
        return m.level[t] == before - m.energy_bid[t] - m.reserve_bid[t]

    @m.Constraint(m.PERIODS, doc="(3) Their sum is within the store's power")
    def power_limit(m: Any, t: int) -> Any:
        return (-m.charge_limit, m.energy_bid[t] + m.reserve_bid[t], m.discharge_limit)

    # deployed = min(call, bid). Where a call pays, maximising pushes it up to the lower of its two limits.
    @m.Constraint(m.SCENARIOS, m.PERIODS, doc="(4) No more is called than was offered")
    def deployed_within_bid(m: Any, s: Any, t: int) -> Any:
        return m.deployed[s, t] <= m.reserve_bid[t]

    add_forced_deployment(m)

    # Read by windstore; plain Pyomo ignores it.
    m.review_solution = "reserve_bidding"
    return m


# Option: calls that lose money


def add_unwelcome_calls(m: Any) -> None:
    m.UNWELCOME = pyo.Set(
        dimen=2,
        initialize=lambda m: [
            (s, t)
            for s, t in m.SCENARIOS * m.PERIODS
            if m.deployment_price[s, t] < m.realtime_price[s, t] and m.reserve_call[s, t] > 0
        ],
        doc="Scenarios and hours in which being called loses money",
    )


def add_call_binaries(m: Any) -> None:
    m.call_is_met = pyo.Var(m.UNWELCOME, domain=pyo.Binary, doc="1 if the bid covers the whole call")


def add_forced_deployment(m: Any) -> None:
    """Where a call loses money, maximising pushes what is deployed down, and a binary must hold it up."""

    @m.Constraint(m.UNWELCOME, doc="(5) Either the whole call is met")
    def deploy_the_call(m: Any, s: Any, t: int) -> Any:
        return m.deployed[s, t] >= m.reserve_call[s, t] * m.call_is_met[s, t]

    @m.Constraint(m.UNWELCOME, doc="(6) Or the whole bid is called")
    def deploy_the_bid(m: Any, s: Any, t: int) -> Any:
        most_left_over = max(0, m.charge_limit.value + m.discharge_limit.value - m.reserve_call[s, t])
        return m.deployed[s, t] >= m.reserve_bid[t] - most_left_over * m.call_is_met[s, t]


# Checks of the data


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    total = sum(m.probability[s] for s in m.SCENARIOS)
    if abs(total - 1) > 1e-6:
        raise ValueError(f"probability sums to {total:.8g} over SCENARIOS, and must sum to 1")
    start, capacity = m.initial_energy.value, m.energy_capacity.value
    if start > capacity:
        raise ValueError(f"initial_energy = {start} is above energy_capacity = {capacity}")


model = create_model()
