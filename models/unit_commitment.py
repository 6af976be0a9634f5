"""Which units should run, and what is energy then worth at each bus? A stochastic mixed-integer program.

A day ahead, the system commits units and gives each an energy schedule and a reserve above it, hour by
hour. Then the wind turns out one way or another. Reserve is deployed, fast units start, wind is spilt
or load is shed, within the limits of a DC network. The objective is the expected cost.

`create_model` is the core. The options follow it: starts and minimum times, ramps, fast units, cost curves, DC
lines, islands and line limits that are added later. The core calls each `add_` function at the place where its
components belong.

Source: the appendix of Akhavan-Hejazi and Mohsenian-Rad, "A Stochastic Programming Framework for Optimal
Storage Bidding in Energy and Reserve Markets". Numbers in brackets are the equations of
docs/course/unit_commitment.md.

    pyomo solve models/unit_commitment.py instances/three_bus.dat
"""

import math
from collections import Counter
from typing import Any

import numpy as np
import pyomo.environ as pyo

__all__ = ["create_model", "model"]


def create_model() -> pyo.AbstractModel:
    """Return a fresh unit-commitment model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_unit_commitment")

    # Sets
    m.periods = pyo.Param(domain=pyo.PositiveIntegers, doc="Hours in the day")
    m.PERIODS = pyo.RangeSet(m.periods, doc="Hours")
    m.SCENARIOS = pyo.Set(dimen=1, doc="Ways in which the wind may blow")
    m.BUSES = pyo.Set(dimen=1, doc="Nodes of the network")
    m.LINES = pyo.Set(dimen=1, doc="Optional lines and transformers")
    m.DC_LINES = pyo.Set(dimen=1, doc="Optional DC lines, whose flow is chosen")
    m.GENERATORS = pyo.Set(dimen=1, doc="Thermal units")
    m.FARMS = pyo.Set(dimen=1, doc="Optional wind farms")

    # Data: load and wind
    m.probability = pyo.Param(
        m.SCENARIOS,
        domain=pyo.PercentFraction,
        default=lambda m, s: 1 / len(m.SCENARIOS),
        doc="Probability of a scenario; uniform by default",
    )
    m.demand = pyo.Param(m.BUSES, m.PERIODS, domain=pyo.Reals, doc="Load at a bus; negative for a fixed infeed [MW]")
    m.farm_bus = pyo.Param(m.FARMS, domain=m.BUSES, doc="Where a farm is connected")
    m.wind = pyo.Param(m.SCENARIOS, m.PERIODS, m.FARMS, domain=pyo.NonNegativeReals, doc="Wind available [MW]")
    m.unserved_cost = pyo.Param(domain=pyo.NonNegativeReals, default=1000, doc="Cost of load shed [$/MWh]")
    m.deployment_multiple = pyo.Param(
        domain=pyo.PositiveReals, default=1.2, doc="Deployment price over real-time price; only pricing uses it"
    )

    # Data: the network
    m.use_network = pyo.Param(domain=pyo.Binary, default=1, doc="0 ignores the lines, as if there were one bus")
    m.from_bus = pyo.Param(m.LINES, domain=m.BUSES, doc="Where a line starts")
    m.to_bus = pyo.Param(m.LINES, domain=m.BUSES, doc="Where a line ends")
    m.reactance = pyo.Param(
        m.LINES, domain=pyo.Reals, doc="Series reactance, negative for a capacitor; only ratios matter [pu]"
    )
    m.shift_flow = pyo.Param(
        m.LINES, domain=pyo.Reals, default=0, doc="What a phase shifter sends between equal angles [MW]"
    )
    m.line_limit = pyo.Param(m.LINES, domain=pyo.NonNegativeReals, default=math.inf, doc="Most flow either way [MW]")
    m.allow_islands = pyo.Param(domain=pyo.Binary, default=0, doc="1 accepts parts that no line joins to the rest")
    add_dc_data(m)
    m.build_limits = pyo.Param(domain=pyo.Binary, default=1, doc="0 leaves the line limits to be added by limit_line")

    # Data: the units
    G, amount, hours = m.GENERATORS, pyo.NonNegativeReals, pyo.PositiveIntegers
    m.generator_bus = pyo.Param(G, domain=m.BUSES, doc="Where a unit is connected")
    m.power_min = pyo.Param(G, domain=amount, default=0, doc="Least output while on [MW]")
    m.power_max = pyo.Param(G, domain=pyo.PositiveReals, doc="Greatest output [MW]")
    m.ramp_rate = pyo.Param(G, domain=amount, default=math.inf, doc="Fastest change while on [MW/h]")
    m.cost_linear = pyo.Param(G, domain=pyo.Reals, doc="Marginal cost [$/MWh]")
    m.cost_fixed = pyo.Param(G, domain=pyo.Reals, default=0, doc="Cost of being on [$/h]")
    m.startup_cost = pyo.Param(G, domain=amount, default=0, doc="Cost of a start [$]")
    m.reserve_cost = pyo.Param(G, domain=amount, default=0, doc="Offer for holding reserve for an hour [$/MW]")
    m.min_up_hours = pyo.Param(G, domain=hours, default=1, doc="Shortest run [h]")
    m.min_down_hours = pyo.Param(G, domain=hours, default=1, doc="Shortest rest [h]")
    m.initially_on = pyo.Param(G, domain=pyo.Binary, default=0, doc="1 if on before the day, and free to stop")
    m.is_fast = pyo.Param(G, domain=pyo.Binary, default=0, doc="1 if it starts in real time, with no commitment")
    m.must_run = pyo.Param(G, domain=pyo.Binary, default=0, doc="1 if it is on all day")
    add_segment_data(m)
    m.merge_identical = pyo.Param(domain=pyo.Binary, default=1, doc="1 counts identical units instead of naming them")

    m.data_check = pyo.BuildAction(rule=check_data)
    m.prepare = pyo.BuildAction(rule=prepare)
    m.UNITS = pyo.Set(dimen=1, initialize=lambda m: list(m.unit_count), doc="One of each group of identical units")
    m.SLOW_UNITS = pyo.Set(
        dimen=1, initialize=lambda m: [g for g in m.UNITS if not m.is_fast[g]], doc="Those that need commitment"
    )
    m.LIMITED_LINES = pyo.Set(dimen=1, initialize=lambda m: list(m.shift_factors), doc="Lines whose limit counts")
    add_islands(m)
    add_segments_in_use(m)

    # First stage: a day ahead
    m.units_on = pyo.Var(
        m.PERIODS,
        m.SLOW_UNITS,
        domain=pyo.NonNegativeIntegers,
        bounds=lambda m, t, g: (m.must_run[g] * m.unit_count[g], m.unit_count[g]),
        doc="How many of a group are on; 0 or 1 for a lone unit",
    )
    add_starts_and_stops(m)
    m.energy = pyo.Var(m.PERIODS, m.SLOW_UNITS, domain=amount, doc="Output scheduled [MW]")
    m.reserve = pyo.Var(m.PERIODS, m.SLOW_UNITS, domain=amount, doc="Reserve held above the schedule [MW]")

    # Second stage: once the wind is known
    ST = m.SCENARIOS, m.PERIODS
    m.deployed = pyo.Var(
        *ST,
        m.UNITS,
        bounds=lambda m, s, t, g: (0, m.unit_count[g] * m.power_max[g]),
        doc="Reserve deployed, or a fast unit's output [MW]",
    )
    add_segment_outputs(m)
    m.spill = pyo.Var(*ST, m.FARMS, bounds=lambda m, s, t, f: (0, m.wind[s, t, f]), doc="Wind spilt [MW]")
    m.unserved = pyo.Var(*ST, m.BUSES, bounds=lambda m, s, t, b: (0, max(0, m.demand[b, t])), doc="Load shed [MW]")
    m.injection = pyo.Var(*ST, m.BUSES, doc="What a bus sends into the network [MW]")
    add_dc_flows(m)

    # Objective
    @m.Expression(doc="Cost of being on, starting, scheduled energy and reserve [$]")
    def day_ahead_cost(m: Any) -> Any:
        return sum(
            m.cost_fixed[g] * m.units_on[t, g]
            + m.startup_cost[g] * m.starts[t, g]
            + m.cost_linear[g] * m.energy[t, g]
            + m.reserve_cost[g] * m.reserve[t, g]
            for t, g in m.PERIODS * m.SLOW_UNITS
        )

    @m.Expression(doc="Expected cost of deployment, fast units, dearer segments, DC lines and load shed [$]")
    def realtime_cost(m: Any) -> Any:
        return sum(
            m.probability[s] * sum(running_cost(m, g) * m.deployed[s, t, g] for g in m.UNITS)
            + m.probability[s] * sum(m.segment_rise[g, k] * m.in_segment[s, t, g, k] for g, k in m.UNIT_SEGMENTS)
            + m.probability[s] * sum(m.dc_cost[k] * m.dc_flow[s, t, k] for k in m.DC_LINES)
            + m.probability[s] * m.unserved_cost * sum(m.unserved[s, t, b] for b in m.BUSES)
            for s, t in m.SCENARIOS * m.PERIODS
        )

    @m.Objective(sense=pyo.minimize, doc="(1) Expected cost of the day [$]")
    def total_cost(m: Any) -> Any:
        return m.day_ahead_cost + m.realtime_cost

    # Constraints: a day ahead
    add_minimum_times(m)

    @m.Constraint(m.PERIODS, m.SLOW_UNITS, doc="(5) A unit that is on gives at least its minimum")
    def least_output(m: Any, t: int, g: Any) -> Any:
        return m.energy[t, g] >= m.power_min[g] * m.units_on[t, g]

    @m.Constraint(m.PERIODS, m.SLOW_UNITS, doc="(6) Energy and reserve fit in the units that are on")
    def headroom(m: Any, t: int, g: Any) -> Any:
        return m.energy[t, g] + m.reserve[t, g] <= m.power_max[g] * m.units_on[t, g]

    # Constraints: in each scenario
    @m.Constraint(*ST, m.SLOW_UNITS, doc="(7) No more reserve is deployed than was held")
    def deployed_within_reserve(m: Any, s: Any, t: int, g: Any) -> Any:
        return m.deployed[s, t, g] <= m.reserve[t, g]

    add_ramps(m)

    @m.Constraint(*ST, m.BUSES, doc="(10) Each bus meets its load, and sends the rest into the network")
    def balance(m: Any, s: Any, t: int, b: Any) -> Any:
        thermal = sum(output(m, s, t, g) for g in m.units_at[b])
        wind = sum(m.wind[s, t, f] - m.spill[s, t, f] for f in m.FARMS if m.farm_bus[f] == b)
        return thermal + wind + dc_arriving(m, s, t, b) + m.unserved[s, t, b] - m.injection[s, t, b] == m.demand[b, t]

    @m.Constraint(*ST, doc="(11) The network neither makes nor loses power")
    def network_balance(m: Any, s: Any, t: int) -> Any:
        return sum(m.injection[s, t, b] for b in m.BUSES) == 0

    @m.Constraint(*ST, m.LIMITED_LINES, doc="(12) Each line's flow is within its limit")
    def line_flow(m: Any, s: Any, t: int, line: Any) -> Any:
        return flow_rule(m, s, t, line)

    add_segment_floors(m)
    add_island_balances(m)

    # Read by windstore; plain Pyomo ignores them.
    m.review_solution = "unit_commitment"
    m.library_checks = ("network",)
    m.default_gap = 1e-3
    m.lazy_constraints = ("line_flow",)
    return m


# What the core uses


def output(m: Any, s: Any, t: int, g: Any) -> Any:
    """What a group of units gives in a scenario."""
    return m.deployed[s, t, g] if m.is_fast[g] else m.energy[t, g] + m.deployed[s, t, g]


def flow_rule(m: Any, s: Any, t: int, line: Any) -> Any:
    flow = sum(share * m.injection[s, t, b] for b, share in m.shift_factors[line].items())
    return -m.line_limit[line], flow + m.loop_flow[line], m.line_limit[line]


def prepare(m: Any) -> None:
    """Work out the groups of identical units, and the network's islands and shift factors."""
    data = [p for p in m.component_objects(pyo.Param) if p.index_set() is m.GENERATORS]
    curves = {g: tuple((m.segment_start[g, k], m.segment_rise[g, k]) for k in m.SEGMENTS) for g in m.GENERATORS}
    m.unit_data = {g: (*(pyo.value(p[g]) for p in data), curves[g]) for g in m.GENERATORS}
    first_alike: dict[Any, Any] = {}
    groups = Counter(
        # Counting loses track of which unit gives what, which matters only to a ramp.
        first_alike.setdefault(m.unit_data[g], g) if m.merge_identical.value and not ramp_can_bind(m, g) else g
        for g in m.GENERATORS
    )
    m.unit_count = dict(groups)
    m.units_at = {b: [] for b in m.BUSES}
    for g in groups:
        m.units_at[m.generator_bus[g]].append(g)
    ends = [(m.from_bus[line], m.to_bus[line]) for line in m.LINES]
    m.islands = islands(m, ends) if m.use_network.value else {m.BUSES.first(): list(m.BUSES)}
    dc_ends = [(m.dc_from_bus[k], m.dc_to_bus[k]) for k in m.DC_LINES]
    if len(m.islands) > 1 and not m.allow_islands.value and len(islands(m, ends + dc_ends)) > 1:
        raise ValueError("LINES leave some buses cut off from the rest")
    m.ptdf, m.loop_flow = power_flow(m) if m.use_network.value else ({}, {})
    limited = [line for line in m.ptdf if m.line_limit[line] < math.inf and m.build_limits.value]
    m.shift_factors = {line: shift_factors(m, line) for line in limited}


