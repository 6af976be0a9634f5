"""How should generation be scheduled around a store, slot by slot? An average-cost Markov decision process.

Each slot, the operator schedules generation to meet the forecast, plus an *offset* that depends on the
store's level. The wind then errs. The store takes the surplus or covers the deficit as far as it can;
the rest is discarded, or comes from fast generation. The LP chooses how often, in the long run, each
level should meet each offset.

`create_model` is the core. After it come the chain's costs and chances, two reported risks, and the checks.

Any consistent unit will do. The paper's is the average wind power, AWP.

Source: Huo, Jiang, Zhu, Feng and Wu, "Optimal Real-Time Scheduling of Wind Integrated Power System Presented
with Storage and Wind Forecast Uncertainties". Numbers in brackets are the equations of docs/course/balancing.md.

    pyomo solve models/balancing.py instances/balancing_classroom.dat
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

__all__ = ["create_model", "model"]

MOST_LEVELS, MOST_TRANSITIONS, MOST_TRANSITIONS_IN_LP = 2_501, 20_000_000, 5_000_000
NEGLIGIBLE = 1e-9  # LP solvers drop smaller coefficients, or stumble on them


def create_model() -> pyo.AbstractModel:
    """Return a fresh balancing model, waiting for its data."""
    m = pyo.AbstractModel(name="windstore_balancing")

    # Data: the store
    m.energy_capacity = pyo.Param(domain=pyo.PositiveReals, doc="Capacity [AWP·h]")
    m.step_hours = pyo.Param(domain=pyo.PositiveReals, doc="Length of a slot [h]")
    m.charge_limit = pyo.Param(domain=pyo.PositiveReals, doc="Fastest charging [AWP]")
    m.discharge_limit = pyo.Param(domain=pyo.PositiveReals, doc="Fastest discharging [AWP]")
    m.charge_efficiency = pyo.Param(domain=pyo.PercentFraction, doc="Share of a charge that is stored")
    m.discharge_efficiency = pyo.Param(domain=pyo.PercentFraction, doc="Share of a withdrawal delivered")

    # Data: the errors, the costs and the grids
    m.laplace_rate = pyo.Param(domain=pyo.PositiveReals, doc="λ: one over the mean size of a forecast error [1/AWP]")
    m.fast_weight = pyo.Param(domain=pyo.NonNegativeReals, doc="γ: cost of fast energy, where wasted energy costs 1")
    m.level_step = pyo.Param(domain=pyo.PositiveReals, doc="Distance between levels [AWP·h]")
    m.offset_limit = pyo.Param(domain=pyo.NonNegativeReals, doc="Largest offset either way [AWP]")
    m.offset_step = pyo.Param(domain=pyo.PositiveReals, doc="Distance between offsets [AWP]")

    m.data_check = pyo.BuildAction(rule=check_data)

    # Sets
    m.STATES = pyo.Set(dimen=1, initialize=lambda m: range(grid_sizes(m)[0]), doc="Levels, numbered from empty")
    m.ACTIONS = pyo.Set(dimen=1, initialize=lambda m: range(grid_sizes(m)[1]), doc="Offsets, numbered from the lowest")

    # Variables
    m.frequency = pyo.Var(
        m.STATES, m.ACTIONS, domain=pyo.NonNegativeReals, doc="Long-run share of slots with this level and offset"
    )
    m.prepare = pyo.BuildAction(rule=prepare)

    # Objective
    @m.Expression(doc="Mean cost of a slot [AWP·h]")
    def slot_cost(m: Any) -> Any:
        return long_run_mean(m, m.chain.cost)

    add_risks(m)

    @m.Objective(sense=pyo.minimize, doc="(1) Long-run mean cost of a slot [AWP·h]")
    def average_cost(m: Any) -> Any:
        return m.slot_cost

    # Constraints
    @m.Constraint(m.STATES, doc="(2) A level is left as often as it is entered")
    def stationarity(m: Any, j: int) -> Any:
        if j == m.STATES.last():  # implied by the others
            return pyo.Constraint.Skip
        leaving = sum(float(m.moves[j, a].sum()) * m.frequency[j, a] for a in m.ACTIONS)
        entering = sum(
            chance * m.frequency[i, a]
            for i, k in np.argwhere(m.chain.successors == j).tolist()
            for a, chance in enumerate(m.moves[i, :, k].tolist())
            if chance
        )
        return leaving - entering == 0

    @m.Constraint(doc="(3) The frequencies sum to 1")
    def total_frequency(m: Any) -> Any:
        return sum(m.frequency.values()) == 1

    return m


def long_run_mean(m: Any, table: np.ndarray) -> Any:
    return sum(float(table[i, a]) * m.frequency[i, a] for i, a in m.frequency)


def prepare(m: Any) -> None:
    refuse_large_grid(m, MOST_TRANSITIONS_IN_LP, "the LP; `windstore balance` takes larger grids")
    m.chain = build_chain(m, LaplaceNoise(m.laplace_rate.value, errors=2))
    elsewhere = m.chain.successors != np.arange(len(m.STATES))[:, None]
    m.moves = m.chain.probability * (m.chain.probability >= NEGLIGIBLE) * elsewhere[:, None]


# The chain: what the noise does to the store


class LaplaceNoise(NamedTuple):
    """One Laplace error, or the difference of two, whose density is λ/4 · (1 + λ|x|) · exp(−λ|x|)."""

    rate: float
    errors: int

    def above(self, x: np.ndarray) -> np.ndarray:
        """P(noise > x)."""
        size = self.rate * np.abs(x)
        tail = np.exp(-size) * (0.5 if self.errors == 1 else (2 + size) / 4)
        return np.where(x >= 0, tail, 1 - tail)

    def excess(self, x: np.ndarray) -> np.ndarray:
        """E(noise − x)+."""
        size = self.rate * np.abs(x)
        return np.exp(-size) * (0.5 if self.errors == 1 else (3 + size) / 4) / self.rate + np.maximum(-x, 0)

    def negated(self) -> "LaplaceNoise":
        return self


class Chain(NamedTuple):
    """From level i with offset a, the next level is `successors[i, k]` with `probability[i, a, k]`.

    The tables after that are by level and offset.
    """

    levels: np.ndarray
    offsets: np.ndarray
    successors: np.ndarray
    probability: np.ndarray
    cost: np.ndarray
    discard_probability: np.ndarray
    fast_probability: np.ndarray


def build_chain(m: Any, noise: Any) -> Chain:
    """The moves and costs in closed form. The LP and policy iteration both come here."""
    count, actions, _ = grid_sizes(m)
    step, capacity = m.step_hours.value, m.energy_capacity.value
    into, out_of = m.charge_efficiency.value, m.discharge_efficiency.value
    levels = np.r_[m.level_step.value * np.arange(count - 1.0), capacity]
    offsets = m.offset_step.value * (np.arange(actions, dtype=float) - actions // 2)
    deficit = noise.negated()

    # The surplus, offset + noise, that the store can take, and the deficit that it can cover, as powers.
    room = np.minimum(m.charge_limit.value, (capacity - levels) / (step * into))[:, None]
    supply = np.minimum(m.discharge_limit.value, levels * out_of / step)[:, None]
    discarded, fast = step * noise.excess(room - offsets), step * deficit.excess(supply + offsets)
    stored, given = step * noise.excess(-offsets) - discarded, step * deficit.excess(offsets) - fast
    cost = discarded + (1 - into) * stored + (1 / out_of - 1) * given + m.fast_weight.value * fast

    # The level moves to the nearest state, so it passes k states if it gets to the k-th midpoint on its way.
    midpoints = np.r_[-np.inf, (levels[1:] + levels[:-1]) / 2, np.inf]
    state, (falls, rises) = np.arange(count)[:, None], reach(m)
    up = (midpoints[np.minimum(state + np.arange(1, rises + 1), count)] - levels[:, None]) / (step * into)
    down = (levels[:, None] - midpoints[np.maximum(state - np.arange(falls), 0)]) * out_of / step

    def passing(law: Any, push: np.ndarray, needed: np.ndarray, limit: np.ndarray) -> np.ndarray:
        """The chance of passing exactly 1, 2, ... states. A tie counts as passing."""
        at_least = (
            law.above(np.minimum(needed, limit)[:, None] - push[:, None]) * (needed <= limit * (1 + 1e-9))[:, None]
        )
        return -np.diff(at_least, append=0)

    falling, rising = passing(deficit, -offsets, down, supply), passing(noise, offsets, up, room)
    staying = 1 - falling.sum(axis=2, keepdims=True) - rising.sum(axis=2, keepdims=True)
    probability = np.concatenate([falling[..., ::-1], staying, rising], axis=2).clip(0)
    successors = np.clip(state + np.arange(-falls, rises + 1), 0, count - 1)
    return Chain(
        levels, offsets, successors, probability, cost, noise.above(room - offsets), deficit.above(supply + offsets)
    )


def reach(m: Any) -> tuple[int, int]:
    """The most states that one slot can fall, and rise."""
    fall = m.discharge_limit.value / m.discharge_efficiency.value
    rise = m.charge_limit.value * m.charge_efficiency.value
    down, up = (min(m.step_hours.value * power, m.energy_capacity.value) / m.level_step.value for power in (fall, rise))
    return int(down) + 2, int(up) + 2


def grid_sizes(m: Any) -> tuple[int, int, int]:
    """The numbers of levels, offsets and successors. A capacity off the grid makes the top step shorter."""
    levels = max(1, math.ceil(m.energy_capacity.value / m.level_step.value - 1e-6)) + 1
    return levels, 2 * round(m.offset_limit.value / m.offset_step.value) + 1, sum(reach(m)) + 1


# Beyond the core: two risks that are reported, and do not enter the objective


def add_risks(m: Any) -> None:
    @m.Expression(doc="Share of slots in which energy is discarded")
    def discard_probability(m: Any) -> Any:
        return long_run_mean(m, m.chain.discard_probability)

    @m.Expression(doc="Share of slots that need fast generation")
    def fast_probability(m: Any) -> Any:
        return long_run_mean(m, m.chain.fast_probability)


# Checks of the data


def refuse_large_grid(m: Any, most: int, purpose: str) -> None:
    levels, offsets, successors = grid_sizes(m)
    transitions = levels * offsets * max(successors, offsets)
    if levels > MOST_LEVELS or transitions > most:
        raise ValueError(
            f"level_step = {m.level_step.value} and offset_step = {m.offset_step.value} make {levels:,} levels and "
            f"{transitions:,} transitions, and the limits are {MOST_LEVELS:,} and {most:,} for {purpose}"
        )


def check_data(m: Any) -> None:
    """Refuse the mistakes that the parameters' domains cannot catch."""
    if m.charge_efficiency.value == 0 or m.discharge_efficiency.value == 0:
        name = "discharge_efficiency" if m.charge_efficiency.value else "charge_efficiency"
        raise ValueError(f"{name} = 0, and must be above 0")
    for span, step in ((m.energy_capacity, m.level_step), (m.offset_limit, m.offset_step)):
        if span.value > 1e12 * step.value:
            raise ValueError(f"{step.name} = {step.value} is too small beside {span.name} = {span.value}")
    refuse_large_grid(m, MOST_TRANSITIONS, "memory's sake")
    steps = m.offset_limit.value / m.offset_step.value
    if abs(steps - round(steps)) > 1e-6:
        raise ValueError(
            f"offset_limit = {m.offset_limit.value} is not a multiple of offset_step = {m.offset_step.value}"
        )
    slowest = min(
        m.charge_limit.value * m.charge_efficiency.value, m.discharge_limit.value / m.discharge_efficiency.value
    )
    if min(m.level_step.value, m.energy_capacity.value) > 2 * m.step_hours.value * slowest * (1 + 1e-9):
        raise ValueError(
            f"level_step = {m.level_step.value} is over twice what a slot can move, so the level would stick"
        )


model = create_model()
