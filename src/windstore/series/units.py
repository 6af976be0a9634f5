"""Units, as column names and title lines state them."""

import re
from collections.abc import Iterable

import numpy as np

from windstore.runtime.arrays import Vector

PERCENT_OF_RATING = "% of rating"
METRES_A_SECOND = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600}

_MEGAWATTS = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3, "TW": 1e6}
_SYMBOLS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "円": "JPY", "¥": "JPY"}
_CODES = "eur|usd|gbp|dkk|nok|sek|aud|pln|chf|jpy"
_CENTS = "ct|cents?|c|¢|p|pence|snt|øre|öre|ore"
_PRICE = re.compile(
    rf"([$€£¢¥円]|{_CODES}|(?<![^\W_])(?:{_CENTS}))[ _]*(?:/|per|_)[ _]*"
    r"([kmg]wh|(?:(?<=/)|(?<=per[ _]))[kmg]w(?![-a-z/]))"
    r"|([^\W\d_]*)[ _]*(?:/|per)[ _]*([kmg]wh)",
    re.I,
)
# A price for holding reserve, as in (EUR/MW)/h, EUR/MW per 4h or $/MW-day.
_CAPACITY_PRICE = re.compile(
    rf"([$€£]|euros?|{_CODES})[ _]*(?:/|per|_)[ _]*([kmg]w)\)?(?:[ _]*(?:/|-|per|pro|je|for a|and)[ _]*|_)"
    r"(\d{1,3})?[ _-]?(h|min|d|week|block|isp|period)(?:rs?|ours?|utes?|ay)?(?![a-z])",
    re.I,
)
_FULL_WIDTH = str.maketrans("（）［］／", "()[]/")
_SPAN_HOURS = {"h": 1, "min": 1 / 60, "d": 24, "week": 168}
_NOT_MONEY = re.compile(r"(k?g|t|lbs?)(co2\w*)?|[kmg]wh?|(mm)?btu", re.I)  # what else is counted for each MWh
_CURRENCY_ALONE = re.compile(rf"[(\[]([$€£]|{_CODES})[)\]]|price.*(eur|dkk)$", re.I)  # as in SpotPriceEUR
_SPACED_ENERGY = re.compile(r"(?<![a-z])([kmg]w)[ ·⋅*.-]h(?:rs?|ours?)?(?![a-z])", re.I)
_ELECTRIC = re.compile(r"(?<![a-z])([kmg]wh?)(?:el?|ac)(?![a-z])", re.I)
_ENERGY_AN_HOUR = re.compile(r"([kmg]w)h ?/ ?h(?![a-z])", re.I)
_POWER = re.compile(r"(?<![a-z/])([kmgt]wh?)(?![a-z])|[(\[](wh?)[)\]]|_(wh?)$", re.I)
_RUN_ON = re.compile(r"([kmg]wh?)$", re.I)  # as in ImbalanceMWh
_PER_UNIT = re.compile(r"(?<![a-z])p\.?u\.?(?![a-z])|capacity.?factor", re.I)
_PER_RATING = re.compile(r"([kmg]w) ?(?:/|per) ?(?:rated |installed )?\1(?!h)", re.I)
_SPEEDS = {
    "m/s": re.compile(r"(?<![a-z])m ?(?:/ ?s(?:ec)?|s(?:\^?-1|⁻¹))(?![a-z])|_m(?:_|p|_per_)s$|speed.*_ms$", re.I),
    "km/h": re.compile(r"(?<![a-z])(?:km ?[/_]? ?h|kph)(?![a-z])", re.I),
    "mph": re.compile(r"(?<![a-z])mph(?![a-z])|[(\[]mp/h", re.I),
    "kn": re.compile(r"(?<![a-z])knots(?![a-z])|[(\[_](?:kn|kts?)(?:[)\]]|$)", re.I),
}
_SPEED_NAME = re.compile(r"speed|geschwindigkeit|velocidad|^ws_?\d*m?$", re.I)
# In brackets, these are units of something else. Other words there, such as (DK1) or (CET/CEST), are no unit.
_OTHER = re.compile(
    r"[(\[] ?(%|°[CFK]?|deg(?:rees?|[CF])?|[hk]Pa|Pa|m?bar|mm|cm|km|m|s|Hz|rpm|k?[VA]|[kM]VA[Rr]?|[kM]var|[MG]J"
    r"|(?:MM)?B(?:TU|tu)|(?:[kMG]?Wh?|B(?:TU|tu)|k?g|t|J|m[23²³]|[$€£]|EUR|USD)\w{0,4}/[^()\[\]]{1,12}) ?[)\]]"
)