def islands(m: Any, ends: list[tuple[Any, Any]]) -> dict[Any, list[Any]]:
    """The groups of buses that lines with these ends join, each under its first bus."""
    group = {b: [b] for b in m.BUSES}
    for one, other in ends:
        small, large = sorted((group[one], group[other]), key=len)
        if small is not large:
            large += small
            group.update(dict.fromkeys(small, large))
    distinct = {id(buses): buses for buses in group.values()}
    return {min(buses, key=m.BUSES.ord): buses for buses in distinct.values()}


def power_flow(m: Any) -> tuple[dict[Any, np.ndarray], dict[Any, float]]:
    """For each line, its PTDF (its share of a MW sent from each bus to its island's first), and the shifters' flow."""
    number, lines = {b: i for i, b in enumerate(m.BUSES)}, list(m.LINES)
    incidence = np.zeros((len(lines), len(number)))
    for row, line in zip(incidence, lines, strict=True):
        row[number[m.from_bus[line]]], row[number[m.to_bus[line]]] = 1, -1
    free = [number[b] for b in m.BUSES if b not in m.islands]  # the first bus of each island has the angle 0
    # DC power flow: flow = (difference of angles) / reactance + shift, and each bus's flows sum to its injection.
    flow_per_angle = incidence[:, free] / np.array([m.reactance[line] for line in lines]).reshape(-1, 1)
    ptdf = np.zeros(incidence.shape)
    ptdf[:, free] = flow_per_angle @ np.linalg.inv(incidence[:, free].T @ flow_per_angle)
    shift = np.array([m.shift_flow[line] for line in lines], dtype=float)
    loop_flow = shift - ptdf @ (shift @ incidence)
    return dict(zip(lines, ptdf, strict=True)), dict(zip(lines, loop_flow.tolist(), strict=True))


