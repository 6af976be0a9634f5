"""Tidy a solution of `offering`."""

import pyomo.environ as pyo


def tidy(m: pyo.Block) -> None:
    """With no weight on CVaR the solver leaves its variables anywhere, so put them where they belong."""
    reached = 0.0
    for s in sorted(m.SCENARIOS, key=lambda s: m.profit[s].value):
        m.value_at_risk.value = m.profit[s].value
        reached += m.probability[s]
        if reached >= m.tail_probability.value - 1e-9:
            break
    for s in m.SCENARIOS:
        m.tail_loss[s].value = max(0, m.value_at_risk.value - m.profit[s].value)


def remarks(m: pyo.Block) -> list[str]:
    return ["The objective is not money: `windstore offer` simulates what these rules earn."]
