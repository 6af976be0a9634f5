"""Tidy a solution of `reserve_bidding`."""

import pyomo.environ as pyo


def review(m: pyo.Block) -> list[str]:
    """Where both prices are equal the solver may leave `deployed` anywhere, so set it to the min."""
    for (s, t), deployed in m.deployed.items():
        deployed.value = max(0, min(m.reserve_call[s, t], m.reserve_bid[t].value))
    return []