def shift_factors(m: Any, line: Any) -> dict[Any, float]:
    return {b: share for b, share in zip(m.BUSES, m.ptdf[line].tolist(), strict=True) if abs(share) > 1e-9}


# Option: starts, stops and minimum times


def add_starts_and_stops(m: Any) -> None:
    m.starts = pyo.Var(m.PERIODS, m.SLOW_UNITS, domain=pyo.NonNegativeReals, doc="How many start")
    m.stops = pyo.Var(m.PERIODS, m.SLOW_UNITS, domain=pyo.NonNegativeReals, doc="How many stop")


def add_minimum_times(m: Any) -> None:
    @m.Constraint(m.PERIODS, m.SLOW_UNITS, doc="(2) Starts and stops change the number that are on")
    def switching(m: Any, t: int, g: Any) -> Any:
        before = m.initially_on[g] * m.unit_count[g] if t == 1 else m.units_on[t - 1, g]
        return m.units_on[t, g] - before == m.starts[t, g] - m.stops[t, g]

    @m.Constraint(m.PERIODS, m.SLOW_UNITS, doc="(3) Units that started lately are still on")
    def minimum_up(m: Any, t: int, g: Any) -> Any:
        return sum(m.starts[k, g] for k in m.PERIODS if t - m.min_up_hours[g] < k <= t) <= m.units_on[t, g]

    @m.Constraint(m.PERIODS, m.SLOW_UNITS, doc="(4) Units that stopped lately are still off")
    def minimum_down(m: Any, t: int, g: Any) -> Any:
        stopped = sum(m.stops[k, g] for k in m.PERIODS if t - m.min_down_hours[g] < k <= t)
        return stopped + m.units_on[t, g] <= m.unit_count[g]


