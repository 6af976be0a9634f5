"""Which schedules should a store offer in a day-ahead auction? A facility-location problem.

The auction closes before its prices are known. A store may send an *exclusive group* of schedules,
called blocks. The exchange accepts at most one, the one with the greatest surplus at the prices that
clear. The group may hold only so many blocks, so choose those that together suit the most scenarios.

Source: the idea is from Hübner and Hug, "Bidding on Combinatorial Electricity Auctions".
Numbers in brackets are the equations of docs/course/auction.md.

    pyomo solve models/auction.py instances/auction_classroom.dat
"""

from typing import Any

import pyomo.environ as pyo

__all__ = ["create_model", "model"]


def create_model() -> pyo.AbstractModel:
    """Return a fresh auction model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_auction")

    # Sets
    m.periods = pyo.Param(domain=pyo.PositiveIntegers, doc="Periods in the day")
    m.PERIODS = pyo.RangeSet(m.periods, doc="Periods")
    m.SCENARIOS = pyo.Set(dimen=1, doc="Ways in which the auction may clear")
    m.CANDIDATES = pyo.Set(dimen=1, doc="Schedules that the store could keep")

    # Data: the auction
    m.step_hours = pyo.Param(domain=pyo.PositiveReals, default=1, doc="Length of a period [h]")
    m.probability = pyo.Param(
        m.SCENARIOS,
        domain=pyo.PercentFraction,
        default=lambda m, s: 1 / len(m.SCENARIOS),
        doc="Probability of a scenario; uniform by default",
    )
    m.price = pyo.Param(m.SCENARIOS, m.PERIODS, domain=pyo.Reals, doc="Price at which the auction clears [$/MWh]")
    m.most_blocks = pyo.Param(domain=pyo.NonNegativeIntegers, mutable=True, doc="Most blocks in the group")

    # Data: the candidates
    m.volume = pyo.Param(m.CANDIDATES, m.PERIODS, domain=pyo.Reals, doc="Power sold; negative if bought [MW]")
    m.cost = pyo.Param(
        m.CANDIDATES, domain=pyo.Reals, default=0, doc="Wear, fees, and the worth of the stored energy used up [$]"
    )

    m.data_check = pyo.BuildAction(rule=check_data)

    # Variables
    m.offered = pyo.Var(m.CANDIDATES, domain=pyo.Binary, doc="1 if a candidate is in the group")
    # No binary is needed here: with the group fixed, maximising gives all the weight to its best block.
    m.accepted = pyo.Var(m.SCENARIOS, m.CANDIDATES, domain=pyo.NonNegativeReals, doc="1 if the exchange takes a block")

    # Objective
    @m.Expression(m.SCENARIOS, m.CANDIDATES, doc="What a block earns at a scenario's prices, less its cost [$]")
    def surplus(m: Any, s: Any, c: Any) -> Any:
        return m.step_hours * sum(m.price[s, t] * m.volume[c, t] for t in m.PERIODS) - m.cost[c]

    @m.Objective(sense=pyo.maximize, doc="(1) Expected surplus of the accepted block [$]")
    def expected_surplus(m: Any) -> Any:
        return sum(m.probability[s] * m.surplus[s, c] * m.accepted[s, c] for s, c in m.SCENARIOS * m.CANDIDATES)

    # Constraints
    @m.Constraint(m.SCENARIOS, m.CANDIDATES, doc="(2) Only a block that was offered can be accepted")
    def only_if_offered(m: Any, s: Any, c: Any) -> Any:
        return m.accepted[s, c] <= m.offered[c]

    @m.Constraint(m.SCENARIOS, doc="(3) The exchange accepts at most one block")
    def exclusive(m: Any, s: Any) -> Any:
        return sum(m.accepted[s, c] for c in m.CANDIDATES) <= 1

    @m.Constraint(doc="(4) The group is no larger than the exchange allows")
    def group_size(m: Any) -> Any:
        return sum(m.offered[c] for c in m.CANDIDATES) <= m.most_blocks

    return m


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    if not m.CANDIDATES:
        raise ValueError("CANDIDATES is empty, and must hold a schedule")
    total = sum(m.probability[s] for s in m.SCENARIOS)
    if abs(total - 1) > 1e-6:
        raise ValueError(f"probability sums to {total:.8g} over SCENARIOS, and must sum to 1")


model = create_model()
