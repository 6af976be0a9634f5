"""The inputs of a project and the sources of its revenue, as a committee would name them."""

import pandas as pd

from windstore.studies.result import money

_SOURCES = {"credit": "farm's premium", "wear": "wear", "fees": "grid fees", "penalty": "imbalance penalty"}
# Each input's name, and its unit. Money is written as $, and a share as %.
_INPUTS = {
    "revenue": ("market revenue", "$ a year"),
    "power_cost": ("cost of the converter", "$ a kW"),
    "energy_cost": ("cost of capacity", "$ a kWh"),
    "upkeep_share": ("upkeep", "% of capital"),
    "lifetime_years": ("life", " years"),
    "discount_rate": ("discount rate", "%"),
    "inflation": ("inflation of upkeep", "% a year"),
    "tax_rate": ("tax rate", "%"),
    "investment_credit": ("investment credit", "% of capital"),
    "depreciation": ("yearly depreciation", "%"),
    "revenue_path": ("yearly path of revenue", "%"),
    "round_trip": ("round-trip efficiency", "%"),
    "self_discharge": ("self-discharge", "% an hour"),
    "energy_min": ("lowest level", " MWh"),
    "cycles_per_year": ("limit on yearly cycles", ""),
    "degradation_cost": ("cost of wear", "$ a MWh"),
    "production_credit": ("farm's premium", "$ a MWh"),
    "strike_price": ("farm's strike price", "$ a MWh"),
    "credit_lapses_below": ("price below which the premium lapses", "$ a MWh"),
    "import_fee": ("fee on imports", "$ a MWh"),
    "export_fee": ("fee on exports", "$ a MWh"),
    "imbalance_penalty": ("imbalance penalty", "$ a MWh"),
    "fade": ("fade with age", "% a year"),
    "cycle_fade": ("fade with use", "% in 1,000 cycles"),
    "replacement_year": ("year of replacement", ""),
    "replacement_share": ("cost of replacement", "% of the capacity's first cost"),
    "replacement_restores": ("share that a replacement restores", "%"),
    "availability": ("availability", "%"),
    "toll": ("toll", "$ a kW-year"),
    "toll_share": ("share under the toll", "%"),
    "floor": ("floor", "$ a kW-year"),
    "floor_share": ("share given up above the floor", "%"),
    "contract_years": ("term of the contract", " years"),
    "dscr": ("cover that the lender asks", ""),
    "debt_share": ("debt's share", "% of capital"),
    "debt_rate": ("interest on the debt", "%"),
    "debt_years": ("term of the debt", " years"),
}


def percent(rate: float | None) -> str:
    return "none" if rate is None else f"{rate:.1%}"


def ratio(cover: float | None) -> str:
    return "none" if cover is None else f"{cover:.2f}"


def source_name(column: str) -> str:
    """A reserve product keeps the name that its owner gave it."""
    product = column.removeprefix("reserve_")
    return _SOURCES.get(column, column) if product == column else f"reserve {product}"


def input_name(name: str) -> str:
    return _INPUTS.get(name, (name.replace("_", " "), ""))[0]


def input_values(name: str, values: list[float], currency: str, between: str = ", ") -> str:
    """With their unit, as in €181 to €301 a kWh."""
    unit = _INPUTS.get(name, ("", ""))[1]
    if unit.startswith("$"):
        scale = 1000 if "kW" in unit else 1
        return between.join(money(value / scale, currency) for value in values) + unit[1:]
    if unit.startswith("%"):
        return between.join(f"{100 * value:.4g}%" for value in values) + unit[1:]
    return between.join(f"{value:,g}" for value in values) + unit


def plain_assumptions(assumptions: pd.DataFrame, currency: str) -> pd.DataFrame:
    def in_words(name: str, value: str) -> str:
        if value in ("", "none", "unlimited"):
            return value or "none"
        return input_values(name, [float(item.replace(",", "")) for item in value.split(", ")], currency)

    return assumptions.assign(
        assumption=assumptions.assumption.map(input_name),
        value=list(map(in_words, assumptions.assumption, assumptions.value)),
        source=assumptions.source.replace("Yours", "Given for this project"),
    )