# Option: ramps


def add_ramps(m: Any) -> None:
    @m.Constraint(
        m.SCENARIOS, m.PERIODS, m.UNITS, doc="(8) Output rises no faster than the ramp rate, except at a start"
    )
    def ramp_up(m: Any, s: Any, t: int, g: Any) -> Any:
        return ramp_rule(m, s, g, t - 1, t) if t > 1 else pyo.Constraint.Skip

    @m.Constraint(
        m.SCENARIOS, m.PERIODS, m.UNITS, doc="(9) Output falls no faster than the ramp rate, except at a stop"
    )
    def ramp_down(m: Any, s: Any, t: int, g: Any) -> Any:
        return ramp_rule(m, s, g, t, t - 1) if t > 1 else pyo.Constraint.Skip


def ramp_can_bind(m: Any, g: Any) -> bool:
    return m.ramp_rate[g] < m.power_max[g] - (0 if m.is_fast[g] else m.power_min[g])


def ramp_rule(m: Any, s: Any, g: Any, low: int, high: int) -> Any:
    """Output in hour `high` exceeds that in hour `low` by at most the ramp, unless the unit is off in `low`."""
    if not ramp_can_bind(m, g):
        return pyo.Constraint.Skip
    is_off = 0 if m.is_fast[g] else 1 - m.units_on[low, g]
    return output(m, s, high, g) - output(m, s, low, g) <= m.ramp_rate[g] + (m.power_max[g] - m.ramp_rate[g]) * is_off


