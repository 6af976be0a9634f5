"""Tidy a solution of `reserve_bidding`."""

import pyomo.environ as pyo


def tidy(m: pyo.Block) -> None:
    """Where both prices are equal the solver may leave `deployed` anywhere, so set it to the min."""
    for (s, t), deployed in m.deployed.items():
        deployed.value = max(0, min(m.reserve_call[s, t], m.reserve_bid[t].value))


def remarks(m: pyo.Block) -> list[str]:
    short = sum(
        deployed.value < min(m.reserve_call[s, t], m.reserve_bid[t].value) - 1e-5
        for (s, t), deployed in m.deployed.items()
    )
    if not short:
        return []
    return [f"In {short:,} of the scenarios' hours, less reserve is deployed than was both offered and called."]