def find_unit(text: str) -> str:
    """The unit named in a text, in a standard spelling, or the empty string."""
    text = _ELECTRIC.sub(r"\1", _SPACED_ENERGY.sub(r"\1h", text.translate(_FULL_WIDTH)))
    text = re.sub(r"/\(([kmg]wh)\)", r"/\1", text, flags=re.I)
    if match := _CAPACITY_PRICE.search(text):
        span = f"{match[3] or ''}{match[4].lower()}" if match[4].lower() in _SPAN_HOURS else "block"
        return f"{_money(match[1])}/{_spelt(match[2])}/{span}"
    if _PER_UNIT.search(text) and "%" in text:
        return PERCENT_OF_RATING
    for bracketed in re.findall(r"[(\[][^()\[\]]*[)\]]", text):  # it wins over the 5 MW in a farm's name
        if bracketed != text and (unit := find_unit(bracketed)):
            return unit
    if _PER_RATING.search(text):
        return "pu"
    if speed := next((unit for unit, pattern in _SPEEDS.items() if pattern.search(text)), ""):
        return speed
    if match := _ENERGY_AN_HOUR.search(text):
        return _spelt(match[1])
    if (match := _PRICE.search(text)) and not _NOT_MONEY.fullmatch(match[3] or ""):
        return f"{_money(match[1] or match[3] or '$')}/{_spelt(match[2] or match[4])}"
    if match := _OTHER.fullmatch(text):
        return match[1]
    if match := _POWER.search(text) or _RUN_ON.search(text):
        return _spelt(next(filter(None, match.groups())))
    if match := _CURRENCY_ALONE.search(text):
        return f"{_money(match[1] or match[2])}/MWh"
    return "pu" if _PER_UNIT.search(text) else ""


def units_in(lines: Iterable[str]) -> set[str]:
    """The units of price and power in title lines, whose other brackets could mean anything."""
    return {unit for unit in map(find_unit, lines) if kind_of(unit) in ("price", "power", "energy", "share")}


def names_only_money(column: str) -> bool:
    return bool(_CURRENCY_ALONE.search(column)) and not re.search("[kmg]w", column, re.I)


def names_a_speed(column: str) -> bool:
    return bool(_SPEED_NAME.search(column))


def looks_per_unit(output: Vector, rating: float) -> bool:
    """Whether a farm's output, taken as MW, stays where a share of its rating would. Shares may overshoot a little."""
    return rating >= 2 and 0 < float(np.nanmax(output, initial=0)) <= 1.05


def _spelt(unit: str) -> str:
    return unit.lower().replace("w", "W").replace("m", "M").replace("g", "G").replace("t", "T")


def _money(word: str) -> str:
    word = word.lower()
    is_code = word.isascii() and len(word) == 3 and not re.fullmatch(_CENTS, word)
    return _SYMBOLS.get(word, word.upper() if is_code else word)


def kind_of(unit: str) -> str:
    """One of price, power, energy, share (of the rating), speed and other; or, for no unit, the empty string."""
    if unit in ("pu", PERCENT_OF_RATING):
        return "share"
    if unit in METRES_A_SECOND:
        return "speed"
    if unit.removesuffix("h") in _MEGAWATTS:
        return "energy" if unit.endswith("h") else "power"
    money, per, *_ = [*unit.split("/"), ""]
    is_money = not _NOT_MONEY.fullmatch(money)
    return "price" if per.removesuffix("h") in _MEGAWATTS and is_money else "other" if unit else ""


def currency_of(unit: str) -> str:
    """The currency of a price in whole units, or the empty string where the unit does not tell."""
    money = unit.partition("/")[0] if kind_of(unit) == "price" else ""
    return "GBP" if money in ("p", "pence") else "" if re.fullmatch(_CENTS, money) else money


def hours_paid_for(unit: str, row_hours: Vector | float) -> Vector | float | None:
    """How long a MW of reserve is held for a price in this unit, or None if the unit leaves that open."""
    if unit.endswith("Wh"):
        return 1.0
    if unit.endswith("/block"):
        return row_hours
    if not (span := re.search(r"W/(\d*)(h|min|d|week)$", unit)):
        return None
    hours = max(1, int(span[1] or 1)) * _SPAN_HOURS[span[2]]
    is_the_block = (hours > 2) & (np.abs(row_hours - hours) <= 1 + 1e-9)  # even if the clocks change within it
    return np.where(is_the_block, row_hours, hours)


def to_standard(unit: str) -> float:
    """The factor to MW, to MWh, to whole currency per MWh, or to a share of 1."""
    if kind_of(unit) == "price":
        money, per, *_ = unit.split("/")
        return (0.01 if re.fullmatch(_CENTS, money) else 1) / _MEGAWATTS[per.removesuffix("h")]
    return 0.01 if unit == PERCENT_OF_RATING else _MEGAWATTS.get(unit.removesuffix("h"), 1.0)