# Option: fast units


def running_cost(m: Any, g: Any) -> float:
    """The cost of a MWh in real time. A fast unit has no commitment, so its fixed cost is spread over full load."""
    return m.cost_linear[g] + m.is_fast[g] * m.cost_fixed[g] / m.power_max[g]


# Option: cost curves


def add_segment_data(m: Any) -> None:
    m.cost_segments = pyo.Param(
        domain=pyo.NonNegativeIntegers, default=0, doc="Most dearer segments that a cost curve has"
    )
    m.SEGMENTS = pyo.RangeSet(m.cost_segments, doc="Dearer segments of a cost curve")
    m.segment_start = pyo.Param(
        m.GENERATORS, m.SEGMENTS, domain=pyo.NonNegativeReals, default=0, doc="Output at which a segment starts [MW]"
    )
    m.segment_rise = pyo.Param(
        m.GENERATORS, m.SEGMENTS, domain=pyo.NonNegativeReals, default=0, doc="Rise in the marginal cost there [$/MWh]"
    )


def add_segments_in_use(m: Any) -> None:
    m.UNIT_SEGMENTS = pyo.Set(
        dimen=2,
        initialize=lambda m: [(g, k) for g, k in m.UNITS * m.SEGMENTS if m.segment_rise[g, k]],
        doc="Segments in use",
    )


def add_segment_outputs(m: Any) -> None:
    m.in_segment = pyo.Var(
        m.SCENARIOS, m.PERIODS, m.UNIT_SEGMENTS, domain=pyo.NonNegativeReals, doc="Output beyond a segment's start [MW]"
    )


def add_segment_floors(m: Any) -> None:
    @m.Constraint(
        m.SCENARIOS, m.PERIODS, m.UNIT_SEGMENTS, doc="(13) Output beyond a segment's start pays that segment's rise"
    )
    def segment_output(m: Any, s: Any, t: int, g: Any, k: int) -> Any:
        running = m.unit_count[g] if m.is_fast[g] else m.units_on[t, g]
        return m.in_segment[s, t, g, k] >= output(m, s, t, g) - m.segment_start[g, k] * running


# Option: DC lines


