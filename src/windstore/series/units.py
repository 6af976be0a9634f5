"""Units, as column names and title lines state them."""

import re

_MEGAWATTS = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}
_MONEY = r"[$€£]|eur|usd|gbp|dkk|nok|sek|aud|pln|chf|ct|cents?|øre|öre"
_PRICE = re.compile(rf"({_MONEY})[ _]*(?:/|per|_)[ _]*([kmg]wh)", re.I)
_POWER = re.compile(r"(?<![a-z/])([kmg]wh?)(?![a-z])|[(\[](wh?)[)\]]|_(wh?)$", re.I)
_RUN_ON = re.compile(r"([kmg]wh?)$|price.*(eur|dkk)$", re.I)  # as in ImbalanceMWh and SpotPriceEUR
_PER_UNIT = re.compile(r"(?<![a-z])p\.?u\.?(?![a-z])|capacity.?factor", re.I)


def find_unit(text: str) -> str:
    """The unit named in a text, in a standard spelling, or the empty string."""
    if match := _PRICE.search(text):
        money = match[1].upper() if match[1].isascii() and len(match[1]) == 3 else match[1].lower()
        return f"{money}/{_spelt(match[2])}"
    if match := _POWER.search(text):
        return _spelt(match[1] or match[2] or match[3])
    if match := _RUN_ON.search(text):
        return _spelt(match[1]) if match[1] else f"{match[2].upper()}/MWh"
    return "pu" if _PER_UNIT.search(text) else ""


def _spelt(unit: str) -> str:
    return unit.lower().replace("w", "W").replace("m", "M").replace("g", "G")


def is_price(unit: str) -> bool:
    return "/" in unit


def is_energy(unit: str) -> bool:
    return unit.endswith("Wh") and not is_price(unit)


def to_standard(unit: str) -> float:
    """The factor to MW, to MWh, or to whole currency per MWh."""
    if is_price(unit):
        money, energy = unit.lower().split("/")
        return (0.01 if money in ("ct", "cent", "cents", "øre", "öre") else 1) / _MEGAWATTS[energy[:-1]]
    return _MEGAWATTS.get(unit.lower().removesuffix("h"), 1.0)
