"""The paper's curves of discarding against fast generation."""

from windstore.data import load_parameters
from windstore.studies.balance.noise import Errors
from windstore.studies.balance.planning import papers_plan

FAST_WEIGHTS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)
_EFFICIENCY_PAIRS = [(1, 1), (0.9, 0.9), (0.9, 0.8), (0.8, 0.8), (0.7, 0.8), (0.6, 0.8), (0.6, 0.5), (0.6, 0.4)]
_BY_ROUND_TRIP = {round(into * out_of, 2): (into, out_of) for into, out_of in _EFFICIENCY_PAIRS}


def usual_sweeps(values: dict[str, float], errors: Errors) -> dict[str, list[float]]:
    """The paper's lists, as multiples of its own setting."""

    def scaled(name: str, papers: list[float], setting: float) -> list[float]:
        return [float(f"{values[name] * value / setting:.10g}") for value in papers]

    rates = {"laplace_rate": scaled("laplace_rate", [31.43, 38.22, 47.14, 56.47], 38.22)}
    return {
        "energy_capacity": scaled("energy_capacity", [0.2, 0.25, 0.3, 0.4, 0.5], 0.25),
        "limit": scaled("charge_limit", [0.12, 0.14, 0.16, 0.18, 0.2], 0.16),
        "round_trip": list(_BY_ROUND_TRIP),
        **(rates if errors.observed is None else {}),
        "level_step": scaled("level_step", [0.001, 0.005, 0.01, 0.02], 0.005),
    }


def trade_off_curve(values: dict[str, float], errors: Errors, name: str, value: float) -> list[dict[str, float]]:
    changes = {name: value}
    if name == "limit":
        changes = {"charge_limit": value, "discharge_limit": value}
    elif name == "round_trip":
        pair = _BY_ROUND_TRIP.get(value, (max(value, 0) ** 0.5,) * 2)
        changes = dict(zip(("charge_efficiency", "discharge_efficiency"), pair, strict=True))
    errors = Errors(value) if name == "laplace_rate" else errors
    rows = []
    for weight in FAST_WEIGHTS:
        plan = papers_plan(load_parameters("balancing", values | changes, fast_weight=weight), errors)
        rows.append({"fast_weight": weight, **plan.figures, "iterations": plan.iterations})
    return rows