def add_dc_data(m: Any) -> None:
    m.dc_from_bus = pyo.Param(m.DC_LINES, domain=m.BUSES, doc="Where a DC line starts")
    m.dc_to_bus = pyo.Param(m.DC_LINES, domain=m.BUSES, doc="Where a DC line ends")
    m.dc_flow_min = pyo.Param(m.DC_LINES, domain=pyo.Reals, default=0, doc="Least flow; negative for backwards [MW]")
    m.dc_flow_max = pyo.Param(m.DC_LINES, domain=pyo.Reals, doc="Greatest flow, measured at the start [MW]")
    m.dc_loss = pyo.Param(m.DC_LINES, domain=pyo.PercentFraction, default=0, doc="Share of the flow that is lost")
    m.dc_cost = pyo.Param(m.DC_LINES, domain=pyo.Reals, default=0, doc="Cost of the flow [$/MWh]")


def add_dc_flows(m: Any) -> None:
    m.dc_flow = pyo.Var(m.SCENARIOS, m.PERIODS, m.DC_LINES, bounds=dc_range, doc="Flow into a DC line [MW]")


def dc_arriving(m: Any, s: Any, t: int, b: Any) -> Any:
    """What the DC lines bring to a bus, less what they take from it."""
    brought = sum((1 - m.dc_loss[k]) * m.dc_flow[s, t, k] for k in m.DC_LINES if m.dc_to_bus[k] == b)
    return brought - sum(m.dc_flow[s, t, k] for k in m.DC_LINES if m.dc_from_bus[k] == b)


def dc_range(m: Any, s: Any, t: int, k: Any) -> tuple[float, float]:
    return (m.dc_flow_min[k], m.dc_flow_max[k]) if m.use_network.value else (0, 0)


# Option: islands


def add_islands(m: Any) -> None:
    m.ISLANDS = pyo.Set(
        dimen=1, initialize=lambda m: list(m.islands)[1:], doc="The first bus of each AC island but the first"
    )


def add_island_balances(m: Any) -> None:
    @m.Constraint(m.SCENARIOS, m.PERIODS, m.ISLANDS, doc="(14) No AC line carries power into or out of an island")
    def island_balance(m: Any, s: Any, t: int, first: Any) -> Any:
        return sum(m.injection[s, t, b] for b in m.islands[first]) == 0


# Option: line limits that are added later


def limit_line(m: Any, line: Any) -> None:
    """Give a line its rows, in an instance that was built with build_limits 0."""
    m.shift_factors[line] = shift_factors(m, line)
    m.LIMITED_LINES.add(line)
    for s, t in m.SCENARIOS * m.PERIODS:
        m.line_flow[s, t, line] = flow_rule(m, s, t, line)


# Checks of the data


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    for s in m.SCENARIOS:
        if m.probability[s] == 0:
            raise ValueError(f"probability[{s}] = 0, which leaves that scenario without a price")
    if abs((total := sum(m.probability[s] for s in m.SCENARIOS)) - 1) > 1e-6:
        raise ValueError(f"probability sums to {total:.8g} over SCENARIOS, and must sum to 1")
    if m.deployment_multiple.value < 1:
        raise ValueError(f"deployment_multiple = {m.deployment_multiple.value}, and must be at least 1")
    for line in m.LINES:
        if m.from_bus[line] == m.to_bus[line]:
            raise ValueError(f"to_bus[{line}] = {m.to_bus[line]}, the bus at which that line starts")
        if m.reactance[line] == 0:
            raise ValueError(f"reactance[{line}] = 0. Give a small one, or join the line's two buses into one")
    for k in m.DC_LINES:
        if m.dc_flow_min[k] > m.dc_flow_max[k]:
            raise ValueError(f"dc_flow_min[{k}] = {m.dc_flow_min[k]} is above dc_flow_max[{k}] = {m.dc_flow_max[k]}")
    if m.cost_segments.value > 1000:
        raise ValueError(f"cost_segments = {m.cost_segments.value:,}, and the limit is 1,000")
    for g in m.GENERATORS:
        if m.power_min[g] > m.power_max[g]:
            raise ValueError(f"power_min[{g}] = {m.power_min[g]} is above power_max[{g}] = {m.power_max[g]}")


model = create_model()
