"""Units, as column names and title lines state them."""

import re
from collections.abc import Iterable

_MEGAWATTS = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}
_CENTS = "ct|cents?|c|¢|p|pence|snt|øre|öre|ore"
_PRICE = re.compile(
    rf"([$€£¢]|eur|usd|gbp|dkk|nok|sek|aud|pln|chf|(?<![^\W_])(?:{_CENTS}))[ _]*(?:/|per|_)[ _]*([kmg]wh)"
    r"|([^\W\d_]*)[ _]*(?:/|per)[ _]*([kmg]wh)",
    re.I,
)
_SPACED_ENERGY = re.compile(r"(?<![a-z])([kmg]w)[ ·⋅*.-]h(?:rs?|ours?)?(?![a-z])", re.I)
_ELECTRIC = re.compile(r"(?<![a-z])([kmg]wh?)(?:el?|ac)(?![a-z])", re.I)
_ENERGY_AN_HOUR = re.compile(r"([kmg]w)h ?/ ?h(?![a-z])", re.I)
_POWER = re.compile(r"(?<![a-z/])([kmg]wh?)(?![a-z])|[(\[](wh?)[)\]]|_(wh?)$", re.I)
_RUN_ON = re.compile(r"([kmg]wh?)$|price.*(eur|dkk)$", re.I)  # as in ImbalanceMWh and SpotPriceEUR
_PER_UNIT = re.compile(r"(?<![a-z])p\.?u\.?(?![a-z])|capacity.?factor", re.I)


def find_unit(text: str) -> str:
    """The unit named in a text, in a standard spelling, or the empty string."""
    text = _ELECTRIC.sub(r"\1", _SPACED_ENERGY.sub(r"\1h", text))
    for bracketed in re.findall(r"[(\[][^()\[\]]*[)\]]", text):  # it wins over the 5 MW in a farm's name
        if bracketed != text and (unit := find_unit(bracketed)):
            return unit
    if match := _PRICE.search(text):
        money = (match[1] or match[3] or "$").lower()
        is_code = money.isascii() and len(money) == 3 and not re.fullmatch(_CENTS, money)
        return f"{money.upper() if is_code else money}/{_spelt(match[2] or match[4])}"
    if match := _ENERGY_AN_HOUR.search(text):
        return _spelt(match[1])
    if match := _POWER.search(text):
        return _spelt(match[1] or match[2] or match[3])
    if match := _RUN_ON.search(text):
        return _spelt(match[1]) if match[1] else f"{match[2].upper()}/MWh"
    return "pu" if _PER_UNIT.search(text) else ""


def units_in(lines: Iterable[str]) -> set[str]:
    return set(map(find_unit, lines)) - {""}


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
        return (0.01 if re.fullmatch(_CENTS, money) else 1) / _MEGAWATTS[energy[:-1]]
    return _MEGAWATTS.get(unit.lower().removesuffix("h"), 1.0)
